"""A slow, plain version of the paper's estimators in NumPy and SciPy, to judge the kernels by.

It follows the paper's equations as they are printed, and imports nothing from glme.
"""
