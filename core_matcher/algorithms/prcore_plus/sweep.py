"""Peeling that repairs as it goes: reviewers leave the pool one by one, and their papers are lifted first."""

from collections.abc import Callable
from heapq import heappop, heappush

import numpy as np

from ...flow.floors import NO_FLOOR
from ...model.arrays import Floats
from ...model.problem import Problem
from ...model.progress import advance
from .choices import Choice
from .swap_chains import WorkingAssignment

NEAR, FAR = 300, 20_000
"""How many reviewers a search may visit, while other exits remain and when none does."""
_PLAIN_SHORTFALL = 0.1  # prices alone can make a lift look free


class Sweep:
    """Builds a peeling order and an assignment that fits it, together.

    The next reviewer to leave is the one whose papers cost least to lift, for each short paper that is
    waiting for them to go. Their papers then keep their outside options as floors. Papers still in play
    have no such floor, so chains may take from them: their own options only fall from here on.
    """

    def __init__(
        self, problem: Problem, working: WorkingAssignment, urgency: Floats, overhead: float, allowance: int
    ) -> None:
        """`overhead` is added to the cost of every exit. A paper may stay short by `allowance`."""
        n, m = problem.n_papers, problem.n_reviewers
        self.option = [NO_FLOOR] * n
        """Each paper's outside option at its place in the order."""
        self.culprits: set[int] = set()
        """Reviewers who should have left sooner: a paper that wanted them was left short."""
        self._problem, self._working = problem, working
        self._urgency: list[float] = urgency.tolist()
        self._overhead, self._allowance = overhead, allowance
        self._authors, self._papers = problem.authors.by_paper(n), problem.authors.by_reviewer(m)
        self._pool = problem.authors.per_reviewer(m) > 0
        self._in_play = [bool(authors) for authors in self._authors]
        self._cost = [0.0] * n
        self._wanted: list[list[int]] = [[] for _ in range(n)]
        self._waiting: list[set[int]] = [set() for _ in range(m)]
        self._queue: list[tuple[float, int]] = []
        self._stuck: dict[int, int] = {}
        self._exits = 0

    def run(self, go_on: Callable[[], bool]) -> bool:
        """Returns False if `go_on` ended it first. The working is valid either way."""
        for paper in range(self._problem.n_papers):
            self._review(paper)
        while go_on():
            if self._queue:
                rank, reviewer = heappop(self._queue)
                if self._waiting[reviewer] and reviewer not in self._stuck:
                    if self._rank(reviewer) > rank:
                        self._enqueue(reviewer)
                    else:
                        self._exit(reviewer, forced=False)
            elif stuck := [reviewer for reviewer in self._stuck if self._waiting[reviewer]]:
                self._exit(min(stuck, key=self._stuck.__getitem__), forced=True)
            else:
                self._finish()
                return True
        return False

    def _finish(self) -> None:
        """No paper is short, so any order works. Dear reviewers go first, which leaves the most slack."""
        rest = np.flatnonzero(self._pool)
        for reviewer in rest[np.argsort(-np.array(self._working.price)[rest], kind="stable")].tolist():
            for paper in self._papers[reviewer]:
                if self._in_play[paper]:
                    self.option[paper], self._in_play[paper] = self._outside(paper)[0], False
            self._pool[reviewer] = False

    def _outside(self, paper: int) -> tuple[int, list[Choice]]:
        demand = len(self._working.team[paper])
        reviewers, scores = (column.tolist() for column in self._problem.best(paper, demand, self._pool))
        if len(scores) < demand:
            return NO_FLOOR, []
        return sum(scores), list(zip(scores, reviewers, strict=True))

    def _review(self, paper: int) -> None:
        """Bring a paper's cost, and the reviewers that it waits for, up to date."""
        working, before = self._working, self._cost[paper]
        option, team = self._outside(paper) if self._in_play[paper] else (NO_FLOOR, [])
        shortfall = option - self._allowance - working.score[paper]
        for reviewer in self._wanted[paper]:
            self._waiting[reviewer].remove(paper)
        old, self._wanted[paper], self._cost[paper] = self._wanted[paper], [], 0
        if shortfall > 0:
            now = working.score[paper] - sum(working.price[reviewer] for reviewer in working.team[paper])
            then = option - sum(working.price[reviewer] for _, reviewer in team)
            share = shortfall / (shortfall + self._allowance)
            self._cost[paper] = max(now - then, 0) * share + _PLAIN_SHORTFALL * shortfall
            self._wanted[paper] = [reviewer for _, reviewer in team]
        for reviewer in self._wanted[paper]:
            self._waiting[reviewer].add(paper)
            if reviewer not in old:
                self._enqueue(reviewer)
        if self._cost[paper] < before:
            for author in self._authors[paper]:
                self._stuck.pop(author, None)
                self._enqueue(author)

    def _rank(self, reviewer: int) -> float:
        cost = self._overhead + sum(self._cost[paper] for paper in self._papers[reviewer])
        return cost / (len(self._waiting[reviewer]) * self._urgency[reviewer])

    def _enqueue(self, reviewer: int) -> None:
        if self._waiting[reviewer]:
            heappush(self._queue, (self._rank(reviewer), reviewer))

    def _exit(self, reviewer: int, *, forced: bool) -> None:
        """Lift a reviewer's papers and let them go. Unless forced, do nothing if one cannot be lifted."""
        working = self._working
        floors = {paper: working.floor[paper] for paper in self._papers[reviewer] if self._in_play[paper]}
        for paper, floor in floors.items():
            option, team = self._outside(paper)
            self.option[paper] = option
            working.floor[paper] = max(floor, option - self._allowance, min(option, working.score[paper]))
            if self._cost[paper]:
                working.choices.add(paper, team)
        for paper in floors:
            lack = working.lift(paper, FAR if forced else NEAR)
            if lack and not forced:
                working.undo()
                for other, floor in floors.items():
                    working.floor[other] = floor
                self._stuck[reviewer] = lack
                return
            if lack:
                self.culprits |= {reviewer, *working.out_of_reach}
        self._stuck.pop(reviewer, None)
        self._pool[reviewer] = False
        self._exits += 1
        if not self._exits % 200:
            advance("PRCorePlus", self._exits, self._exits + int(self._pool.sum()))
        for paper in floors:
            self._in_play[paper] = False
        for paper in sorted({*floors, *self._waiting[reviewer], *working.commit()}):
            self._review(paper)
