import numpy as np
import pytest

import core_matcher
from tests import brute_force
from tests.strategies import random_venue


def loads(venue, pairs):
    return pairs.per_reviewer(len(venue.reviewers))


def test_among_the_best_assignments_it_has_the_most_even_loads():
    mattered = 0
    for seed in range(150):
        venue = random_venue(seed, forced=False)
        welfares = [
            (brute_force.welfare(venue, pairs), pairs) for pairs in brute_force.valid_assignments(venue)
        ]
        if welfares:
            most = max(welfare for welfare, _ in welfares)
            spreads = {(loads(venue, pairs) ** 2).sum() for welfare, pairs in welfares if welfare == most}
            result = core_matcher.match(venue, "TPMS", search_effort=0)
            assert (result.welfare, (loads(venue, result.audit.pairs) ** 2).sum()) == (most, min(spreads))
            mattered += len(spreads) > 1
    assert mattered >= 5


@pytest.mark.parametrize("solver", ["TPMS", "PRCorePlus"])
def test_with_bids_alone_nobody_idles_while_others_are_full(solver):
    rng = np.random.default_rng(0)
    bids = rng.choice([0, 0.5, 1], (300, 240), p=[0.97, 0.01, 0.02]) * (rng.random(240) < 0.6)
    authors = rng.random(bids.shape) < 0.008
    venue = core_matcher.build_venue(bids, authors=authors, max_load=5, allow_zero_scores=True)
    result = core_matcher.match(venue, solver, search_effort=0)
    assert loads(venue, result.audit.pairs).min() >= 1
