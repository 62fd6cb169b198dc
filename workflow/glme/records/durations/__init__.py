"""Maxima over durations: from moving windows on a series, or from a column for each."""
