"""Tidy results as tables, figures and pages. Knows nothing of solvers."""
