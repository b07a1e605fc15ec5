"""Files from repositories: the `fetch` grant. The host holds addresses and credentials."""

from collections.abc import Sequence
from typing import NamedTuple

from wit_world.imports import fetch
from wit_world.imports.fetch import repositories

from ._diagnostics import unwrap
from ._trees import Tree

__all__ = ["Request", "Source", "get", "repositories"]


class Source(NamedTuple):
    """A repository that the host knows by its id, or that the project declares with an address."""

    id: str
    url: str | None = None


class Request(NamedTuple):
    path: str
    sources: Sequence[Source]
    pin: str | None = None
    """A checksum such as `SHA-256/<hex>`."""
    expires: int | None = None
    """Seconds after which a file that can change is fetched again."""


def get(requests: Sequence[Request]) -> list[Tree | None]:
    """Fetches in parallel. Each answer holds the one file `content`, if any repository has it."""
    responses = fetch.get([_lower(request) for request in requests])
    return [Tree.optional(unwrap(response).content()) for response in responses]


def _lower(request: Request) -> fetch.Request:
    raw = fetch.Request(request.path)
    for source in request.sources:
        if source.url is None:
            raw.try_named(source.id)
        else:
            raw.try_declared(source.id, source.url)
    if request.pin is not None:
        raw.pin(request.pin)
    if request.expires is not None:
        raw.expires(request.expires)
    return raw
