"""What the searches for a blocking set work on, and how their effort is counted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Ints, Mask, sum_by
from ..model.pairs import Pairs
from ..model.problem import Problem
from .peeling import Peeler


@dataclass(frozen=True)
class Search:
    coalition: Pairs | None
    """Who would review what in a blocking set, if one was found."""
    complete: bool
    """Whether the question is settled: with no coalition, that none exists."""


@dataclass
class Budget:
    """Work that may still be done. It is counted, never timed, so that results repeat."""

    left: float
    parent: Budget | None = None

    def spend(self, amount: float) -> None:
        self.left -= amount
        if self.parent is not None:
            self.parent.spend(amount)

    def part(self, most: float) -> Budget:
        """An allowance out of this budget. What it does not spend stays here."""
        return Budget(min(most, self.left), self)

    def __bool__(self) -> bool:
        return self.left > 0


class Contenders:
    """Some papers, the score that each must reach, and the reviewing authors who could take it there."""

    def __init__(self, problem: Problem, target: Ints, papers: Ints) -> None:
        """The most promising of `papers` come first."""
        self.problem, self.target, self.papers = problem, target, papers
        self.authors = problem.authors.where(np.isin(problem.authors.paper, papers))
        self.pool: Mask = self.authors.per_reviewer(problem.n_reviewers) > 0

    def first(self, count: int) -> Contenders:
        """What peeling leaves of the first papers."""
        papers = self.papers[:count]
        left = Peeler(self.problem, self.target - 1, papers).settle()
        return Contenders(self.problem, self.target, papers[np.isin(papers, left)])

    def surplus(self) -> Ints:
        """For each paper, the reviews that its authors can give less those that it needs.

        A set's authors can spare no more than the sum of these.
        """
        problem = self.problem
        given = sum_by(self.authors.paper, problem.max_load[self.authors.reviewer], problem.n_papers)
        return (given - problem.demand)[self.papers]

    def options(self, paper: int, most: int) -> tuple[Ints, Ints]:
        """The reviewers who are in some panel that reaches the target, and their scores, best first.

        At most `most` are listed, beyond the paper's demand.
        """
        demand = int(self.problem.demand[paper])
        reviewers, scores = self.problem.best(paper, demand + most, self.pool)
        if not 0 < demand <= len(scores):
            return reviewers[:0], scores[:0]
        least = self.target[paper] - scores[: demand - 1].sum()
        count = np.count_nonzero(scores >= least) if scores[demand - 1] >= least else 0
        return reviewers[:count], scores[:count]
