"""Programs of a toolchain, run in a jail: the `tools` grant.

In arguments and environment values, `${in}` stands for the read-only folder of mounted trees,
`${work}` for the writable one, and `${toolchain}` for the toolchain's home.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

from wit_world.imports import tools
from wit_world.imports.trees import Entry

from ._diagnostics import checked, unwrap
from ._trees import Tree


class _Fields(NamedTuple):
    """Plug-ins unpack an outcome, so these stay four."""

    exit_code: int
    stdout: bytes
    stderr: bytes
    collected: Tree


class Outcome(_Fields):
    raw: tools.Outcome

    def printed(self) -> str:
        """The tool's standard output, then its errors."""
        return (self.stdout + self.stderr).decode(errors="replace")

    def reads(self) -> list[Entry] | None:
        """The files of `${work}/project` that were read, as they were at the start.

        `None` if that could not be observed: then all count as read.
        """
        return self.raw.reads()

    def written(self) -> Tree:
        """The files of `${work}/project` that are new or changed, and its new folders."""
        return Tree(self.raw.written())

    def removed(self) -> list[str]:
        """The files and folders of `${work}/project` that are gone."""
        return self.raw.removed()

    def replaced(self) -> list[Entry]:
        """What the written and removed files were at the start."""
        return self.raw.replaced()

    def dropped(self) -> list[str]:
        """The links and special files made in `${work}/project`, which no tree can hold."""
        return self.raw.dropped()


class Conversation:
    """A running tool. Unless it is finished, it is ended with a `with` block, or with the task."""

    def __init__(self, raw: tools.Conversation) -> None:
        self.raw = raw

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.raw.__exit__(None, None, None)

    def receive(self) -> str | None:
        """Waits for the tool's next message; `None` once the tool has ended."""
        return self.raw.receive()

    def send(self, text: str) -> None:
        self.raw.send(text)

    def mount(self, path: str, content: Tree) -> None:
        """Adds files below `${in}/path`."""
        checked(self.raw.mount, path, content.raw)

    def reads(self) -> list[Entry] | None:
        """Like `Outcome.reads`, so far."""
        return self.raw.reads()

    def finish(self) -> Outcome:
        """Waits for the tool's end. It is sent nothing more, and its messages are dropped."""
        return _outcome(checked(self.raw.finish))


class Command:
    def __init__(self, toolchain: str, program: str, *args: str) -> None:
        self.raw = tools.Command(toolchain, program)
        self.args(*args)

    def args(self, *args: str) -> Self:
        self.raw.args(list(args))
        return self

    def env(self, name: str, value: str) -> Self:
        self.raw.env(name, value)
        return self

    def mount(self, path: str, content: Tree) -> Self:
        """Shows a tree read-only at `${in}/path`."""
        self.raw.mount(path, content.raw)
        return self

    def copy(self, path: str, content: Tree) -> Self:
        """Puts a private, writable copy of a tree at `${work}/path`."""
        self.raw.copy(path, content.raw)
        return self

    def workdir(self, path: str) -> Self:
        self.raw.workdir(path)
        return self

    def collect(self, path: str) -> Self:
        """Creates the folder `${work}/path`, and returns what it holds afterwards at that path."""
        self.raw.collect(path)
        return self

    def timeout(self, seconds: int) -> Self:
        self.raw.timeout(seconds)
        return self

    def project(
        self, exclude: Sequence[str] = (), overlay: Tree | None = None, removed: Sequence[str] = ()
    ) -> Self:
        """Puts a private, writable copy of the project at `${work}/project`: the `project` grant.

        It lacks the `exclude` globs and the `removed` paths, and has `overlay` laid over it.
        """
        self.raw.project(list(exclude), (overlay or Tree.empty()).raw, list(removed))
        return self

    def start(self) -> Conversation:
        """Starts the tool, to exchange messages with it while it runs."""
        return Conversation(checked(self.raw.start))

    def run(self) -> Outcome:
        """Raises `Error` if the tool could not be started or broke a limit, not if it failed."""
        return run_all([self])[0]


def run_all(commands: Sequence[Command]) -> list[Outcome]:
    """Runs commands side by side, as far as `-j` allows, and answers in the order asked."""
    results = tools.run([command.raw for command in commands])
    return [_outcome(unwrap(result)) for result in results]


def _outcome(raw: tools.Outcome) -> Outcome:
    outcome = Outcome(raw.exit_code(), raw.stdout(), raw.stderr(), Tree(raw.collected()))
    outcome.raw = raw
    return outcome


def fact(toolchain: str, name: str) -> str | None:
    """A fact about a toolchain, such as the `version` of `jdk`."""
    return checked(tools.fact, toolchain, name)
