"""Maxima on a grid: xarray objects in and out, with dask for what memory cannot hold."""
