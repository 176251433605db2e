"""The errors and warnings of every package, and the places in users' files that they point at."""

import importlib
import warnings
from dataclasses import dataclass
from types import ModuleType

_SHOWN_WIDTH = 120


@dataclass(frozen=True, slots=True)
class Place:
    """A position in a user's file. Lines and columns count from 1; 0 means unknown."""

    file: str
    line: int = 0
    column: int = 0
    text: str = ""  # the whole line, for the caret

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file

    def describe(self, message: str) -> str:
        """The message behind this place, then the line with a caret under the column."""
        if not (self.text and self.column):
            return f"{self}: {message}"
        skipped = max(0, self.column - _SHOWN_WIDTH + 20) if len(self.text) > _SHOWN_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in self.text[skipped : skipped + _SHOWN_WIDTH])
        return f"{self}:{self.column}: {message}\n    {shown.rstrip()}\n    {' ' * (self.column - 1 - skipped)}^"


class Error(Exception):
    """The base of every error that plp raises on purpose."""

    exit_status = 2

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(place.describe(message) if place else message)
        self.message = message
        self.place = place


class InputError(Error):
    """A file, a goal or an option is wrong."""


class NoAnswerError(Error):
    """No possible world satisfies the constraints and the evidence."""

    exit_status = 1


class LimitError(Error):
    """A stated limit on time or size was hit."""

    exit_status = 1


class Notice(UserWarning):
    """Something that the user should know, and that does not stop the work."""


def notify(message: str, place: Place | None = None) -> None:
    warnings.warn(Notice(f"{place}: {message}" if place else message), stacklevel=2)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("z3", "z3-solver")
        raise InputError(
            f'{purpose} needs {package}: run pip install {package}, or pip install ".[{extra}]" in the plp checkout'
        ) from error


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
