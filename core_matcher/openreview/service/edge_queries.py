"""Reading edges. Each is a dict with the fields that were selected."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from threading import Thread
from typing import Any

from .connection import Client, ServiceError, call, look_up

Edge = dict[str, Any]
Pair = tuple[str, str]
"""A paper's id and a reviewer's."""

_AT_ONCE = 8


def count_edges(client: Client, venue_id: str, invitation: str, **where: str) -> int:
    request = partial(client.get_edges_count, invitation=invitation, domain=venue_id, **where)
    return int(call(client, f"count the edges of {invitation}", request))


def read_edges(
    client: Client,
    venue_id: str,
    invitation: str,
    select: str | None = "head,tail,weight,label",
    **where: str,
) -> list[Edge]:
    """In one request, as deployment reads them. With `select=None` they have every field."""
    request = partial(
        client.get_grouped_edges,
        invitation=invitation,
        groupby="head",
        select=select,
        domain=venue_id,
        **where,
    )
    groups = call(client, f"read the edges of {invitation}", request)
    edges = [edge for group in groups or [] for edge in group.get("values") or []]
    # The matcher relies on these replies being whole. A round number is what one cut short would look like.
    if edges and not len(edges) % 1000 and count_edges(client, venue_id, invitation, **where) > len(edges):
        raise ServiceError(f"the server cut a reply about {invitation} short at {len(edges):,} edges")
    return edges


def edges_if_any(client: Client, venue_id: str, invitation: str | None, **where: str) -> list[Edge]:
    """For an invitation that a venue need not have."""
    if not invitation or not look_up(client, "invitation", invitation):
        return []
    return read_edges(client, venue_id, invitation, **where)


def edges_by_paper(
    client: Client, venue_id: str, invitation: str, papers: Iterable[str]
) -> Iterator[tuple[str, list[Edge]]]:
    """One request per paper, as the matcher reads them, in order. Only a few papers are held at a time."""
    waiting: deque[tuple[str, Future[list[Edge]]]] = deque()

    def drain(to: int) -> Iterable[tuple[str, list[Edge]]]:
        while len(waiting) > to:
            paper, reply = waiting.popleft()
            yield paper, reply.result()

    for paper in papers:
        waiting.append((paper, _started(partial(read_edges, client, venue_id, invitation, head=paper))))
        yield from drain(_AT_ONCE - 1)
    yield from drain(0)


def _started(request: Callable[[], list[Edge]]) -> Future[list[Edge]]:
    """On a daemon thread. Python waits for a pool's threads at exit, so Ctrl-C would hang in a rate limit."""
    reply: Future[list[Edge]] = Future()

    def run() -> None:
        try:
            reply.set_result(request())
        except Exception as error:
            reply.set_exception(error)

    Thread(target=run, daemon=True).start()
    return reply
