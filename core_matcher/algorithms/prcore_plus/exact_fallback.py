"""The last resort when no peeling order was found: the core may hold all the same."""

import numpy as np

from ...auditing.peeling import peel
from ...auditing.search import find_coalition
from ...flow.floors import NO_FLOOR
from ...model.pairs import Pairs
from .moves import Candidate, Moves

SMALL = 200
"""Venues with at most this many papers x reviewers are searched exactly."""
_CUTS = 150
_EFFORT = 1.0


def exact_fallback(moves: Moves, best: Candidate, traded: Candidate) -> Candidate:
    """An assignment that the exact search proves to be in the core, or else `best`."""
    for candidate in dict.fromkeys((best, moves.baseline, traded)):
        if (
            candidate.gap <= moves.baseline.gap
            and not moves.stop()
            and _blocking(moves, candidate) == Pairs.of()
        ):
            return candidate
    if moves.problem.n_papers * moves.problem.n_reviewers > SMALL:
        return best
    return _cut_and_solve(moves, best.worst) or _cut_and_solve(moves, NO_FLOOR) or best


def _blocking(moves: Moves, candidate: Candidate) -> Pairs | None:
    """A blocking set's own assignment; no pairs if there is none; None if the search cannot tell."""
    left = peel(moves.problem, candidate.scores).uncertified
    if not len(left):
        return Pairs.of()
    search = find_coalition(moves.problem, candidate.scores, left, _EFFORT)
    return Pairs.of() if search.coalition is None and search.complete else search.coalition


def _cut_and_solve(moves: Moves, level: int) -> Candidate | None:
    """Take the best assignment that no set met so far blocks, until no set blocks it at all."""
    from ortools.sat.python import cp_model  # slow to import

    problem, model = moves.problem, cp_model.CpModel()
    allowed = problem.top(problem.n_reviewers)
    unit = max(int(np.gcd.reduce(problem.score_of(allowed))), 1)
    score = (problem.score_of(allowed) // unit).tolist()
    used = [model.new_bool_var("") for _ in score]
    totals = []
    for paper in range(problem.n_papers):
        own = np.flatnonzero(allowed.paper == paper)
        totals.append(cp_model.LinearExpr.weighted_sum([used[i] for i in own], [score[i] for i in own]))
        model.add(sum(used[i] for i in own) == int(problem.demand[paper]))
        if level != NO_FLOOR and problem.reviewed[paper]:
            model.add(totals[paper] >= -(int(problem.forced_score[paper] - level) // unit))
    for reviewer in range(problem.n_reviewers):
        load = cp_model.LinearExpr.sum([used[i] for i in np.flatnonzero(allowed.reviewer == reviewer)])
        model.add_linear_constraint(load, int(problem.min_load[reviewer]), int(problem.max_load[reviewer]))
    model.maximize(sum(totals))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    time_left = 2 * _EFFORT
    for _ in range(_CUTS):
        solver.parameters.max_deterministic_time = time_left
        solver.parameters.max_time_in_seconds = moves.stop.seconds_left()
        if time_left <= 0 or moves.stop() or solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        time_left -= solver.response_proto.deterministic_time
        chosen = np.array([solver.boolean_value(variable) for variable in used], bool)
        candidate = moves.measure(allowed.where(chosen), moves.baseline.prices)
        coalition = _blocking(moves, candidate)
        if coalition:
            offer, stays = problem.paper_scores(coalition) // unit, []
            for paper in sorted(set(coalition.paper.tolist())):
                stays.append(model.new_bool_var(""))
                model.add(totals[paper] >= int(offer[paper])).only_enforce_if(stays[-1])
            model.add_bool_or(stays)
        elif coalition is not None and candidate.gap <= moves.baseline.gap:
            return candidate
        else:
            model.add_bool_or([~used[i] for i in np.flatnonzero(chosen)])
    return None
