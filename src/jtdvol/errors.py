"""The error that reaches a user as one line, without a traceback."""

import errno
import os


class InputError(Exception):
    """A file, a setting or an argument cannot be used. The message names the place and cause."""


def one_line(error: InputError | OSError) -> str:
    if not isinstance(error, OSError) or not error.errno:
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    advice = "; free some space and run again, which keeps the finished days" if full else ""
    return f"{place}{os.strerror(error.errno)}{advice}"
