"""Ids that the scores and the lists do not know. Most are harmless, but these would lose a rule unseen."""

import re

from ..identity.input_tables import InputTables
from ..identity.spelling import loosely
from ..tables.cells import is_person, shown
from ..tables.table import Table, paper_ids, person_ids

_FEW = 3  # fewer ids than this may all be strangers by chance
_LIST_MARKS = re.compile(r"""[|;,\[\]'" ]+""")


def check_overlap(given: InputTables) -> None:
    """Refuse a file whose ids are of another sort than the venue's: its rows would do nothing."""
    listed, listed_or_scored = (
        (paper_ids(tables), given.people.keys(person_ids(tables)))
        for tables in (given.all("papers", "reviewers"), given.all("papers", "reviewers", "scores"))
    )
    for table in given.all("scores", "constraints", "forced", "quotas", "demands"):
        is_scores = table in given.tables["scores"]
        papers, persons = listed if is_scores else listed_or_scored
        for noun, own, known in (
            ("paper", table.head.ids, papers),
            ("reviewer", given.people.keys(table.tail.ids) if persons else set(), persons),
        ):
            alone = is_scores and len(given.tables["scores"]) == 1
            if known and own and (alone or len(own) >= _FEW) and own.isdisjoint(known):
                looks = f"they look like {shown(min(own))}, the venue's like {shown(min(known))}"
                fix = "use the same ids" + (", or give an aliases file" if noun == "reviewer" else "")
                raise table.error(f"no {noun} here is in the venue: {looks}; {fix}")


def check_damaged_ids(given: InputTables) -> None:
    """Refuse an id that is a known one misspelled, cut off, in a list or in the wrong column."""
    known = _Known(given)
    for table in given.all("scores", "constraints", "forced", "authors", "demands"):
        known.check_papers(table)
        known.check_columns(table)
    for table in given.all("constraints", "forced"):
        table.refuse_ids(table.tail, known.fault_of_reviewer)
    for table in given.all("constraints", "forced", "authors"):
        known.check_end(table)


class _Known:
    def __init__(self, given: InputTables) -> None:
        self.key = given.people.key
        self.papers = paper_ids(given.all("papers", "scores"))
        self.persons = given.people.keys(person_ids(given.all("reviewers", "scores")))

    def check_papers(self, table: Table) -> None:
        suspects = (table.head.ids - self.papers) | {paper for paper in table.head.ids if paper[0] == "#"}
        if not suspects:
            return
        loose = {loosely(paper): paper for paper in sorted(self.papers)}

        def fault(paper: str) -> str:
            if paper.startswith("#") and paper[1:] in self.papers:
                return f"{shown(paper)} looks like a row commented out; delete it, or put a space after #"
            if paper in self.papers or not paper:
                return ""
            if meant := loose.get(loosely(paper)):
                return f"the paper {shown(paper)} is not {shown(meant)}, since ids are text; spell them alike"
            parts = _parts(paper)
            several = parts and (parts <= self.papers if " " in paper else not parts.isdisjoint(self.papers))
            return f"{shown(paper)} is a list of papers; give each a row of its own" if several else ""

        table.refuse_ids(table.head, fault)

    def fault_of_reviewer(self, text: str) -> str:
        if self.key(text) in self.persons or self.persons.isdisjoint(map(self.key, _parts(text))):
            return ""
        return f"{shown(text)} holds more than a reviewer's id; give each reviewer a row, with the id alone"

    def check_columns(self, table: Table) -> None:
        """Rows pasted in from a file with the other column order."""
        turned = {text for text in table.tail.ids & self.papers if not is_person(text)}
        if turned:
            table.refuse(
                table.tail.each(turned.__contains__, bool) & table.head.each(is_person, bool),
                lambda row: f"{table.subject(row)} stand the other way round from the other rows; swap them",
            )

    def check_end(self, table: Table) -> None:
        """A row of two ids can lose its end and still be a row. Whole profile ids end in a digit."""
        last = self.key(table.tail[-1]) if table.ends_open and table.value_name is None else ""
        if last and not last[-1].isdigit() and last not in self.persons:
            for whole in sorted(person for person in self.persons if person.startswith(last)):
                cause = f"{shown(last)} may be {shown(whole)} cut off; if the row is whole, end the line"
                raise table.error(cause, -1)


def _parts(text: str) -> set[str]:
    return set(_LIST_MARKS.split(text)) - {"", text}
