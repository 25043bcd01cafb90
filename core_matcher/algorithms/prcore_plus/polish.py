"""Winning back welfare by a flow that keeps every paper at or above what it needs."""

import numpy as np

from ...flow.best import Optimum
from ...flow.floors import Floors
from ...flow.transport import Duals, Transport
from ...model.arrays import Ints, offsets, sum_by
from ...model.errors import InternalError
from ...model.pairs import Pairs
from ...model.problem import Problem

_AMPLE = 1 << 44  # more slack than any paper can use


def polish(
    problem: Problem, start: Optimum, need: Ints, wish: Pairs, arcs: Pairs, rng: np.random.Generator
) -> Optimum:
    """The best assignment on `arcs` under floors that `start` meets and that add up to each paper's `need`.

    Welfare can only rise. Slack goes first where it lets a paper take its scores in `wish`.
    """
    network = Transport(problem, Floors(_split_slack(problem, start.pairs, need, wish, rng), None))
    near = Duals(start.values(problem)[network.chains.paper], start.prices)
    solved = network.solve(arcs | start.pairs | wish, near)
    if solved is None:
        raise InternalError("an assignment does not meet its own floors")
    return Optimum(solved.pairs, solved.duals[1])


def _split_slack(problem: Problem, pairs: Pairs, need: Ints, wish: Pairs, rng: np.random.Generator) -> Ints:
    n, paper = problem.n_papers, pairs.paper
    now = Floors.at(problem, pairs, 0).levels
    slack = np.clip(sum_by(paper, now, n) - need, 0, _AMPLE)

    turn = np.lexsort((rng.random(len(paper)), paper))
    asked = np.maximum(now - Floors.at(problem, wish, 0).levels, 0)[turn]
    taken = np.cumsum(asked) - asked
    taken -= taken[offsets(problem.demand)[paper]]
    cut = np.zeros(len(paper), np.int64)
    cut[turn] = np.clip(slack[paper] - taken, 0, asked)

    # The rest goes mostly onto one slot: spread evenly, it would seldom admit another reviewer.
    weight = 1 + (1000 * rng.random(len(paper)) ** 4).astype(np.int64)
    cut += (slack - sum_by(paper, cut, n))[paper] * weight // sum_by(paper, weight, n)[paper]
    levels = now - cut
    return levels[np.lexsort((-levels, paper))]
