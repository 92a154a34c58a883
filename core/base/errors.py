"""The errors that a caller is expected to handle."""


class InputError(ValueError):
    """An input cannot be used. The message names the place and the cure."""


class Cancelled(Exception):
    """The user stopped the run."""


def write_error(destination: object, reason: object) -> InputError:
    """The error for an output that cannot be written."""
    return InputError(
        f'"{destination}" could not be written ({reason}). Check that there is room and permission, '
        "and that no other program has it open."
    )
