"""The stages of PRCorePlus, and what each one is willing to pay."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...flow.best import Optimum
from ...flow.floors import NO_FLOOR
from ...model.arrays import Floats
from ...model.pairs import Pairs
from ...model.problem import Problem
from ..stop import Stop
from .exact_fallback import exact_fallback
from .moves import Candidate, Moves

# Shares of the best welfare. A certificate has no such limit: the core comes first.
GOOD = 0.003
GOOD_ENOUGH = 0.0045  # once `_PATIENCE` is spent
WORTH_A_POLISH = 0.001
TOP_UP_LOSS = 0.005
NARROWING_LOSS = 0.01
PROTECTION_LOSS = 0.02

WORST_OFF = 0.05  # the share of papers that `protect_worst` looks after

# Low overheads save welfare; high ones get sought-after reviewers out of the pool early.
_OVERHEADS = (0.03, 0.0, 0.3, 0.1, 1.0)
_PATIENCE = 100_000
_SWEEPS = 20
_NARROWINGS = 16
_POLISHES = 4
_REORDERINGS = 12
_PROTECTIONS = 5


def prcore_plus(
    problem: Problem,
    baseline: Optimum,
    seed: int = 0,
    *,
    protect_worst: bool = False,
    stop: Stop | None = None,
    baseline_in_core: bool = False,
) -> Pairs:
    """A valid assignment, certified to be in the core if one is found, with no larger gap than `baseline`."""
    moves = Moves(problem, baseline, seed, stop or Stop())
    best = traded = moves.baseline
    if best.gap and not moves.stop():
        traded = moves.trade()
        best = _repair(moves, traded)
    if best.gap and not moves.stop():
        best = _narrow(moves, best)
    if protect_worst and problem.reviewed.any() and not moves.stop():
        best = _protect(moves, best)
    return exact_fallback(moves, best, traded).pairs if best.gap and not moves.stop() else best.pairs


def _rank(moves: Moves, candidate: Candidate) -> tuple[bool, bool, int, int, float]:
    """Lowest is best. Short of the core, a narrower gap is worth only so much welfare, once it is halved."""
    baseline = moves.baseline
    dear = candidate.gap and candidate.loss > NARROWING_LOSS
    gap = max(candidate.gap, baseline.gap // 2) if dear else candidate.gap
    sunk = max(baseline.worst - candidate.worst, 0)
    return candidate.gap > 0, candidate.gap > baseline.gap, sunk, gap, candidate.loss


def _cheap(moves: Moves, candidate: Candidate) -> bool:
    return candidate.loss <= (GOOD if moves.effort < _PATIENCE else GOOD_ENOUGH)


def _repair(moves: Moves, traded: Candidate) -> Candidate:
    """Seek a certificate from the baseline, which is cheap but may fail, then from the trades."""
    baseline, rank = moves.baseline, partial(_rank, moves)

    def restored(candidate: Candidate) -> Candidate:
        if candidate.worst < baseline.worst:
            candidate = moves.raise_worst(candidate, baseline.worst, np.inf, keep_core=True)
        return _polished(moves, candidate)

    def done() -> bool:
        return not best.gap and _cheap(moves, best) and best.worst >= baseline.worst

    best = min(baseline, traded, key=rank)
    for candidate in () if done() else _sweeps(moves, baseline, baseline.worst):
        best = min(best, candidate if candidate.gap else _polished(moves, candidate), key=rank)
        if done():
            break
    if done() or (not best.gap and best is not traded):
        return _reordered(moves, best)

    # The certificate may need the worst paper to give way.
    for start in (baseline, traded):
        tries = _sweeps(moves, start, NO_FLOOR, share=0.4) if start.gap else [start]
        if found := next((candidate for candidate in tries if not candidate.gap), None):
            best = min(best, _reordered(moves, restored(moves.with_order(found))), key=rank)
            if best.loss <= TOP_UP_LOSS:
                break
    return best


def _narrow(moves: Moves, best: Candidate) -> Candidate:
    """With the core out of reach, aim at a share of the best gap so far, and nearer to it after each miss."""
    baseline, rank = moves.baseline, partial(_rank, moves)
    urgency, share = np.ones(moves.problem.n_reviewers), 0.5
    for turn in _rounds(moves, _NARROWINGS):
        goal = int(share * (best.gap if best.loss <= NARROWING_LOSS else max(best.gap, baseline.gap)))
        candidate, culprits = moves.sweep(
            baseline, baseline.worst, _shaken(moves, urgency, turn), _overhead(turn), goal
        )
        urgency[list(culprits)] *= 2
        if rank(candidate) < rank(best):
            best = candidate
        else:
            share = (1 + share) / 2 if best.loss <= NARROWING_LOSS and share < 0.9 else 0.5
        if not best.gap:
            break
    best = _polished(moves, best)
    if best.gap and best.option is not None and best.loss < TOP_UP_LOSS and not moves.stop():
        topped = moves.top_up(best, best.option, best.option - best.scores, TOP_UP_LOSS)
        best = _polished(moves, topped) if topped.gap <= best.gap else best
    return best


def _sweeps(
    moves: Moves, start: Candidate, level: int, share: float = 1, allowance: int = 0
) -> Iterator[Candidate]:
    """Sweeps that aim at the core. Whoever was in the way in one leaves the pool sooner in the next."""
    urgency = np.ones(moves.problem.n_reviewers)
    for turn in _rounds(moves, _SWEEPS, share):
        candidate, culprits = moves.sweep(
            start, level, _shaken(moves, urgency, turn), _overhead(turn), allowance
        )
        urgency[list(culprits)] *= 3
        yield candidate


def _protect(moves: Moves, best: Candidate) -> Candidate:
    """Raise the worst papers as far as the certificate, or the gap, and the welfare allow."""
    problem = moves.problem
    alone = problem.paper_scores(problem.top(problem.demand)) + problem.forced_score
    ceiling = int(alone[problem.reviewed].min())

    def rank(candidate: Candidate) -> tuple[int, bool, int, float]:
        return max(candidate.gap, gap), candidate.loss > PROTECTION_LOSS, -candidate.worst, candidate.loss

    gap = best.gap
    if best.option is None:
        best = moves.with_order(best)
    if best.worst < ceiling:
        raised = moves.raise_worst(best, ceiling, PROTECTION_LOSS, keep_core=True)
        best = min(best, _polished(moves, raised), key=rank)
    # That kept the peeling order. Raising first, and repairing then, lets the order adapt.
    for _ in _rounds(moves, _PROTECTIONS if best.worst < ceiling else 0):
        start = moves.raise_worst(moves.baseline, ceiling, PROTECTION_LOSS, keep_core=False)
        if start.worst <= best.worst:
            break
        for candidate in _sweeps(moves, start, start.worst, share=0.2, allowance=gap):
            if candidate.gap <= gap:
                best = min(best, _polished(moves, candidate), key=rank)
                break
        ceiling = (best.worst + start.worst) // 2

    # The very worst paper may have no better reviewer at all, so help the others near it as well.
    totals = best.scores + problem.forced_score
    level = int(np.quantile(totals[problem.reviewed], WORST_OFF, method="higher"))
    most_loss = min(best.loss + TOP_UP_LOSS, PROTECTION_LOSS)
    topped = moves.top_up(best, np.minimum(level, alone) - problem.forced_score, totals, most_loss)
    return topped if topped.gap <= best.gap else best


def _polished(moves: Moves, candidate: Candidate) -> Candidate:
    """Polish while it pays. The gap never grows, and the worst paper never sinks."""
    level = candidate.worst
    for turn in range(_POLISHES):
        if not candidate.loss or moves.stop():
            break
        before = candidate
        after = moves.polish(before, level, before.pairs if turn % 2 else moves.baseline.pairs)
        candidate = after if after.gap <= before.gap else before
        if before.loss - candidate.loss < WORTH_A_POLISH:
            break
    return candidate


def _reordered(moves: Moves, best: Candidate) -> Candidate:
    """Polish along other peeling orders too, since each leaves the slack with other papers."""
    for _ in _rounds(moves, _REORDERINGS, share=0.5):
        if _cheap(moves, best):
            break
        candidate = _polished(moves, moves.with_order(best))
        best = min(best, candidate, key=partial(_rank, moves))
    return best


def _rounds(moves: Moves, most: int, share: float = 1) -> Iterator[int]:
    """Up to `most` rounds, while this stage's share of the effort budget lasts."""
    allowed = moves.effort + share * moves.budget
    for turn in range(most):
        if moves.effort >= allowed or moves.stop():
            return
        yield turn


def _shaken(moves: Moves, urgency: Floats, turn: int) -> Floats:
    return urgency * moves.rng.lognormal(0, 0.2 if turn else 0.02, len(urgency))


def _overhead(turn: int) -> float:
    return _OVERHEADS[turn % len(_OVERHEADS)]
