"""TPMS: the assignment with the most total affinity."""

from ..flow.best import Optimum
from ..model.problem import Problem
from .prcore_plus import Goal, Search


def tpms(problem: Problem, baseline: Optimum) -> Optimum:
    """The flow's result, improved where the rules kept it from being exact, and with even loads."""
    search = Search(problem, baseline)
    best = search.baseline
    if baseline.bound is not None:
        best = search.run(Goal(allowance=None), best) or best
    chances = search.evened(best, keep_scores=False)
    return baseline._replace(pairs=chances.pairs, amount=None if baseline.amount is None else chances.amount)
