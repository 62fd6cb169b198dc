"""From a grid of cells to one station's column of values."""
