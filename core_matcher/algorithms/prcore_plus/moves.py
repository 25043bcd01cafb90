"""The moves of PRCorePlus on one venue. Each turns an assignment into a measured candidate."""

from dataclasses import dataclass

import numpy as np

from ...auditing.peeling import peel
from ...flow.best import Optimum
from ...flow.floors import NO_FLOOR
from ...model.arrays import Floats, Ints
from ...model.pairs import Pairs
from ...model.problem import Problem
from ..prcore import prcore
from ..stop import Stop
from .choices import Choices
from .polish import polish
from .swap_chains import WorkingAssignment
from .sweep import FAR, NEAR, Sweep

_LEVEL_STEPS = 14


@dataclass(frozen=True, eq=False)
class Candidate:
    pairs: Pairs
    prices: Ints
    scores: Ints
    option: Ints | None
    """Outside options along the order that it was built for, if a sweep finished one."""
    gap: int
    worst: int
    loss: float
    """The share of the best welfare that it gives up."""


class Moves:
    def __init__(self, problem: Problem, optimum: Optimum, seed: int, stop: Stop) -> None:
        self.problem, self.stop, self.rng = problem, stop, np.random.default_rng(seed)
        self._seed = seed
        self.effort = 0
        """Roughly, the reviewers visited so far. It bounds each stage, so that a seed gives one result."""
        self.budget = min(400 * problem.n_papers, 100_000 + 20 * problem.n_papers)
        self._choices = Choices(problem, optimum)
        self._spread = float(optimum.prices.std())
        scores = problem.score_of(optimum.pairs)
        self._best, self._size = int(scores.sum()), max(int(np.abs(scores).sum()), 1)
        self.baseline = self.measure(*optimum[:2])

    def measure(self, pairs: Pairs, prices: Ints, option: Ints | None = None) -> Candidate:
        problem = self.problem
        scores = problem.paper_scores(pairs)
        gap = 0 if option is not None and np.all(scores >= option) else peel(problem, scores).gap
        totals = (scores + problem.forced_score)[problem.reviewed]
        worst = int(totals.min()) if len(totals) else 0
        return Candidate(pairs, prices, scores, option, gap, worst, self._loss(int(scores.sum())))

    def trade(self) -> Candidate:
        return self.measure(prcore(self.problem, self._seed), self.baseline.prices)

    def sweep(
        self, start: Candidate, level: int, urgency: Floats, overhead: float, allowance: int = 0
    ) -> tuple[Candidate, set[int]]:
        """Repair `start`, keeping each paper at `level`. Also returns the sweep's culprits."""
        working = self._working(start, np.minimum(self._level_floors(level), start.scores))
        sweep = Sweep(self.problem, working, urgency, overhead * self._spread, allowance)
        finished = sweep.run(lambda: working.work < self.budget and not self.stop())
        return self._close(working, np.array(sweep.option) if finished else None), sweep.culprits

    def with_order(self, candidate: Candidate) -> Candidate:
        """The same assignment with a fresh order: a sweep takes the exits that need no lift first."""
        urgency = self.rng.lognormal(0, 1, self.problem.n_reviewers)
        ordered = self.sweep(candidate, candidate.worst, urgency, 0, candidate.gap)[0]
        return ordered if ordered.gap <= candidate.gap else candidate

    def polish(self, candidate: Candidate, level: int, wish: Pairs) -> Candidate:
        arcs = self.problem.top(self.problem.demand + 4) | self._choices.offered()
        need = self._needs(candidate, level)
        start = Optimum(candidate.pairs, candidate.prices)
        return self.measure(*polish(self.problem, start, need, wish, arcs, self.rng)[:2], candidate.option)

    def top_up(self, candidate: Candidate, goal: Ints, turn: Ints, most_loss: float) -> Candidate:
        """Lift papers towards `goal`, lowest `turn` first, while the loss stays under `most_loss`."""
        working = self._working(candidate, self._needs(candidate, candidate.worst))
        papers = np.argsort(turn, kind="stable")
        for paper in papers[(goal > candidate.scores)[papers]].tolist():
            if working.work > self.budget // 2 or self.stop():
                break
            floor, working.floor[paper] = working.floor[paper], int(goal[paper])
            working.lift(paper, NEAR)
            if self._loss(working.welfare) > most_loss:
                working.undo()
            working.commit()
            working.floor[paper] = max(floor, min(working.floor[paper], working.score[paper]))
        return self._close(working, candidate.option)

    def raise_worst(self, start: Candidate, ceiling: int, most_loss: float, *, keep_core: bool) -> Candidate:
        """Bisect for the highest level, up to `ceiling`, to which every paper can be lifted."""
        floors = self._needs(start, NO_FLOOR) if keep_core else self._level_floors(NO_FLOOR)
        working, low, high = self._working(start, floors), start.worst, ceiling
        for step in range(_LEVEL_STEPS):
            if low >= high or self.stop():
                break
            level = high if not step else (low + high + 1) // 2
            working.floor = np.maximum(floors, self._level_floors(level)).tolist()
            lack = np.subtract(working.floor, working.score)
            neediest = np.argsort(-lack, kind="stable")[: np.count_nonzero(lack > 0)].tolist()
            prices, allowed = working.price.copy(), working.work + self.budget // 4
            if any(
                working.lift(paper, FAR) or self._loss(working.welfare) > most_loss or working.work > allowed
                for paper in neediest
            ):
                working.undo()
                working.price, high = prices, level - 1
            else:
                working.commit()
                low = level
        return self._close(working, start.option if keep_core else None)

    def _needs(self, candidate: Candidate, level: int) -> Ints:
        """A paper that has its outside option keeps it, and one that is short sinks no further."""
        option = candidate.scores if candidate.option is None else candidate.option
        return np.minimum(np.maximum(option, self._level_floors(level)), candidate.scores)

    def _level_floors(self, level: int) -> Ints:
        return np.where(self.problem.reviewed, level - self.problem.forced_score, NO_FLOOR)

    def _loss(self, welfare: int) -> float:
        return (self._best - welfare) / self._size

    def _working(self, start: Candidate, floors: Ints) -> WorkingAssignment:
        return WorkingAssignment(self.problem, start.pairs, start.prices, self._choices, floors)

    def _close(self, working: WorkingAssignment, option: Ints | None) -> Candidate:
        self.effort += working.work + 3 * self.problem.n_papers
        return self.measure(working.pairs(), np.array(working.price), option)
