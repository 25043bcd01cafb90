"""The audit of an assignment: validity, then peeling, then the search for a blocking set."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..model.arrays import Ints
from ..model.pairs import Pairs
from ..model.venue import Venue
from . import explanation
from .alpha import Alpha
from .community import Community, checked_community, units_by_paper
from .contenders import Budget, Contenders
from .findings import Findings
from .peeling import peel
from .search import QUICK, Effort, search_among
from .validity import faults_of

_MOST_COMMUNITIES = 10


class Audit(Findings):
    """What is known of one assignment, in figures and in words."""

    def explain(self) -> str:
        """The verdict and the reason for it, in plain sentences."""
        return explanation.explain(self)

    def summary(self) -> str:
        return explanation.summarize(self)


def audit_pairs(
    venue: Venue, pairs: Pairs, *, search_effort: float | None = None, faults: Iterable[str] = ()
) -> Audit:
    """Audit `pairs`, forced ones included. `faults` are those already met in reading them.

    An effort of 0 stops after peeling.
    """
    problem, scale = venue.problem, venue.scores.scale
    units = units_by_paper(venue, pairs)
    audit = Audit(
        venue=venue,
        pairs=pairs,
        faults=(*faults, *faults_of(venue, pairs)),
        verdict="invalid",
        welfare=sum(units.tolist()) / scale,
        worst_paper=int(units[problem.reviewed].min()) / scale if problem.reviewed.any() else None,
        paper_scores=units / float(scale),
        unprotected=_ids(venue, np.flatnonzero(problem.authors.per_paper(problem.n_papers) == 0)),
    )
    if audit.faults:
        return audit

    open_scores = units - problem.forced_score
    peeling = peel(problem, open_scores)
    left = peeling.uncertified
    audit = replace(audit, gap=peeling.gap / scale, uncertified=_ids(venue, left))
    in_core = replace(audit, verdict="in_core", alpha_lower=1.0, alpha_upper=1.0)
    if not len(left):
        return replace(in_core, proof="peeling", _order=_ids(venue, peeling.order))

    effort = Effort.of(QUICK if search_effort is None else float(search_effort), problem)
    # Papers that are peeled last are the likeliest to block.
    contenders = Contenders(problem, open_scores + 1, peeling.order[::-1][: len(left)])
    coalitions: list[Pairs] = []
    if effort.steps:
        budgets = Budget(effort.steps), Budget(effort.verdict_seconds)
        coalitions, complete = search_among(contenders, *budgets, most=_MOST_COMMUNITIES)
        if complete and not coalitions:
            return replace(in_core, proof="search")
    if open_scores[left].min() >= 0:
        alpha = Alpha(problem, open_scores, left)
        if coalitions:
            alpha.narrow(coalitions, effort)
            coalitions.insert(0, alpha.witness)
        audit = replace(audit, alpha_lower=float(alpha.lower), alpha_upper=float(alpha.upper))
    communities = _disjoint(checked_community(venue, units, coalition) for coalition in coalitions)
    return replace(audit, verdict="blocked" if communities else "undecided", communities=communities)


def _disjoint(communities: Iterable[Community]) -> tuple[Community, ...]:
    """Leave out each community that shares an author with an earlier one."""
    kept: list[Community] = []
    for community in communities:
        if all(set(community.authors).isdisjoint(other.authors) for other in kept):
            kept.append(community)
    return tuple(kept[:_MOST_COMMUNITIES])


def _ids(venue: Venue, papers: Ints) -> tuple[str, ...]:
    return tuple(venue.papers[paper] for paper in papers.tolist())
