"""Ids that the other inputs do not know. Most are harmless, but these would lose a row or a rule unseen."""

import re
from collections.abc import Callable

import numpy as np

from ...model.venue import Notice, Venue
from ...model.wording import count_of
from ..identity.input_tables import InputTables
from ..identity.spelling import folded, loosely
from ..tables.cells import is_number, is_person, shown
from ..tables.table import Table, paper_ids
from ..tables.table_kinds import AUTHORS, AUTHORSHIP, SCORES

_FEW = 3  # fewer ids than this may all be strangers by chance
_LIST_MARKS = re.compile(r"""[|;,\[\]'" ]+""")
_RETYPED = re.compile(r"\d[.,]\d+E\+\d+|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d{4}-\d\d-\d\d( 00:00:00)?")


def check_ids_meet(given: InputTables, notices: list[Notice]) -> None:
    """Hold each score file against the lists and the earlier ones, and the rest against all those."""
    sides: list[tuple[str, str, Callable[[str], str]]] = [
        ("paper", "head", str),
        ("reviewer", "tail", given.people.key),
    ]
    for noun, role, key in sides:
        listed = {key(text): t.name for t in given.all(f"{noun}s") for text in getattr(t, role).ids}
        known = dict(listed)
        for table in given.all("scores", "constraints", "forced", "authors", "quotas", "demands"):
            own = set(map(key, getattr(table, role).ids))
            scores = table.kind is SCORES
            if known and (strangers := own - known.keys()):
                faults = _damage(
                    noun, strangers, {k: known[k] for k in known.keys() - own} if scores else known, table
                )
                table.refuse_ids(getattr(table, role), lambda text: faults.get(key(text), ""))  # noqa: B023
            reference = listed if scores and listed else known
            if reference and own and own.isdisjoint(reference) and table.kind not in (AUTHORS, AUTHORSHIP):
                alone = len(given.all("scores")) == 1 if scores else len(own) >= _FEW
                notices.append(_apart(noun, own, reference, table, refuse=alone))
            if table in given.all("scores"):
                known = dict.fromkeys(own, table.name) | known
    papers, persons = paper_ids(given.all("papers", "scores")), set(known)
    for table in given.all("scores", "constraints", "forced", "authors"):
        _check_rows(table, papers, persons, given.people.key)


def _damage(noun: str, strangers: set[str], known: dict[str, str], table: Table) -> dict[str, str]:
    """The fault of each id that is a known one retyped, or in a list. Look-alikes are barred elsewhere."""
    bars = noun == "reviewer" and table.kind.is_pairs and table.kind is not SCORES
    spelling = folded if noun == "reviewer" and not bars else loosely
    alike, faults = {spelling(text): text for text in sorted(known)}, {}
    for text in strangers:
        parts = set(_LIST_MARKS.split(text)) - {"", text}
        if (meant := alike.get(spelling(text))) and (not bars or is_number(meant)):
            fix = "spell them alike" + ", or give an aliases file" * (noun == "reviewer")
            faults[text] = (
                f"the {noun} {shown(text)} is not {shown(meant)} of {known[meant]}, since ids are text; {fix}"
            )
        elif _RETYPED.fullmatch(text) and not any(map(_RETYPED.fullmatch, known)):
            faults[text] = (
                f"a spreadsheet took the id {shown(text)} for a date or a number; import it as text"
            )
        elif bars and table.kind is not AUTHORS and not parts.isdisjoint(known):
            faults[text] = (
                f"{shown(text)} holds more than a reviewer's id; give each a row, with the id alone"
            )
        elif noun == "paper" and parts and (parts <= known.keys() if " " in text else parts & known.keys()):
            faults[text] = f"{shown(text)} is a list of papers; give each a row of its own"
    return faults


def _apart(noun: str, own: set[str], known: dict[str, str], table: Table, refuse: bool) -> Notice:
    def sort(text: str) -> tuple[bool, ...]:
        return text.isdigit(), text[0] == "~", "@" in text, " " in text

    cause = f"no {noun} here is in the venue: they look like {shown(min(own))}, "
    cause += f"those of {known[min(known)]} like {shown(min(known))}"
    if refuse or set(map(sort, own)).isdisjoint(map(sort, known)):
        raise table.error(f"{cause}; use the same ids" + ", or give an aliases file" * (noun == "reviewer"))
    return Notice("no_overlap", f"{table.name}: {cause.replace('the venue', 'the other inputs', 1)}.")


def _check_rows(table: Table, papers: set[str], persons: set[str], key: Callable[[str], str]) -> None:
    """Rows that are commented out, pasted in from a file with the other column order, or cut off."""
    hint = "looks like a row commented out; delete it, or put a space after #"
    table.refuse_ids(
        table.head, lambda text: f"{shown(text)} {hint}" if text[:1] == "#" and text[1:] in papers else ""
    )
    if turned := {text for text in table.tail.ids & papers if not is_person(text)}:
        table.refuse(
            table.tail.each(turned.__contains__, bool) & table.head.each(is_person, bool),
            lambda row: f"{table.subject(row)} stand the other way round from the other rows; swap them",
        )
    # A row of two ids can lose its end and still be a row. Whole profile ids end in a digit.
    last = key(table.tail[-1]) if table.ends_open and table.value_name is None else ""
    if last and not last[-1].isdigit() and last not in persons:
        for whole in sorted(person for person in persons if person.startswith(last)):
            raise table.error(
                f"{shown(last)} may be {shown(whole)} cut off; if it is whole, end the line", -1
            )


def check_phantom_papers(venue: Venue, given: InputTables) -> None:
    """A damaged id makes a paper of its own, with too few scores. That is no cause for "No Solution"."""
    if venue.allow_zero_scores or venue.scores.default or given.all("papers"):
        return
    scored = (venue.scores.pairs | venue.forced if len(venue.forced) else venue.scores.pairs).per_paper(
        len(venue.papers)
    )
    short = {venue.papers[at]: scored[at] for at in np.flatnonzero(scored < venue.demand)}
    whole = {loosely(paper): paper for paper in venue.papers if paper not in short} if short else {}
    named = paper_ids(given.all("scores"))

    def fault(paper: str) -> str:
        if paper in short and (meant := whole.get(loosely(paper))):
            found = f"has {count_of(short[paper], 'score')}, too few to review it"
            return f"the paper {shown(paper)} {found}; if it is {shown(meant)}, spell them alike"
        fix = "mend the id, or give the list of papers"
        return (
            f"no score file has the paper {shown(paper)}; {fix}"
            if paper in short and paper not in named
            else ""
        )

    for table in given.all("scores", "constraints") if short else ():
        # A constraint of 0 is the matcher's way to name a paper.
        rows = table.head.each(fault, bool) & ((table.value != 0) | (table.kind is SCORES))
        table.refuse(rows, lambda row: fault(table.head[row]))  # noqa: B023
