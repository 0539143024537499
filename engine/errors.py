"""The one error that bad input raises."""


class InputError(ValueError):
    """A value was refused. One line says which, and what would do instead."""
