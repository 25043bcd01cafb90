"""What a chair may want to mend by hand. Under a lottery, this is about the draw."""

from dataclasses import dataclass

import numpy as np

from ..auditing.audit import Audit
from ..model.arrays import Floats, Ints
from ..model.pairs import Pairs
from . import measures


@dataclass(frozen=True, eq=False)
class Attention:
    scores: Floats
    """Each paper's score from the reviewers that it was given."""
    levels: Floats
    """What papers are compared by: that score or, where demands differ, the score per reviewer."""
    loads: Ints
    lowest: Ints
    """The papers that have reviewers, by their level, the lowest first."""
    badly_served: Ints
    """Those that fall short of the median by more than half of it."""
    median: float
    per_reviewer: bool
    zero_pairs: Pairs
    """Pairs that score 0 or less, unless the chair forced them."""
    idle: Ints
    """Reviewers who could take a paper, and have none."""

    @classmethod
    def of(cls, audit: Audit) -> "Attention":
        venue, pairs = audit.venue, audit.pairs
        scores = measures.totals(audit, pairs.paper, len(venue.papers))
        loads, sizes = pairs.per_reviewer(len(venue.reviewers)), pairs.per_paper(len(venue.papers))
        papers = np.flatnonzero(sizes)
        per_reviewer = len(set(sizes[papers].tolist())) > 1
        levels = scores / np.maximum(sizes, 1) if per_reviewer else scores
        lowest = papers[np.argsort(levels[papers], kind="stable")]
        median = float(levels[lowest[(len(lowest) - 1) // 2]]) if len(lowest) else 0.0
        return cls(
            scores=scores,
            levels=levels,
            loads=loads,
            lowest=lowest,
            badly_served=lowest[levels[lowest] < median - abs(median) / 2],
            median=median,
            per_reviewer=per_reviewer,
            zero_pairs=pairs.where(measures.pair_scores(audit) <= 0) - venue.forced,
            idle=np.flatnonzero((loads == 0) & (venue.max_load > 0)),
        )
