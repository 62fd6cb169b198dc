"""The one error that users are meant to see."""


class InputError(ValueError):
    """Input that glme refuses. The message gives the place, the cause and the remedy."""
