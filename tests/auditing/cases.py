"""Venues and assignments that the audit's tests share."""

import numpy as np

from core_matcher.flow.best import best_assignment
from core_matcher.flow.feasibility import valid_assignment
from core_matcher.model.assemble import assemble
from core_matcher.model.pairs import Pairs
from core_matcher.model.scores import Scores, Weighted
from tests.strategies import random_venue


def table_venue(table, *, demand=1, max_load=1, default=0.0, **rules):
    """Reviewer i wrote paper i, unless `authors` says otherwise. NaN leaves a score unlisted."""
    table = np.array(table, float)
    n, m = table.shape
    listed = ~np.isnan(table)
    rules.setdefault("authors", Pairs.of(range(min(n, m)), range(min(n, m))))
    rules.setdefault("allow_zero_scores", True)
    return assemble(
        [f"p{paper:0{len(str(n))}}" for paper in range(n)],
        [f"r{reviewer:0{len(str(m))}}" for reviewer in range(m)],
        [Weighted(Scores.from_columns(*np.nonzero(listed), table[listed], default))],
        demand=demand,
        max_load=max_load,
        **rules,
    )


def two_couples(own=0.9, other=0.3, **rules):
    """Papers 0 and 1 suit each other's authors, and so do 2 and 3. `APART` splits both couples."""
    table = np.full((4, 4), other)
    table[[0, 1, 2, 3], [1, 0, 3, 2]] = own
    return table_venue(table, **rules)


TOGETHER = Pairs.from_lists([[1], [0], [3], [2]])
APART = Pairs.from_lists([[2], [3], [0], [1]])


def dense_venue(seed, n, *, demand=3, max_load=3):
    """The paper's model, with some reviewers in demand everywhere."""
    rng = np.random.default_rng(seed)
    topics = rng.normal(size=(n, 5))
    table = np.exp(topics @ (topics + rng.normal(size=(n, 5))).T / 8 + rng.normal(size=n) / 4)
    return table_venue(table, demand=demand, max_load=max_load)


def random_cases(seeds, **options):
    """Feasible random venues, each with its best assignment and an arbitrary one."""
    for seed in seeds:
        venue = random_venue(seed, **options)
        if (pairs := valid_assignment(venue.problem)) is not None:
            yield venue, pairs | venue.forced
            yield venue, best_assignment(venue.problem).pairs | venue.forced


def by_id(venue, pairs):
    rows = pairs.by_paper(len(venue.papers))
    return {paper: [venue.reviewers[r] for r in row] for paper, row in zip(venue.papers, rows, strict=True)}
