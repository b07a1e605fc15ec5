"""The project's files, for finding out what to build: the `project` grant."""

from collections.abc import Sequence

from wit_world.imports import project
from wit_world.imports.trees import EntryKind

from ._diagnostics import checked


def kind(path: str) -> EntryKind | None:
    return checked(project.kind, path)


def read(path: str) -> bytes | None:
    """Nothing if there is no such file."""
    return checked(project.read, path)


def find(path: str, include: Sequence[str] = (), exclude: Sequence[str] = ()) -> list[str]:
    """The files below a folder that match the globs, as sorted paths relative to it."""
    return checked(project.find, path, list(include), list(exclude))


def empty_folders(path: str, exclude: Sequence[str] = ()) -> list[str]:
    """The empty folders below a folder, which a source leaves out, as sorted relative paths."""
    return checked(project.empty_folders, path, list(exclude))
