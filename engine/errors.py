"""The one error that bad input raises."""


class InputError(ValueError):
    """A value was refused. The message is one line that names the value and what is allowed."""
