"""Station files and their annual maxima. Knows nothing of estimators."""
