"""Keeps Python's library in the snapshot, for a plug-in that is imported only when it runs."""

import contextlib
import importlib
import importlib.abc
import importlib.machinery
import importlib.util
import os
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

CARRIED = "/plugin"
# These are imported into the snapshot. Any other module is compiled in each task that imports it.
USUAL = """
    base64 bisect collections configparser contextlib copy csv dataclasses datetime decimal difflib
    enum fnmatch functools glob hashlib heapq html io itertools json logging math operator pathlib
    pprint random re shlex shutil socket string struct tempfile textwrap time tomllib typing
    unicodedata urllib.parse uuid xml.etree.ElementTree zipfile
    jhost.effects jhost.environment jhost.fetch jhost.project jhost.tools
"""
UNUSABLE = {"__pycache__", "ensurepip", "idlelib", "pydoc_data", "test", "tkinter", "turtledemo"}


class Library(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """The sources of every module on the path, whose folders are gone once the snapshot is made."""

    def __init__(self) -> None:
        self.sources: dict[str, bytes] = {}
        for root in map(Path, reversed(sys.path)):
            for folder, inner, files in os.walk(root):
                inner[:] = [name for name in inner if name not in UNUSABLE]
                for file in (Path(folder, name) for name in files if name.endswith(".py")):
                    self.sources[str(file.relative_to(root))] = zlib.compress(file.read_bytes(), 1)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        stem = name.replace(".", "/")
        for file, is_package in ((f"{stem}/__init__.py", True), (f"{stem}.py", False)):
            if file in self.sources:
                spec = importlib.util.spec_from_loader(
                    name, self, origin=file, is_package=is_package
                )
                if spec:
                    spec.has_location = True
                return spec
        return None

    def exec_module(self, module: ModuleType) -> None:
        file = str(module.__file__)
        exec(compile(zlib.decompress(self.sources[file]), file, "exec"), module.__dict__)


def keep() -> None:
    """Runs while the snapshot is made."""
    for name in USUAL.split():
        # The world need not have each capability.
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    sys.meta_path.append(Library())
    sys.path[:] = [CARRIED]
    sys.path_importer_cache.clear()
    sys.dont_write_bytecode = True


def import_plugin() -> None:
    """The plug-in's own modules come before those of the library."""
    if "plugin" not in sys.modules:
        for name in os.listdir(CARRIED):
            if name.endswith(".py") or Path(CARRIED, name, "__init__.py").exists():
                sys.modules.pop(name.removesuffix(".py"), None)
        __import__("plugin")
