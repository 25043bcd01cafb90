"""Read all of a venue's inputs into tables that agree on what a paper and a person are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.wording import count_of
from ..formats.matrices import is_matrix, is_nested_mask, matrix_table
from ..formats.reader import is_path, read_table
from ..inputs import Inputs, ScoreSource
from ..tables.table import Table, paper_ids
from ..tables.table_kinds import (
    ALIASES,
    AUTHORS,
    AUTHORSHIP,
    CONSTRAINTS,
    DEMANDS,
    GROUPS,
    PAPERS,
    QUOTAS,
    REVIEWERS,
    SCORES,
    Kind,
)
from .orientation import Known, oriented
from .people import People
from .spelling import decoded, paper_id

_EDGES = ("scores", "constraints", "forced", "authors")


@dataclass(frozen=True, eq=False)
class InputTables:
    """The tables of each input: none where it was not given."""

    tables: dict[str, list[Table]]
    people: People

    def all(self, *inputs: str) -> list[Table]:
        return [table for name in inputs or self.tables for table in self.tables[name]]

    def one(self, name: str) -> Table | None:
        return next(iter(self.tables[name]), None)


def is_authorship(source: ScoreSource) -> bool:
    """Whether a source is named as the carrier of authorship. It is that only at weight 0."""
    if not is_path(source.data):
        return False
    name = Path(source.data).name.lower()
    return name.startswith("authorship") or any(part.endswith("authorship") for part in name.split("."))


def is_single(setting: Any) -> bool:
    """Whether a demand or a load is one number for the whole venue."""
    return setting is None or isinstance(setting, str) or not np.iterable(setting)


def read_inputs(inputs: Inputs) -> InputTables:
    tables = _read(inputs)
    in_order = iter(decoded([table for group in tables.values() for table in group]))
    tables = {name: [next(in_order) for _ in group] for name, group in tables.items()}
    people = People(*tables["aliases"])

    for name in ("papers", "demands", "demand"):
        tables[name] = [replace(table, head=table.head.renamed(paper_id)) for table in tables[name]]
    known = Known(people, set(), people.with_aliases())
    for name in ("papers", "reviewers", "quotas", "demands"):
        for table in tables[name]:
            known.learn(table)
    in_order = iter(oriented([table for name in _EDGES for table in tables[name]], known))
    tables |= {name: [next(in_order) for _ in tables[name]] for name in _EDGES}

    scored = paper_ids(tables["scores"])
    tables |= {name: [by_number(table, scored) for table in tables[name]] for name in ("papers", "authors")}
    return InputTables(tables, people)


def by_number(table: Table, papers: set[str]) -> Table:
    """A list of notes has both ids and numbers. Take the numbers if the other inputs do."""
    numbered = papers.isdisjoint(table.head.ids) and not papers.isdisjoint(table.number.ids)
    if not numbered:
        return table
    table.refuse(~table.number.each(str.isdigit, bool), lambda row: f"{table.subject(row)} has no number")
    return replace(table, head=table.number)


def _read(inputs: Inputs) -> dict[str, list[Table]]:
    def optional(data: Any, kind: Kind, name: str) -> list[Table]:
        return [] if data is None else [read_table(data, kind, name)]

    tables = {
        "papers": optional(inputs.papers, PAPERS, "papers"),
        "reviewers": optional(inputs.reviewers, REVIEWERS, "reviewers"),
        "aliases": optional(inputs.aliases, ALIASES, "aliases"),
        "groups": optional(inputs.user_groups, GROUPS, "user groups"),
    }
    shape = next((source.data.shape for source in inputs.scores if is_matrix(source.data)), (0, 0))
    papers = tables["papers"][0].head.tolist() if tables["papers"] else list(map(str, range(shape[0])))
    reviewers = (
        tables["reviewers"][0].tail.tolist() if tables["reviewers"] else list(map(str, range(shape[-1])))
    )

    def edges(data: Any, kind: Kind, name: str, default: float = 0.0) -> Table:
        if kind is not SCORES and is_nested_mask(data, len(papers), len(reviewers)):
            cause = "these rows could be a matrix or edges"
            raise InputError(
                f"{cause}; a matrix must be a NumPy array, and edges (paper, person) tuples", name
            )
        if not is_matrix(data):
            return read_table(data, kind, name)
        index_pairs = isinstance(data, np.ndarray) and data.dtype.kind in "iu" and data.shape[1] == 2
        if kind is not SCORES and index_pairs and data.shape != (len(papers), len(reviewers)):
            return read_table(data, kind, name)
        if len(set(papers)) < len(papers) or len(set(reviewers)) < len(reviewers):
            raise InputError("papers and reviewers name the rows and columns, so they must not repeat", name)
        return matrix_table(data, kind, name, papers, reviewers, default)

    def one_each(data: Any, kind: Kind, name: str) -> list[Table]:
        ids, noun = (papers, "paper") if kind is DEMANDS else (reviewers, "reviewer")
        return optional(_with_ids(data, ids, name, noun), kind, name)

    tables["scores"] = []
    for at, source in enumerate(inputs.scores, 1):
        kind = AUTHORSHIP if is_authorship(source) and not source.weight else SCORES
        name = f"score source {at}" if len(inputs.scores) > 1 else "scores"
        tables["scores"].append(edges(source.data, kind, name, source.default))
    tables["constraints"] = [edges(data, CONSTRAINTS, "conflicts") for data in inputs.conflicts]
    for name, data, kind in (("forced", inputs.forced, CONSTRAINTS), ("authors", inputs.authors, AUTHORS)):
        tables[name] = [] if data is None else [edges(data, kind, name)]
    tables["quotas"] = one_each(inputs.quotas, QUOTAS, "quotas")
    tables["demands"] = one_each(inputs.demands, DEMANDS, "demands")
    for name, kind in (
        ("demand", DEMANDS),
        ("min_load", QUOTAS),
        ("max_load", QUOTAS),
    ):
        setting = getattr(inputs, name)
        tables[name] = [] if is_single(setting) else one_each(setting, kind, name)
    return tables


def _with_ids(data: Any, ids: Sequence[str], name: str, noun: str) -> Any:
    """Bare numbers go with the ids in order. Anything else carries its own ids."""
    if hasattr(data, "to_dict") and not hasattr(data, "columns"):  # a pandas Series
        return data.to_dict()
    if isinstance(data, Mapping) or not isinstance(data, Sequence | np.ndarray) or is_single(data):
        return data
    if not len(data) or not all(isinstance(value, int | float | np.number) for value in data):
        return data
    if len(data) != len(ids):
        order = count_of(len(ids), noun) if ids else f"no list of {noun}s to give their order"
        raise InputError(f"{name} has {count_of(len(data), 'value')} for {order}")
    return list(zip(ids, data, strict=True))
