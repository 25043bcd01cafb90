"""The exact best flow: solve on a few arcs, add the pairs that price in, and repeat."""

import numpy as np

from ..model.arrays import Ints
from ..model.errors import InternalError, NoSolutionError
from ..model.pairs import Pairs
from ..model.problem import Problem
from .cells import Tolls
from .estimate import estimate
from .feasibility import valid_assignment
from .limited import arcs_needed, usual_limit
from .pricing import priced_in
from .transport import Duals, Ration, Solved, Transport, dwarfing_scores

_SPARE_ARCS = 8
_LARGE = 1_500_000  # from this many scores on, an estimate costs less than the rounds that it saves
INFEASIBLE = "the venue has no valid assignment"


class ExactFlow:
    """A network, and the arcs that have proved useful in it so far."""

    def __init__(self, network: Transport, start: Pairs | None = None) -> None:
        self.network, self.problem = network, network.problem
        self.rng, problem = np.random.default_rng(0), network.problem
        self._most = min(round(_SPARE_ARCS / usual_limit(problem)), problem.n_reviewers)
        self._near: Duals | None = None
        if len(problem.listed) >= _LARGE and (guess := estimate(problem, _SPARE_ARCS + 4)):
            self.arcs, self._near = guess.pairs, Duals(guess.value[network.chains.paper], guess.price)
        else:
            self.arcs = problem.top(arcs_needed(problem) + _SPARE_ARCS)
        if start is not None:
            self.arcs |= start

    def best(self) -> Solved:
        """The flow with the most affinity among those that break the nested soft groups least."""
        network, least = self.network, None
        if self.problem.bounds or self.problem.ban:
            network.penalty = 2 * spread(self.problem)
        while True:
            solved = self.converge()
            breach = self.breach(solved)
            least = self._least_breach(solved) if least is None else least
            if breach == least:
                return solved
            # The best flow under a penalty is the answer as soon as no flow breaks less.
            network.penalty *= 8

    def converge(self, tolls: Tolls | None = None) -> Solved:
        """The best flow on all pairs, when they pay `tolls`."""
        while True:
            solved = self.solve(tolls)
            if not self.widen(solved.duals, tolls):
                return solved

    def solve(self, tolls: Tolls | None = None, ration: Ration | None = None) -> Solved:
        """The best flow on the arcs so far. If they admit none, they first get some that do."""
        solved = self.network.solve(self.arcs, self._near, self._scores(tolls), ration)
        if solved is None:
            valid = valid_assignment(self.problem, self.arcs)
            if valid is None:
                raise NoSolutionError(INFEASIBLE)
            self.arcs |= valid
            solved = self.network.solve(self.arcs, self._near, self._scores(tolls), ration)
        if solved is None:
            raise InternalError("the flow lost a valid assignment")
        self._near = solved.duals
        return solved

    def widen(self, duals: Duals, tolls: Tolls | None = None) -> int:
        """Add pairs that gain, and say how many."""
        if tolls is not None:
            duals = duals._replace(tolls=(*duals.tolls, tolls))
        missed = priced_in(self.problem, self.network.chains, duals, self.arcs, self._most, self.rng)
        self.arcs |= missed
        return len(missed)

    def affinity(self, solved: Solved) -> float:
        return float(self.problem.score_of(solved.pairs) @ (solved.amount / self.problem.unit))

    def breach(self, solved: Solved) -> int:
        """How far a flow is out of the bounds of the nested groups, in the problem's unit."""
        nesting = self.network.nesting
        if nesting is None or not nesting.bounds.soft.any():
            return 0
        cells, excess = nesting.bounds.breaches(solved.pairs, solved.amount, self.problem.unit)
        return int(np.abs(excess[~nesting.crossing[cells.reviewer]]).sum())

    def _least_breach(self, solved: Solved) -> int:
        if not self.breach(solved):
            return 0
        counting = Transport(self.problem)
        while True:
            least = counting.solve(self.arcs, score=np.zeros(len(self.arcs), np.int64))
            if least is None:
                raise InternalError("the flow lost a valid assignment")
            if not self.breach(least) or not self.widen(dwarfing_scores(least.duals)):
                return self.breach(least)

    def _scores(self, tolls: Tolls | None) -> Ints:
        score = self.problem.score_of(self.arcs)
        return score if tolls is None else score - tolls.of(self.arcs)


def spread(problem: Problem) -> int:
    """The distance from the lowest score to the highest."""
    scores, default = problem.listed_score, problem.default or 0
    return max(int(scores.max(initial=default) - scores.min(initial=default)), 1)
