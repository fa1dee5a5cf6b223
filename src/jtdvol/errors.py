"""The error that reaches a user as one line, without a traceback."""


class InputError(Exception):
    """A file, a setting or an argument cannot be used. The message names the place and cause."""
