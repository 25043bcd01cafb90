"""Reading edges. Each is a dict with the fields that were selected."""

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from .connection import Client, ServiceError, call

Edge = dict[str, Any]

_THREADS = 8
_AHEAD = 2 * _THREADS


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


def edges_by_paper(
    client: Client, venue_id: str, invitation: str, papers: Iterable[str]
) -> Generator[tuple[str, list[Edge]], None, None]:
    """One request a paper, as the matcher reads them, in order. Only a few papers are held at a time."""
    pool = ThreadPoolExecutor(_THREADS)
    waiting: deque[tuple[str, Future[list[Edge]]]] = deque()

    def drain(to: int) -> Iterable[tuple[str, list[Edge]]]:
        while len(waiting) > to:
            paper, reply = waiting.popleft()
            yield paper, reply.result()

    try:
        for paper in papers:
            waiting.append((paper, pool.submit(read_edges, client, venue_id, invitation, head=paper)))
            yield from drain(_AHEAD)
        yield from drain(0)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
