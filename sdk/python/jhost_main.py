"""The component's exports: the tasks that `plugin.py` declares."""

import contextlib
import importlib.util
import re
import traceback
from collections.abc import Callable
from typing import TypeVar

from componentize_py_types import Err
from wit_world import exports
from wit_world.exports.plugin import Offer, TaskKind
from wit_world.imports import diagnostics, graphs, tasks, trees

import jhost_library
from jhost import Context, Error, Graph, Tree, error
from jhost._tasks import MODULES, STEPS

# Importing it runs its decorators. Without it, the snapshot is one for any plug-in.
if importlib.util.find_spec("plugin"):
    __import__("plugin")
else:
    jhost_library.keep()

T = TypeVar("T")


class Plugin(exports.Plugin):
    def offers(self) -> list[Offer]:
        # The host asks this before each task.
        with contextlib.suppress(Err):
            _guarded(jhost_library.import_plugin)
        return [
            Offer(name, kind, (function.__doc__ or "").strip().partition("\n")[0])
            for kind, functions in ((TaskKind.STEP, STEPS), (TaskKind.MODULE, MODULES))
            for name, function in functions.items()
        ]

    def run_step(self, name: str, context: tasks.Context) -> trees.Tree:
        return _guarded(lambda: _output(name, STEPS[name](Context(context))))

    def expand_module(self, name: str, context: tasks.Context, graph: graphs.Graph) -> None:
        _guarded(lambda: MODULES[name](Context(context), Graph(graph)))


def _output(step: str, result: object) -> trees.Tree:
    if not isinstance(result, Tree | None):
        message = f"the step `{step}` returned a {type(result).__name__}, not a Tree"
        raise Error(message, hint="end a Builder with `finish()`")
    return (result or Tree.empty()).raw


def _guarded(task: Callable[[], T]) -> T:
    """Turns an exception into a diagnostic, so the returned error has nothing to add."""
    try:
        return task()
    except Error as failure:
        failure.emit()
    except Exception as bug:
        error(_stack_trace(bug))
    diagnostics.errors_reported()
    raise Err("it failed with the errors above")


def _stack_trace(bug: Exception) -> str:
    """The `traceback` module's own format needs the sources and late imports; neither is here."""
    lines = [f"{type(bug).__name__}: {bug}"]
    for frame, line in reversed(list(traceback.walk_tb(bug.__traceback__))):
        if frame.f_globals.get("__name__") not in (__name__, jhost_library.__name__):
            # componentize-py shows each folder of the path under a number.
            file = re.sub(r"^/(\d+|plugin)/", "", frame.f_code.co_filename)
            lines.append(f"    at {frame.f_code.co_name} ({file}:{line})")
    return "\n".join(lines)
