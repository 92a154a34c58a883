"""The errors that a caller is expected to handle."""


class InputError(ValueError):
    """An input cannot be used. The message names the place and the cure."""


class Cancelled(Exception):
    """The user stopped the run."""
