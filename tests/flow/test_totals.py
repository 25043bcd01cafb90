from core_matcher.flow.totals import totals_may_fit
from core_matcher.model.amend import amended
from core_matcher.model.pairs import Pairs
from tests import brute_force
from tests.strategies import random_rules, random_venue


def test_totals_refute_only_venues_with_no_valid_assignment():
    refuted = 0
    for seed in range(150):
        plain = random_venue(seed, max_papers=4)
        venue = amended(plain, rules=random_rules(seed, plain, ban=False))
        if not venue.problem.overbooked and not totals_may_fit(venue.problem, Pairs.of()):
            assert not brute_force.valid_assignments(venue), seed
            refuted += bool(brute_force.valid_assignments(plain))
    assert refuted > 10
