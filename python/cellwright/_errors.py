"""Exceptions and warnings."""

import os
import sys
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


class Error(Exception):
    """A job could not be done. `message` says why, and `hint` what to try, if anything."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        Exception.__init__(self, message, hint)
        self.message, self.hint = message, hint

    def __str__(self) -> str:
        return f"{self.message} ({self.hint})" if self.hint else self.message


class UsageError(Error, ValueError, TypeError):
    """A keyword, a value or an array is wrong."""


class MissingFileError(Error, FileNotFoundError):
    """A file to read is not there."""

    errno = 2


class CellwrightWarning(UserWarning):
    """Something was lost, repaired or left short."""


def warn(message: str) -> None:
    """Warns at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CellwrightWarning, stacklevel=level)
