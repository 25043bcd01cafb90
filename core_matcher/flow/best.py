"""The best assignment, or the best lottery, that keeps a problem's rules."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.errors import NoSolutionError
from ..model.pairs import Pairs
from ..model.problem import Problem
from .exact import INFEASIBLE, ExactFlow
from .floors import NO_FLOOR, Floors
from .limited import without_zero_limits
from .transport import Transport


class Optimum(NamedTuple):
    pairs: Pairs
    prices: Ints
    """What one more review from each reviewer would be worth."""
    amount: Ints | None = None
    """Under probability limits, each pair's probability in the problem's unit."""
    bound: float | None = None
    """Where the rules kept this from being proved the best: a welfare, in score units, that none can pass."""

    def values(self, problem: Problem) -> Ints:
        """What each paper's least useful reviewer brings it, less their price."""
        value = np.full(problem.n_papers, -NO_FLOOR)
        np.minimum.at(
            value, self.pairs.paper, problem.score_of(self.pairs) - self.prices[self.pairs.reviewer]
        )
        return value


def best_assignment(problem: Problem, floors: Floors | None = None, start: Pairs | None = None) -> Optimum:
    """The valid assignment with the most affinity, less penalties. `start` holds pairs worth trying."""
    if problem.overbooked:
        raise NoSolutionError(INFEASIBLE)
    solved = ExactFlow(Transport(without_zero_limits(problem), floors), start).best()
    return Optimum(solved.pairs, solved.duals.price, None if problem.limits is None else solved.amount)
