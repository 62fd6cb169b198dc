"""The one error that users are meant to see."""


class InputError(ValueError):
    """Input that glme refuses. The message gives the place, the cause and the remedy."""


class TooFewValues(InputError):
    """A record is too short, perhaps because some of it was left out."""
