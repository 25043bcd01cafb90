"""The pairs of an earlier round: which can stay, and why the others cannot."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...model.errors import InputError
from ...model.pairs import Pairs
from ...model.venue import Removal, Venue
from ...model.wording import count_of
from .venue_ids import VenueIds, name_of, some_ids


def sort_kept(edges: list[tuple[str, str]], source: Path | str, ids: VenueIds) -> tuple[Venue, Pairs]:
    """The pairs that stay, and the venue with the others listed and with no conflict left on these."""
    venue, edges = ids.venue, sorted(set(edges))
    if not edges:
        raise InputError("there is no pair to keep here; to match from the start, leave it out", source)
    papers = ids.indices("paper", [paper for paper, _ in edges], source)
    reviewers = ids.indices("reviewer", [reviewer for _, reviewer in edges], source)
    inside = (papers >= 0) & (reviewers >= 0)
    given = Pairs.of(papers[inside], reviewers[inside])
    authored, conflicted = given & venue.authors, given & (venue.conflicts - venue.earlier_round)
    barred = dict.fromkeys(conflicted, "the pair is in conflict")
    barred |= dict.fromkeys(authored, "the reviewer is an author of the paper")

    dropped = []
    for (paper, reviewer), p, r in zip(edges, papers.tolist(), reviewers.tolist(), strict=True):
        reason = "the paper has left" if p < 0 else "the reviewer has left" if r < 0 else barred.get((p, r))
        if reason:
            dropped.append(Removal(paper, reviewer, reason))
    kept = given - conflicted - authored
    _warn_of_dropped(dropped, len(edges), source, ids)
    _warn_of_excess(kept, ids)
    _warn_of_unscored(kept, ids)
    return replace(
        venue,
        conflicts=venue.conflicts - kept,
        earlier_round=venue.earlier_round - kept,
        dropped=tuple(dropped),
    ), kept


def _warn_of_dropped(dropped: list[Removal], total: int, source: Path | str, ids: VenueIds) -> None:
    if not dropped:
        return
    reasons = Counter(removal.reason for removal in dropped)
    why = ", ".join(f"{times:,} because {reason}" for reason, times in sorted(reasons.items()))
    text = f"{name_of(source)}: {len(dropped):,} of {count_of(total, 'pair')} cannot stay: {why}."
    if gone := [r.reviewer for r in dropped if ids.reviewer(r.reviewer) < 0 and "@" in r.reviewer]:
        text += f" If {gone[0]} still reviews under another id, give an aliases file."
    ids.warn("dropped_pairs", text)


def _warn_of_excess(kept: Pairs, ids: VenueIds) -> None:
    venue, fixed = ids.venue, kept | ids.venue.forced
    if len(over := np.flatnonzero(fixed.per_reviewer(len(venue.reviewers)) > venue.max_load)):
        who = some_ids(venue.reviewers, over, "reviewer")
        text = f"The kept pairs pass the maximum load of {who}. They keep their papers and get no more."
        ids.warn("kept_over_load", text)
    if len(over := np.flatnonzero(fixed.per_paper(len(venue.papers)) > venue.demand)):
        which = some_ids(venue.papers, over, "paper")
        ids.warn("kept_over_demand", f"The kept pairs pass the demand of {which}. They all stay.")


def _warn_of_unscored(kept: Pairs, ids: VenueIds) -> None:
    """Someone who is taken out of the scores alone is still in the venue if a conflict names them."""
    venue = ids.venue
    scored = venue.scores.pairs.per_reviewer(len(venue.reviewers)) > 0
    if not venue.scores.default and len(unscored := kept.reviewer[~scored[kept.reviewer]]):
        ids.warn(
            "kept_without_scores",
            f"No score is given for {some_ids(venue.reviewers, unscored, 'reviewer')}, whose pairs are kept. "
            "If they have left, give a list of reviewers without them.",
        )
