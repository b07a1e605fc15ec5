"""Changes to the world: the `effects` grant. A step describes them; the host carries them out."""

from collections.abc import Sequence

from wit_world.imports import effects

from ._trees import Tree, as_bytes


def place(destination: str, content: Tree, path: str = "") -> None:
    """Copies a file or folder of `content` to a path inside a `target` folder of the project."""
    effects.place(destination, content.raw, path)


def install(
    repository: str, content: Tree, replacing: Sequence[str] = (), stamped: Sequence[str] = ()
) -> None:
    """Lays a tree over the repository `local` or `modules-local`."""
    effects.install(repository, content.raw, list(replacing), list(stamped))


def edit(path: str, before: str | bytes, after: str | bytes) -> None:
    """Rewrites a file of the project, unless it no longer holds `before`."""
    effects.edit(path, as_bytes(before), as_bytes(after))


def write(path: str, before: str | None, content: Tree) -> None:
    """Makes a file of the project what `content` holds at `path`, or deletes it if that is nothing.

    The file must still have the digest `before`, or be absent if that is `None`.
    """
    effects.write(path, before, content.raw)


def show(text: str) -> None:
    """Writes to standard output: the effect `print`."""
    effects.print(text)


def launch(toolchain: str, program: str, args: Sequence[str], content: Tree) -> None:
    """Starts a program on the user's terminal after the build, with `content` at `${in}`."""
    effects.launch(toolchain, program, list(args), content.raw)
