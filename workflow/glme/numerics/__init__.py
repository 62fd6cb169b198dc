"""The mathematics: arrays in, numbers out. Knows nothing of files, plots or the workflow."""


def warm_up() -> None:
    """Compile every kernel into the cache on disk, unless it is there already."""
    from glme.numerics import batch, compiler  # noqa: F401 (batch defines the entries)

    compiler.load_entries()
