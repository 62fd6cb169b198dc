import glme.numerics  # noqa: F401
