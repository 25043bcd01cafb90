"""Adding rules, probability limits and kept pairs to an assembled venue."""

from dataclasses import replace

import numpy as np

from .chances import Chances
from .pairs import Pairs
from .rules import Rules
from .scores import Scores
from .venue import Venue


def amended(
    venue: Venue, *, rules: Rules | None = None, limits: Chances | None = None, kept: Pairs | None = None
) -> Venue:
    """`kept` must hold no conflict and no author. Demands and maximum loads rise to hold it."""
    if kept is not None and len(kept := kept - venue.forced):
        fixed, scores, listed = kept | venue.forced, venue.scores, venue.scores.pairs | kept
        venue = replace(
            venue,
            kept=kept,
            scores=scores
            if len(listed) == len(scores.pairs)
            else Scores(listed, scores.of(listed), scores.default),
            demand=np.maximum(venue.demand, fixed.per_paper(len(venue.papers))),
            max_load=np.maximum(venue.max_load, fixed.per_reviewer(len(venue.reviewers))),
        )
    if limits is not None and limits.amount.min(initial=limits.default) < limits.unit:
        venue = replace(venue, limits=limits.with_certain(venue.forced | venue.kept))
    return replace(venue, rules=rules) if rules else venue
