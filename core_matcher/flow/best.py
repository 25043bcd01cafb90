"""The exact best assignment: solve on a few arcs, add the pairs that price in, and repeat."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InternalError, NoSolutionError
from ..model.pairs import Pairs
from ..model.problem import Problem
from .estimate import estimate
from .feasibility import valid_assignment
from .floors import NO_FLOOR, Floors
from .pricing import priced_in
from .transport import Transport

_SPARE_ARCS = 8
_LARGE = 1_500_000  # from this many scores on, an estimate costs less than the rounds that it saves
_INFEASIBLE = "the venue has no valid assignment"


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
    """The valid assignment with the most welfare, less penalties. `start` holds pairs worth trying."""
    if problem.overbooked:
        raise NoSolutionError(_INFEASIBLE)
    network, rng = Transport(problem, floors), np.random.default_rng(0)
    if len(problem.listed) >= _LARGE and (guess := estimate(problem, _SPARE_ARCS + 4)):
        arcs, duals = guess.pairs, (guess.value[network.chains.paper], guess.price)
    else:
        arcs, duals = problem.top(problem.demand + _SPARE_ARCS), None
    if start is not None:
        arcs |= start
    solved = network.solve(arcs, duals)
    if solved is None:
        valid = valid_assignment(problem, arcs)
        if valid is None:
            raise NoSolutionError(_INFEASIBLE)
        arcs |= valid
        solved = network.solve(arcs, duals)
    while solved is not None:
        value, price = solved.duals
        missed = priced_in(problem, network.chains, value, price, arcs, _SPARE_ARCS, rng)
        if not len(missed):
            return Optimum(solved.pairs, price)
        arcs |= missed
        solved = network.solve(arcs, (value, price))
    raise InternalError("the flow lost a valid assignment")
