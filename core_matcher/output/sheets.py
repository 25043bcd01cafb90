"""paper_scores.csv and reviewer_loads.csv, which are made for a spreadsheet."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..auditing.audit import Audit
from ..model.arrays import sum_by
from . import measures
from .attention import Attention
from .encoding import as_csv


def paper_sheet(audit: Audit, baseline: Audit | None) -> bytes:
    venue = audit.venue
    unprotected, uncertified = set(audit.unprotected), set(audit.uncertified)
    teams = audit.pairs.by_paper(len(venue.papers))
    columns: dict[str, Sequence[object]] = {
        "paper": [as_text(paper) for paper in venue.papers],
        "score": audit.paper_scores.tolist(),
        "baseline_score": baseline.paper_scores.tolist() if baseline else [""] * len(teams),
        "protected": ["no" if paper in unprotected else "yes" for paper in venue.papers],
        "uncertified": [
            ("yes" if paper in uncertified else "no") if audit.valid else "" for paper in venue.papers
        ],
        "reviewers": _listed(teams, venue.reviewers),
    }
    if audit.lottery is not None and len(audit.pairs):
        columns["drawn_score"] = Attention.of(audit).scores.tolist()
    if venue.titles:
        columns["title"] = [as_text(venue.titles.get(paper, "")) for paper in venue.papers]
    return _sheet(columns)


def reviewer_sheet(audit: Audit, baseline: Audit | None) -> bytes:
    venue, pairs, m = audit.venue, audit.pairs, len(audit.venue.reviewers)
    units, scale = venue.scores.units(venue.scores.of(pairs)), float(venue.scores.scale)
    lowest = np.full(m, np.inf)
    np.minimum.at(lowest, pairs.reviewer, units / scale)
    mutual = measures.mutual_reviewers(audit)
    columns: dict[str, Sequence[object]] = {
        "reviewer": [as_text(reviewer) for reviewer in venue.reviewers],
        "load": measures.loads(audit).tolist(),
        "baseline_load": measures.loads(baseline).tolist() if baseline else [""] * m,
        "min_load": venue.min_load.tolist(),
        "max_load": venue.max_load.tolist(),
        "score": (sum_by(pairs.reviewer, units, m) / scale).tolist(),
        "lowest_score": [score if score < np.inf else "" for score in lowest.tolist()],
        "papers": _listed(pairs.by_reviewer(m), venue.papers),
        "own_papers": _listed(venue.authors.by_reviewer(m), venue.papers),
        "mutual_with": _listed((mutual | mutual.turned()).by_reviewer(m), venue.reviewers),
    }
    return _sheet(columns)


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _listed(rows: list[list[int]], ids: Sequence[str]) -> list[str]:
    return [as_text(" | ".join([ids[at] for at in row])) for row in rows]


def _sheet(columns: Mapping[str, Sequence[object]]) -> bytes:
    """Excel needs the byte-order mark to read UTF-8."""
    return "\ufeff".encode() + as_csv([list(columns), *zip(*columns.values(), strict=True)])
