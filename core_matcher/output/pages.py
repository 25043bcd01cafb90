"""report.html and compare.html: self-contained pages whose lists are cut short, so that they stay small."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import jinja2
import numpy as np

from .._version import __version__
from ..auditing.audit import Audit
from ..auditing.community import Community
from ..model.arrays import Floats, Mask, distinct
from ..model.wording import count_of, some_of
from . import charts, measures, sentences
from .result import Result

_ROWS = 8


class _Paper(NamedTuple):
    id: str
    score: float
    in_baseline: float | None
    reviewers: list[str]


class _Papers(NamedTuple):
    """The first few papers of a list, and its full length."""

    first: list[_Paper]
    total: int


class _Member(NamedTuple):
    """A community's paper: its score where it could break away, on its own, and in the assignment shown."""

    paper: str
    before: float
    alone: float
    now: float
    reviewers: list[str]


class _Breakaway(NamedTuple):
    authors: tuple[str, ...]
    members: list[_Member]
    least_gain: float

    @property
    def content(self) -> int:
        """The papers that now have what leaving would give them. One is enough to stop the plan."""
        return sum(member.now >= member.alone for member in self.members)


def of_result(result: Result, title: str | None) -> str:
    return _report(
        result.solver,
        result.audit,
        result.baseline,
        title,
        run=f"{result.solver}, seed {result.seed}" + (", protect_worst" if result.protect_worst else ""),
        caveats=sentences.caveats(result.venue, result.stopped_early),
        next_step=None if result.stopped_early else sentences.next_step(result.audit, result.solver),
    )


def of_audit(audit: Audit, baseline: Audit | None, title: str | None) -> str:
    return _report(
        "This assignment",
        audit,
        baseline,
        title,
        run="Audit of a given assignment",
        caveats=sentences.caveats(audit.venue),
        next_step=sentences.next_step(audit),
    )


def of_comparison(audits: Mapping[str, Audit], seed: int, title: str | None) -> str:
    baseline = audits["TPMS"]
    return _render(
        "compare.html",
        audits,
        "TPMS",
        title,
        run=f"Comparison, seed {seed}",
        caveats=sentences.caveats(baseline.venue),
        choice=sentences.choice(audits, baseline),
    )


def _report(name: str, audit: Audit, baseline: Audit | None, title: str | None, **more: Any) -> str:
    audits = measures.with_baseline(name, audit, baseline)
    venue, scores, problem = audit.venue, audit.paper_scores, audit.venue.problem
    change = scores - (baseline or audit).paper_scores
    unprotected = problem.reviewed & (problem.authors.per_paper(problem.n_papers) == 0)

    def listing(among: Mask, key: Floats) -> _Papers:
        papers = np.flatnonzero(among)
        first = papers[np.argsort(key[papers], kind="stable")[:_ROWS]].tolist()
        return _Papers([_paper(paper, audit, baseline) for paper in first], len(papers))

    return _render(
        "report.html",
        audits,
        measures.BASELINE if baseline else None,
        title,
        audit=audit,
        price=sentences.price(audit, baseline),
        breakaway=sentences.breakaway(audit, baseline),
        own_breakaways=[_breakaway(community, audit) for community in audit.communities],
        baseline_breakaways=[_breakaway(c, audit) for c in (baseline.communities if baseline else ())],
        same_as_baseline=baseline is not None and audit.pairs == baseline.pairs,
        lowest=listing(problem.reviewed, scores),
        gains=listing(change > 0, -change),
        losses=listing(change < 0, change),
        unprotected=listing(unprotected, scores),
        # They may be the ones who pay for the core.
        unprotected_means=[a.paper_scores[unprotected].mean() for a in audits.values() if unprotected.any()],
        mutual=[
            f"{venue.reviewers[a]} and {venue.reviewers[b]}" for a, b in measures.mutual_reviewers(audit)
        ],
        baseline_mutual=len(measures.mutual_reviewers(baseline)) if baseline else None,
        **more,
    )


def _paper(paper: int, audit: Audit, baseline: Audit | None) -> _Paper:
    venue = audit.venue
    team = [venue.reviewers[reviewer] for reviewer in audit.pairs.reviewers_of(paper)]
    return _Paper(
        venue.papers[paper],
        audit.paper_scores[paper],
        baseline.paper_scores[paper] if baseline else None,
        team,
    )


def _breakaway(community: Community, audit: Audit) -> _Breakaway:
    now = audit.paper_scores[distinct(community.pairs.paper)].tolist()
    rows = zip(community.papers, community.scores_now, community.scores_if_left, now, strict=True)
    members = [_Member(*row, community.reviewers[row[0]]) for row in rows]
    members.sort(key=lambda member: member.before - member.alone)
    return _Breakaway(community.authors, members, measures.least_gain(community))


def _render(
    page: str, audits: Mapping[str, Audit], baseline_name: str | None, title: str | None, **more: Any
) -> str:
    venue = next(iter(audits.values())).venue
    baseline = audits[baseline_name] if baseline_name else None
    template = _templates().get_template(page)
    return template.render(
        title=title or "Reviewer assignment",
        version=__version__,
        venue=venue,
        size=sentences.size(venue),
        rules=sentences.rules(venue),
        audits=audits,
        baseline=baseline,
        table=measures.table(audits.values(), baseline),
        spreads=[measures.spread(audit) for audit in audits.values()],
        score_chart=charts.paper_scores(audits, baseline_name),
        load_chart=charts.loads(audits, baseline_name),
        **more,
    )


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("core_matcher.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # each template is rendered once
    )
    environment.filters.update(score=measures.score, count_of=count_of, some_of=some_of)
    return environment
