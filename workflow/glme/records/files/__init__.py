"""From bytes to a grid of cells: archives, workbooks, encodings and separators."""
