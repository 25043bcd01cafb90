import numpy as np
from hypothesis import assume, given, settings

from core_matcher.algorithms.prcore_plus.choices import Choices
from core_matcher.algorithms.prcore_plus.swap_chains import WorkingAssignment
from core_matcher.flow.best import best_assignment
from tests import brute_force
from tests.strategies import venues


@settings(max_examples=300)
@given(venues())
def test_lifts_keep_every_rule_and_floor_and_can_be_undone(venue):
    assume(brute_force.valid_assignments(venue))
    problem = venue.problem
    optimum = best_assignment(problem)
    before = problem.paper_scores(optimum.pairs)
    floors = np.where(np.arange(problem.n_papers) % 2, before, before - 10 * venue.scores.scale)
    working = WorkingAssignment(problem, *optimum, Choices(problem, optimum), floors)

    working.floor[0] = int(before[0]) + 1
    lack = working.lift(0, 100)
    scores = brute_force.rules_of(venue).paper_scores(working.pairs())
    assert brute_force.is_valid(venue, working.pairs() | venue.forced)
    assert working.score == scores
    assert (lack == 0) == (scores[0] > before[0])
    assert np.all(scores >= floors)

    working.undo()
    assert working.pairs() == optimum.pairs
