"""What a venue tells of its inputs: what was read from each, and the papers' titles and forums."""

from collections.abc import Iterable
from dataclasses import replace
from heapq import nsmallest

import numpy as np

from ..model.venue import Venue
from ..model.what_was_read import Source
from .identity.spelling import readable
from .layouts.declared import exact_key
from .tables.table import Table

_USES = {
    "person#": "person's number",
    "email": "address",
    "forum": "forum",
    "title": "title",
    "papertitle": "title",
}


def with_sources(venue: Venue, tables: Iterable[Table]) -> Venue:
    tables, papers = list(tables), set(venue.papers)
    titles, links = _by_paper(tables, "title", papers), _by_paper(tables, "link", papers)
    links = {paper: link for paper, link in links.items() if link.startswith("https://")}
    return replace(venue, sources=tuple(map(_source, tables)), titles=titles, links=links)


def _source(table: Table) -> Source:
    layout, words = table.layout, dict(table.kind.words)
    if table.turned:
        words |= (
            {"head": words["tail"], "tail": words["head"]} if "head" in words else {"link": words.pop("tail")}
        )
    columns = [
        (layout.called(at), words.get(role) or _USES.get(exact_key(layout.names[at]), role))
        for role, at in sorted(layout.columns.items(), key=lambda column: column[1])
        if role != "link" or at != layout.columns.get("head")
    ]
    columns += [(layout.called(at), words["tail"]) for at in layout.more_tails[:99] if at < len(layout.names)]
    columns += [(layout.called(at), "attribute") for at in sorted(layout.attributes)]
    if layout.matrix:
        other = words["tail" if "head" in layout.columns else "head"]
        columns.append((f"the heads of {len(layout.matrix):,} columns", f"{other}s"))
    papers = table.head.ids if table.kind.form.startswith("paper") else frozenset()
    return Source(
        name=readable(table.name),
        use=table.kind.name,
        layout=layout.name,
        columns=tuple(columns),
        left_out=tuple(map(layout.called, layout.left_out)),
        rows=len(table),
        papers=len(papers),
        people=len(table.tail.ids),
        some_papers=tuple(map(readable, nsmallest(3, papers))),
        some_people=tuple(map(readable, nsmallest(3, table.tail.ids))),
    )


def _by_paper(tables: list[Table], role: str, papers: set[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for table in tables:
        if (column := table.other(role)).ids:
            filled = np.flatnonzero(column.each(bool, bool))
            for row in filled[np.unique(table.head.codes[filled], return_index=True)[1]].tolist():
                found.setdefault(table.head[row], " ".join(readable(column[row]).split()))
    return {paper: found[paper] for paper in sorted(papers & found.keys())}
