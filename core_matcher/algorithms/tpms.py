"""TPMS: the assignment with the most total affinity."""

from ..flow.best import Optimum
from ..model.pairs import Pairs
from ..model.problem import Problem


def tpms(problem: Problem, baseline: Optimum) -> Pairs:
    """The exact optimum. Every run has it already, as its baseline."""
    return baseline.pairs
