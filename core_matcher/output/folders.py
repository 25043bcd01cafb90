"""The files that a run leaves. Each command's files replace the earlier ones together."""

import json
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from ..auditing.audit import Audit
from ..model.progress import phase
from . import pages, report_json
from .atomic import publish
from .encoding import Edges, as_csv, as_json, as_utf8
from .result import Result

AUDIT_FILES = ("paper_scores.csv", "certificate.json", "report.html", "report.json")
MATCH_FILES = ("assignments.json", "assignments.csv", "alternates.json", *AUDIT_FILES)
COMPARE_FILES = ("compare.html", "compare.json")


def write_result(result: Result, folder: str | PathLike[str], *, title: str | None = None) -> list[Path]:
    """Write a match's assignments, alternates, certificate and reports, and return their paths."""
    with phase("write"):
        assigned = Edges(result.venue, result.audit.pairs)
        spare = Edges(result.venue, result.alternate_pairs, best_first=True)
        files = {
            "assignments.json": assigned.as_json(empty_papers=False),
            "assignments.csv": assigned.as_csv(),
            "alternates.json": spare.as_json(empty_papers=True),
            **_evidence(result.audit, result.baseline),
            "report.html": as_utf8(pages.of_result(result, title)),
            "report.json": as_json(report_json.of_result(result, title), depth=2),
        }
        return publish(Path(folder), files)


def write_audit(
    audit: Audit, folder: str | PathLike[str], *, baseline: Audit | None = None, title: str | None = None
) -> list[Path]:
    """Write an audit's certificate and reports, and return their paths.

    If `folder` holds the outputs of a match, they are kept and these go to its subfolder `audit`.
    """
    with phase("write"):
        files = {
            **_evidence(audit, baseline),
            "report.html": as_utf8(pages.of_audit(audit, baseline, title)),
            "report.json": as_json(report_json.of_audit(audit, baseline, title), depth=2),
        }
        return publish(audit_folder(Path(folder)), files)


def write_comparison(
    audits: Mapping[str, Audit], folder: Path, *, seed: int, title: str | None
) -> list[Path]:
    with phase("write"):
        files = {
            "compare.html": as_utf8(pages.of_comparison(audits, seed, title)),
            "compare.json": as_json(report_json.of_comparison(audits, seed, title), depth=3),
        }
        return publish(folder, files)


def audit_folder(folder: Path) -> Path:
    """Where an audit can write without mixing with a match."""
    try:
        matched = json.loads((folder / "report.json").read_bytes())["command"] == "match"
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        matched = False
    return audit_folder(folder / "audit") if matched else folder


def _evidence(audit: Audit, baseline: Audit | None) -> dict[str, bytes | None]:
    """With no certificate, an earlier one is removed."""
    certificate = as_json(audit.certificate) if audit.certificate else None
    return {"paper_scores.csv": _sheet(audit, baseline), "certificate.json": certificate}


def _sheet(audit: Audit, baseline: Audit | None) -> bytes:
    """A row for each paper, for a spreadsheet. Excel needs the byte-order mark to read UTF-8."""
    venue = audit.venue
    unprotected, uncertified = set(audit.unprotected), set(audit.uncertified)
    teams = audit.pairs.by_paper(len(venue.papers))
    columns: dict[str, Sequence[object]] = {
        "paper": [_as_text(paper) for paper in venue.papers],
        "score": audit.paper_scores.tolist(),
        "baseline_score": baseline.paper_scores.tolist() if baseline else [""] * len(teams),
        "protected": ["no" if paper in unprotected else "yes" for paper in venue.papers],
        "uncertified": [
            ("yes" if paper in uncertified else "no") if audit.valid else "" for paper in venue.papers
        ],
        "reviewers": [_as_text(" | ".join([venue.reviewers[r] for r in team])) for team in teams],
    }
    return "\ufeff".encode() + as_csv([list(columns), *zip(*columns.values(), strict=True)])


def _as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
