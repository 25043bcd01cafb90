"""Warnings of inputs that can be read, but that probably do not say what the chair means."""

from collections import defaultdict

import numpy as np

from ...model.arrays import Mask
from ...model.pairs import Pairs
from ...model.venue import Notice
from ...model.wording import count_of, some_of
from ..identity.input_tables import InputTables
from ..identity.roster import Placed, Roster
from ..tables.table import Table, paper_ids, person_ids

_FEW = 3  # fewer other reviewers than this show no pattern
_NEARLY_ALL = 0.9


class LookAlikes:
    """Ids that differ only in case or in the tilde may be two people, or one. So the pair is barred."""

    def __init__(self, given: InputTables, roster: Roster) -> None:
        self.roster = roster
        self.real = roster.people.keys(person_ids(given.all("reviewers", "scores")))
        self.by_look: dict[str, list[int]] = defaultdict(list)
        for key, at in roster.reviewer_index.items():
            if key in self.real:
                self.by_look[_folded(key)].append(at)

    def pairs(self, placed: Placed, rows: Mask) -> Pairs:
        table, roster = placed.table, self.roster
        strangers = table.tail.ids - self.real
        keys = {text: key for text in strangers if (key := roster.people.key(text)) not in self.real}
        alike = {text: same for text, key in keys.items() if (same := self.by_look.get(_folded(key)))}
        if not alike:
            return Pairs.of()
        found = np.flatnonzero(
            rows & (placed.paper >= 0) & table.tail.each(alike.__contains__, bool)
        ).tolist()
        pairs = [(placed.paper[row], reviewer) for row in found for reviewer in alike[table.tail[row]]]
        if pairs:
            names = sorted(
                {f"{table.tail[row]} and {roster.reviewers[alike[table.tail[row]][0]]}" for row in found}
            )
            text = f"{table.name}: {some_of(names, 3)} look alike."
            text += f" To be safe, {count_of(len(pairs), 'pair')}"
            roster.notices.append(
                Notice("look_alike_ids", f"{text} barred; if they are one person, give an alias.")
            )
        return Pairs.of(*zip(*pairs, strict=True))


def _folded(key: str) -> str:
    return key.removeprefix("~").casefold()


def note_unscored(roster: Roster, scored: list[Table]) -> None:
    if not any(map(len, scored)):
        return
    papers = set(roster.papers) - paper_ids(scored)
    keys = set(roster.reviewer_index) - roster.people.keys(person_ids(scored))
    reviewers = [roster.reviewers[roster.reviewer_index[key]] for key in keys]
    for noun, ids in (("paper", sorted(papers)), ("reviewer", sorted(reviewers))):
        if ids:
            text = f"No score file mentions {count_of(len(ids), noun)} of the venue: {some_of(ids)}."
            roster.notices.append(Notice(f"unscored_{noun}s", text))


def note_stale_conflicts(conflicts: Pairs, roster: Roster) -> None:
    """Conflicts are computed once, so someone who joined later has none."""
    free = [roster.reviewers[at] for at in np.flatnonzero(conflicts.per_reviewer(len(roster.reviewers)) == 0)]
    others = len(roster.reviewers) - 1
    if free and others >= _FEW and len(roster.reviewers) - len(free) >= _NEARLY_ALL * others:
        text = (
            f"Conflicts may be stale: nearly every reviewer has some, but there is none for {some_of(free)}."
        )
        roster.notices.append(Notice("stale_conflicts", f"{text} Compute them again if these joined late."))
