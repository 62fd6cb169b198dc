"""Peaks over a threshold: from a dated series to its clusters, their model, and `fit_peaks`."""
