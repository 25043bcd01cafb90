"""The best certified assignment of a small venue, exactly. A yardstick: it shares no code with the search.

An assignment peels exactly when every set of papers has one that reaches its outside option among that set's
authors. So solve for affinity, find minimal sets on which peeling sticks, require one paper of each to reach
that option, and repeat. Each round gives an upper bound, and the last the optimum.
"""

import time
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from core_matcher import Venue

_SETS_PER_ROUND = 60


class Best(NamedTuple):
    welfare: float | None
    """None if no assignment has a certificate."""
    exact: bool
    """False if the time ran out, and `welfare` is an upper bound."""


def best_certified(venue: Venue, seconds: float) -> Best:
    """For a venue with no forced pairs, rules or limits."""
    problem, rng, deadline = venue.problem, np.random.default_rng(0), time.monotonic() + seconds
    n, allowed = problem.n_papers, problem.top(problem.n_reviewers)
    unit = int(np.gcd.reduce(problem.score_of(allowed)))
    score = dict(zip(allowed, (problem.score_of(allowed) // unit).tolist(), strict=True))
    rankings = [
        sorted(((score[p, r], r) for r in row), reverse=True) for p, row in enumerate(allowed.by_paper(n))
    ]
    authors, demand = problem.authors.by_paper(n), problem.demand.tolist()

    def options(papers: set[int]) -> dict[int, float]:
        pool = {author for paper in papers for author in authors[paper]}
        teams = {p: [value for value, who in rankings[p] if who in pool][: demand[p]] for p in papers}
        return {p: sum(team) if len(team) == demand[p] else -np.inf for p, team in teams.items()}

    def stuck(papers: set[int]) -> set[int]:
        while papers != (left := {p for p, option in options(papers).items() if option > have[p]}):
            papers = left
        return papers

    def minimal(papers: set[int]) -> frozenset[int]:
        for paper in rng.permutation(sorted(papers)).tolist():
            papers = (paper in papers and stuck(papers - {paper})) or papers
        return frozenset(papers)

    model = cp_model.CpModel()
    used = {pair: model.new_bool_var("") for pair in score}
    totals = [sum(value * used[p, r] for value, r in rankings[p]) for p in range(n)]
    for paper in range(n):
        model.add(sum(used[paper, r] for _, r in rankings[paper]) == demand[paper])
    for reviewer, papers in enumerate(allowed.by_reviewer(problem.n_reviewers)):
        load = cp_model.LinearExpr.sum([used[paper, reviewer] for paper in papers])
        model.add_linear_constraint(load, int(problem.min_load[reviewer]), int(problem.max_load[reviewer]))
    model.maximize(sum(totals))

    reaches: list[dict[float, cp_model.IntVar]] = [{} for _ in range(n)]

    def reaching(paper: int, level: float) -> cp_model.IntVar:
        if level not in reaches[paper]:
            new = model.new_bool_var("")
            model.add(totals[paper] >= int(level)).only_enforce_if(new)
            # In the best team that has this reviewer, the others are the paper's best.
            others = sum(value for value, _ in rankings[paper][: demand[paper] - 1])
            useful = [used[paper, r] for value, r in rankings[paper] if value + others >= level]
            model.add(sum(useful) >= demand[paper] * new)
            for other, known in reaches[paper].items():
                model.add_implication(*((new, known) if other < level else (known, new)))
            reaches[paper][level] = new
        return reaches[paper][level]

    solver, bound = cp_model.CpSolver(), np.inf
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    while True:
        solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.1)
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return Best(None, True)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            bound = min(bound, solver.best_objective_bound * unit / venue.scores.scale)
        if status != cp_model.OPTIMAL:
            return Best(bound, False)
        have = [solver.value(total) for total in totals]
        if not (left := stuck({paper for paper in range(n) if authors[paper]})):
            return Best(bound, True)
        for papers in dict.fromkeys(minimal(left) for _ in range(_SETS_PER_ROUND)):
            model.add_bool_or([reaching(paper, level) for paper, level in options(set(papers)).items()])
