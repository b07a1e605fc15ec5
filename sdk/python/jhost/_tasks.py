"""Steps and modules: how they are declared, and what they are given."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from wit_world.imports import graphs, tasks
from wit_world.imports.trees import Change

from ._diagnostics import ConfigError, Error
from ._trees import Tree


class Context:
    """What a step or module is given."""

    def __init__(self, raw: tasks.Context) -> None:
        self.raw = raw

    def config(self) -> Any:
        """The configuration, unchecked."""
        return json.loads(self.raw.config())

    def settings(self, defaults: Mapping[str, Any]) -> dict[str, Any]:
        """The configuration over `defaults`, whose keys and types are the only ones allowed."""
        given = self.config()
        for key, value in given.items():
            if key not in defaults:
                raise ConfigError(f"unknown key `{key}`", [key], list(defaults))
            if type(value) is not type(defaults[key]):
                like = json.dumps(defaults[key])
                raise ConfigError(f"`{key}` must be a value like {like}", [key])
        return {**defaults, **given}

    def input_names(self) -> list[str]:
        """In the order in which they were wired."""
        return self.raw.input_names()

    def input(self, name: str) -> Tree:
        tree = self.raw.input(name)
        if tree is None:
            raise Error(f"the input `{name}` is not wired")
        return Tree(tree)

    def previous(self) -> Tree | None:
        """The output of the last run. It may only save work, never change the result."""
        return Tree.optional(self.raw.previous())

    def changes(self, name: str) -> list[Change]:
        """How an input differs from that run's. Without such a run, every file is added."""
        return self.raw.changes(name)

    def state(self) -> Tree | None:
        """What that run passed to `keep_state`."""
        return Tree.optional(self.raw.state())

    def keep_state(self, state: Tree) -> None:
        self.raw.keep_state(state.raw)

    def start_afresh(self) -> None:
        """Says that the output owes nothing to what this run has seen of the last one so far."""
        self.raw.start_afresh()

    def forbid_reuse(self) -> None:
        """Lets the build go on with this result, but keeps it out of the cache."""
        self.raw.forbid_reuse()


class Node:
    """A step or module that was just added."""

    def __init__(self, raw: graphs.Node) -> None:
        self.raw = raw

    def config(self, config: Mapping[str, Any]) -> Self:
        self.raw.configure(json.dumps(config))
        return self

    def input(self, name: str, reference: str, parts: Sequence[str] = ()) -> Self:
        """Wires an input. With `parts`, a change anywhere else does not rerun the node."""
        self.raw.input(name, reference, list(parts))
        return self

    def after(self, reference: str) -> Self:
        """Runs the node only once another has succeeded, without reading it."""
        self.raw.after(reference)
        return self


class Graph:
    """The sub-graph that a module fills in."""

    def __init__(self, raw: graphs.Graph) -> None:
        self.raw = raw

    def task(self, name: str, task: str) -> Node:
        """Adds a step or module: `plugin:task`, or `task` for one of this plug-in's."""
        return Node(self.raw.task(name, task))

    def module(self, name: str, task: str) -> Node:
        """Like `task`, for a module that wildcard selectors should look into."""
        return Node(self.raw.module(name, task))

    def source(
        self,
        name: str,
        path: str,
        place: str = "",
        include: Sequence[str] = (),
        exclude: Sequence[str] = (),
    ) -> None:
        """Snapshots a file or folder of the project. Needs the `project` grant."""
        self.raw.source(name, path, place, list(include), list(exclude))

    def constant(self, name: str, content: Tree) -> None:
        self.raw.constant(name, content.raw)

    def goal(self, name: str, selectors: Sequence[str]) -> None:
        self.raw.goal(name, list(selectors))

    def publish(self, name: str, reference: str) -> None:
        """Lets other graphs refer to a tree."""
        self.raw.publish(name, reference)

    def output(self, reference: str) -> None:
        """Adds to the module's result."""
        self.raw.output(reference)


Step = Callable[[Context], Tree | None]
Module = Callable[[Context, Graph], None]

STEPS: dict[str, Step] = {}
MODULES: dict[str, Module] = {}


def step(name: str) -> Callable[[Step], Step]:
    """Offers a function as a step. The first line of its docstring is the summary."""
    return lambda function: STEPS.setdefault(_unused(name), function)


def module(name: str) -> Callable[[Module], Module]:
    """Offers a function as a module. The first line of its docstring is the summary."""
    return lambda function: MODULES.setdefault(_unused(name), function)


def _unused(name: str) -> str:
    if name in STEPS or name in MODULES:
        raise ValueError(f"two tasks are named `{name}`; rename one")
    return name
