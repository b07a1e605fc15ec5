"""Environment variables: the `environment` grant. `os.environ` is always empty."""

from wit_world.imports.environment import variable

__all__ = ["variable"]
