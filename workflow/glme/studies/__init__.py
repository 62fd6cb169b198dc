"""Records and estimators put to work, giving tidy tables. Knows nothing of plots."""
