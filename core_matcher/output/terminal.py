"""Plain-text summaries: the verdict and its price, what needs a hand, then a table beside the baseline."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from ..auditing.audit import Audit
from ..model.venue import Venue
from ..model.wording import some_of
from . import measures, sentences
from .attention import Attention

_EXAMPLES = 3


class _Matched(Protocol):
    """A `Result`, whose own module needs this one."""

    @property
    def solver(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def audit(self) -> Audit: ...
    @property
    def baseline(self) -> Audit: ...
    @property
    def stopped_early(self) -> bool: ...


def summarize_result(result: _Matched) -> str:
    return summarize_match(result.solver, result.seed, result.audit, result.baseline, result.stopped_early)


def summarize_match(solver: str, seed: int, audit: Audit, baseline: Audit, stopped_early: bool) -> str:
    last_word = sentences.STOPPED_EARLY if stopped_early else sentences.next_step(audit, solver)
    return _summary(f"{solver} (seed {seed})", solver, audit, baseline, last_word)


def summarize_audit(audit: Audit, baseline: Audit | None) -> str:
    return _summary("Audit", "assignment", audit, baseline, sentences.next_step(audit))


def summarize_comparison(audits: Mapping[str, Audit]) -> str:
    """A line for each assignment, since there may be many."""
    baseline = audits["TPMS"]
    rows = measures.table(audits.values(), baseline)
    faults = [f"{name} is invalid: {audit.faults[0]}" for name, audit in audits.items() if audit.faults]
    return _paragraphs(
        _heading("Comparison", baseline.venue),
        [
            sentences.choice(audits, baseline),
            sentences.coverage(baseline),
            *sentences.caveats(baseline.venue),
        ],
        _aligned([["", *audits], *([row.name, *row.cells] for row in rows)]),
        [sentences.baseline_is(baseline, named=True), *faults],
    )


def _summary(run: str, name: str, audit: Audit, baseline: Audit | None, last_word: str | None) -> str:
    audits = measures.with_baseline(name, audit, baseline)
    rows = measures.table(audits.values(), baseline)
    columns = [["", *(row.name for row in rows)]]
    columns += [[title, *(row.cells[at] for row in rows)] for at, title in enumerate(audits)]
    return _paragraphs(
        _heading(run, audit.venue),
        [
            audit.explain(),
            sentences.coverage(audit),
            sentences.price(audit, baseline),
            sentences.breakaway(audit, baseline),
            last_word,
        ],
        _needs(audit) if audit.valid else [],
        [*_aligned(columns), sentences.baseline_is(baseline, named=name == "TPMS") if baseline else None],
    )


def _heading(run: str, venue: Venue) -> list[str]:
    return [f"{run}: {sentences.size(venue)}", *(f"Read {source.brief()}" for source in venue.sources)]


def _needs(audit: Audit) -> list[str]:
    found, papers, people = Attention.of(audit), audit.venue.papers, audit.venue.reviewers
    examples = {
        "badly_served": [f"{papers[p]} ({measures.score(found.scores[p])})" for p in found.badly_served],
        "zero_pairs": [f"{papers[p]} with {people[r]}" for p, r in found.zero_pairs],
        "idle": [people[r] for r in found.idle],
    }
    needs = sentences.needs(found)
    lines = [f"  - {line}: {some_of(examples[kind], _EXAMPLES)}" for kind, line in needs.items()]
    return ["What needs a hand:", *lines] if lines else []


def _paragraphs(*paragraphs: Iterable[str | None]) -> str:
    return "\n\n".join(filter(None, ("\n".join(filter(None, lines)) for lines in paragraphs)))


def _aligned(columns: list[list[str]]) -> list[str]:
    """The first column to the left, the others to the right."""
    padded = [
        [(cell.rjust if at else cell.ljust)(max(map(len, column))) for cell in column]
        for at, column in enumerate(columns)
    ]
    return ["   ".join(line) for line in zip(*padded, strict=True)]
