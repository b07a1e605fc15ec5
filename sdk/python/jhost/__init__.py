"""Write jhost plug-ins in Python.

    import jhost

    @jhost.step("count-lines")
    def count_lines(context: jhost.Context) -> jhost.Tree:
        '''Counts the lines of the sources'''
        sources = context.input("sources")
        lines = sum(sources.read_text(file.path).count("\\n") for file in sources.files())
        return jhost.Builder().write("resources/lines.txt", str(lines)).finish()

The modules `environment`, `project`, `fetch`, `tools` and `effects` each need their line in
`world.wit`, and their grant.
"""

from wit_world.imports import options
from wit_world.imports.diagnostics import progress
from wit_world.imports.trees import Change, ChangeKind, Entry, EntryKind

from ._diagnostics import ConfigError, Error, Place, detail, error, note, warning
from ._tasks import Context, Graph, module, step
from ._trees import Builder, Tree

__all__ = [
    "Builder",
    "Change",
    "ChangeKind",
    "ConfigError",
    "Context",
    "Entry",
    "EntryKind",
    "Error",
    "Graph",
    "Place",
    "Tree",
    "detail",
    "error",
    "module",
    "note",
    "options",
    "progress",
    "step",
    "warning",
]
