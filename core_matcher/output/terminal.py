"""Plain-text summaries: a table beside the baseline, then the verdict in sentences."""

from collections.abc import Mapping

from ..auditing.audit import Audit
from . import measures, sentences


def summarize_match(solver: str, seed: int, audit: Audit, baseline: Audit, stopped_early: bool) -> str:
    last_word = sentences.STOPPED_EARLY if stopped_early else sentences.next_step(audit, solver)
    lines = _beside(solver, audit, baseline, last_word)
    return "\n".join([f"{solver} (seed {seed}): {sentences.size(audit.venue)}", *lines])


def summarize_audit(audit: Audit, baseline: Audit | None) -> str:
    lines = _beside("assignment", audit, baseline, sentences.next_step(audit))
    return "\n".join([f"Audit: {sentences.size(audit.venue)}", *lines])


def summarize_comparison(audits: Mapping[str, Audit]) -> str:
    """A line for each assignment, since there may be many."""
    baseline = audits["TPMS"]
    rows = measures.table(audits.values(), baseline)
    columns = [["", *audits], *([row.name, *row.cells] for row in rows)]
    lines = [f"Comparison: {sentences.size(baseline.venue)}", "", *_aligned(columns), ""]
    lines += [f"{name} is invalid: {audit.faults[0]}" for name, audit in audits.items() if audit.faults]
    return "\n".join([*lines, sentences.choice(audits, baseline), *sentences.caveats(baseline.venue)])


def _beside(name: str, audit: Audit, baseline: Audit | None, last_word: str | None) -> list[str]:
    audits = measures.with_baseline(name, audit, baseline)
    rows = measures.table(audits.values(), baseline)
    columns = [["", *(row.name for row in rows)]]
    columns += [[title, *(row.cells[at] for row in rows)] for at, title in enumerate(audits)]
    said = [
        audit.explain(),
        sentences.price(audit, baseline),
        sentences.breakaway(audit, baseline),
        last_word,
    ]
    return ["", *_aligned(columns), "", *filter(None, said)]


def _aligned(columns: list[list[str]]) -> list[str]:
    """The first column to the left, the others to the right."""
    padded = [
        [(cell.rjust if at else cell.ljust)(max(map(len, column))) for cell in column]
        for at, column in enumerate(columns)
    ]
    return ["   ".join(line) for line in zip(*padded, strict=True)]
