"""Programs of a toolchain, run in a jail: the `tools` grant.

In arguments and environment values, `${in}` stands for the read-only folder of mounted trees,
`${work}` for the writable one, and `${toolchain}` for the toolchain's home.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

from wit_world.imports import tools

from ._diagnostics import checked, unwrap
from ._trees import Tree


class Outcome(NamedTuple):
    exit_code: int
    stdout: bytes
    stderr: bytes
    collected: Tree

    def printed(self) -> str:
        """The tool's standard output, then its errors."""
        return (self.stdout + self.stderr).decode(errors="replace")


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

    def run(self) -> Outcome:
        """Raises `Error` if the tool could not be started or broke a limit, not if it failed."""
        return run_all([self])[0]


def run_all(commands: Sequence[Command]) -> list[Outcome]:
    """Runs commands side by side, as far as `-j` allows, and answers in the order asked."""
    outcomes = [unwrap(result) for result in tools.run([command.raw for command in commands])]
    return [
        Outcome(it.exit_code(), it.stdout(), it.stderr(), Tree(it.collected())) for it in outcomes
    ]


def fact(toolchain: str, name: str) -> str | None:
    """A fact about a toolchain, such as the `version` of `jdk`."""
    return checked(tools.fact, toolchain, name)
