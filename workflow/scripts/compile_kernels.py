"""Compile every kernel into the on-disk cache."""

from glme.numerics import warm_up

if __name__ == "__main__":
    warm_up()
