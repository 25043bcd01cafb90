"""Which of a table's two id columns holds the papers, when no header says so."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..tables.cells import is_person
from ..tables.table import Table
from .people import People
from .spelling import paper_id

_PAPER = re.compile(r"(p|paper|sub|submission)[-_ #]?\d+", re.IGNORECASE)
_REVIEWER = re.compile(r"(r|rev|reviewer|user)[-_ #]?\d+", re.IGNORECASE)


@dataclass
class Known:
    """Ids whose side is settled."""

    people: People
    papers: set[str]
    persons: set[str]

    def learn(self, table: Table) -> None:
        self.papers |= table.head.ids
        self.persons |= self.people.keys(table.tail.ids)

    def fit(self, table: Table) -> int:
        """How many of the table's ids are on the side where they are known."""
        persons = self.people.keys(table.tail.ids) if self.persons else ()
        return len(self.papers & table.head.ids) + len(self.persons.intersection(persons))


def oriented(tables: Sequence[Table], known: Known) -> list[Table]:
    """Each table with its papers as heads. Headers decide, then the other inputs, then the ids' looks."""
    tables = [replace(t, head=t.head.renamed(paper_id), tail=t.tail.renamed(paper_id)) for t in tables]
    done: dict[int, Table] = {}
    while waiting := [at for at in range(len(tables)) if at not in done]:
        decided = next(
            ([(at, table)] for at in waiting if (table := _decided(tables[at], known)) is not None), None
        )
        # Where nothing tells, the usual order stands as long as the files agree on it.
        for at, table in decided or [(at, tables[at]) for at in waiting]:
            _refuse_if_reversed(table, known)
            known.learn(table)
            done[at] = table
    return [done[at] for at in range(len(tables))]


def _decided(table: Table, known: Known) -> Table | None:
    if table.oriented or not len(table):
        return table
    return _by_known_ids(table, known) or _by_looks(table)


def _shares_ids(table: Table, known: Known) -> bool:
    """Where papers and people are both numbered, finding an id on one side proves nothing."""
    numbered = all(text.isdigit() for text in table.head.ids | table.tail.ids)
    return (
        numbered
        or not table.head.ids.isdisjoint(table.tail.ids)
        or not known.papers.isdisjoint(known.persons)
    )


def _by_known_ids(table: Table, known: Known) -> Table | None:
    straight, swapped = known.fit(table), known.fit(table.swapped())
    if bool(straight) == bool(swapped) or _shares_ids(table, known):
        return None
    return table if straight else table.swapped()


def _by_looks(table: Table) -> Table | None:
    def look(ids: frozenset[str]) -> int:
        """2 for profiles and addresses, 1 for `r12`, -1 for `p12`."""
        if 2 * sum(map(is_person, ids)) > len(ids):
            return 2
        return all(map(_REVIEWER.fullmatch, ids)) - all(map(_PAPER.fullmatch, ids))

    head, tail = look(table.head.ids), look(table.tail.ids)
    if head == tail:
        return None
    return table if tail > head else table.swapped()


def _refuse_if_reversed(table: Table, known: Known) -> None:
    swapped = known.fit(table.swapped())
    if not swapped:
        return
    straight = known.fit(table)
    if _shares_ids(table, known):
        ids = len(table.head.ids) + len(table.tail.ids)
        reversed_ = not table.oriented and bool(known.papers and known.persons) and straight < swapped == ids
    else:
        reversed_ = swapped > straight
    if reversed_:
        in_file = isinstance(table.source, Path)
        fix = (
            f"give each file a true header, such as `{table.kind.form}`" if in_file else "put the paper first"
        )
        raise table.error(f"its papers are reviewers in the other inputs, or its reviewers papers; {fix}")
