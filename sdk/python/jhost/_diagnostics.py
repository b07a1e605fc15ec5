"""Messages for the user, and errors, which are messages that end the task."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, ParamSpec, TypeVar

from componentize_py_types import Err, Ok
from wit_world.imports.diagnostics import Diagnostic, ErrorKind, Severity

P = ParamSpec("P")
T = TypeVar("T")


class Place(NamedTuple):
    """A path from the project's root. Lines and columns count from 1; 0 means unknown."""

    path: str
    line: int = 0
    column: int = 0


class Error(Exception):
    """Fails the task with a message. Any other exception is shown with its stack trace."""

    def __init__(self, message: str, *, at: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message, self.at, self.hint = message, at, hint

    def emit(self) -> None:
        error(self.message, at=self.at, hint=self.hint)


class ConfigError(Error):
    """An error in `jhost.toml`, which is shown at its line.

    `key` is some of the keys that lead to the wrong key or value, outermost first, and then that
    itself. Of the `choices` that could stand there, the host suggests the nearest.
    """

    def __init__(self, message: str, key: Sequence[str], choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.key, self.choices = list(key), list(choices)

    def emit(self) -> None:
        with Diagnostic(Severity.ERROR, self.message) as diagnostic:
            diagnostic.classify(ErrorKind.CONFIGURATION)
            diagnostic.key(self.key)
            diagnostic.choices(self.choices)
            diagnostic.emit()


def error(message: str, *, at: Place | None = None, hint: str | None = None) -> None:
    """Fails the task once it returns. Emit several to report more than the first fault."""
    _emit(Severity.ERROR, message, at, hint)


def warning(message: str, *, at: Place | None = None, hint: str | None = None) -> None:
    """Shown again whenever the cached result is used."""
    _emit(Severity.WARNING, message, at, hint)


def note(message: str, *, at: Place | None = None, hint: str | None = None) -> None:
    """Shown when the task runs."""
    _emit(Severity.NOTE, message, at, hint)


def detail(message: str) -> None:
    """Shown by `-v` and `jhost explain`."""
    _emit(Severity.DETAIL, message, None, None)


def _emit(severity: Severity, message: str, at: Place | None, hint: str | None) -> None:
    with Diagnostic(severity, message) as diagnostic:
        if at:
            diagnostic.locate(*at)
        if hint:
            diagnostic.hint(hint)
        diagnostic.emit()


def checked(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Calls the host, and raises its refusal as an `Error`."""
    try:
        return function(*args, **kwargs)
    except Err as refusal:
        raise Error(str(refusal.value)) from None


def unwrap(result: Ok[T] | Err[str]) -> T:
    if isinstance(result, Err):
        raise Error(result.value)
    return result.value
