"""Compile one part of the entries, `newton` or `others`, into the on-disk cache."""

import sys

import glme.numerics.fitting  # noqa: F401 (it defines the kernels)
from glme.numerics.kernels import newton_entries
from glme.numerics.kernels.compiler import compile_all

if __name__ == "__main__":
    compile_all(lambda name: name.startswith(newton_entries.__name__) == (sys.argv[1] == "newton"))
