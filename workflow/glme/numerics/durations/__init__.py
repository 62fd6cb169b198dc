"""The maxima of several durations, fitted together by the duration-dependent GEV."""
