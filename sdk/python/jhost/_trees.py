"""Reading and assembling trees."""

import json
from typing import Any, Self

from wit_world.imports import trees
from wit_world.imports.trees import Change, Entry

from ._diagnostics import Error, checked


class Tree:
    """An immutable folder in the host's store. Paths are relative and separated by `/`."""

    def __init__(self, raw: trees.Tree) -> None:
        self.raw = raw

    @classmethod
    def empty(cls) -> Self:
        return cls(trees.Tree.empty())

    @classmethod
    def optional(cls, raw: trees.Tree | None) -> Self | None:
        return None if raw is None else cls(raw)

    def __contains__(self, path: str) -> bool:
        return self.stat(path) is not None

    def digest(self) -> str:
        """Equal digests mean equal content."""
        return self.raw.digest()

    def stat(self, path: str) -> Entry | None:
        return self.raw.stat(path)

    def children(self, path: str = "") -> list[Entry]:
        """What lies directly in a folder, with paths from the root of this tree."""
        return self.raw.children(path)

    def files(self) -> list[Entry]:
        """Every file at any depth, sorted by path."""
        return self.raw.files()

    def subtree(self, path: str) -> "Tree":
        """The folder at a path; the empty tree if there is none."""
        return Tree.optional(self.raw.subtree(path)) or Tree.empty()

    def read(self, path: str) -> bytes:
        return checked(self.raw.read, path)

    def read_range(self, path: str, offset: int, length: int) -> bytes:
        """At most `length` bytes: fewer at the end of the file."""
        return checked(self.raw.read_range, path, offset, length)

    def read_text(self, path: str) -> str:
        try:
            return self.read(path).decode()
        except UnicodeDecodeError:
            raise Error(f"`{path}` is not UTF-8") from None

    def read_json(self, path: str) -> Any:
        try:
            return json.loads(self.read_text(path))
        except json.JSONDecodeError as fault:
            raise Error(f"{path}: {fault}") from None

    def changes_since(self, earlier: "Tree") -> list[Change]:
        """The files that differ, at a cost in proportion to the difference."""
        return self.raw.changes_since(earlier.raw)


class Builder:
    """Assembles a tree. Parent folders appear as needed; a later file replaces an earlier one."""

    def __init__(self) -> None:
        self.raw = trees.Builder()

    def write(self, path: str, content: str | bytes) -> Self:
        checked(self.raw.write, path, as_bytes(content))
        return self

    def append(self, path: str, content: str | bytes) -> Self:
        checked(self.raw.append, path, as_bytes(content))
        return self

    def adopt(self, path: str, source: Tree, source_path: str = "") -> Self:
        """Takes over a file or folder, which must exist, without reading it."""
        checked(self.raw.adopt, path, source.raw, source_path)
        return self

    def remove(self, path: str) -> Self:
        self.raw.remove(path)
        return self

    def set_executable(self, path: str) -> Self:
        checked(self.raw.set_executable, path)
        return self

    def finish(self) -> Tree:
        return Tree(checked(self.raw.finish))


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content
