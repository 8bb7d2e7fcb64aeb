"""The exceptions and the warning of the package."""

import inspect
import warnings


class SweepError(Exception):
    """The ``sweep`` command is missing, or failed while running."""


class StudyError(SweepError, ValueError):
    """A study, an option or a results folder was refused. The message says what to change."""


class TranslationError(StudyError):
    """A function cannot be written as equations. The message gives the expression and the remedy."""


class SweepWarning(UserWarning):
    """A warning from the engine, or about a translation."""


def warn(message: str) -> None:
    """Warns at the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__", "") in (__package__, f"{__package__}._tracing"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, SweepWarning, stacklevel=level)
