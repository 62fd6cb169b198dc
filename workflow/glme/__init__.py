"""Generalized L-moment estimation of the GEV distribution, with and without trend."""
