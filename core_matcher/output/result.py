"""What `match` and `check` hand back."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypedDict

from ..auditing.audit import Audit
from ..model.pairs import Pairs
from ..model.venue import Venue
from ..model.wording import count_of
from .terminal import summarize_match


class Entry(TypedDict):
    """One reviewer of one paper, as the matcher writes it."""

    aggregate_score: float
    user: str


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A checked assignment, beside the TPMS baseline."""

    solver: str
    seed: int
    audit: Audit
    baseline: Audit
    alternate_pairs: Pairs
    stopped_early: bool = False
    """The time limit or Ctrl-C cut the search short, so the seed alone may not reproduce the result."""
    protect_worst: bool = False
    """PRCorePlus was asked to raise the worst-off papers too."""

    def __repr__(self) -> str:
        return f"Result({self.solver}, {self.verdict}, welfare {self.welfare:g})"

    @property
    def venue(self) -> Venue:
        return self.audit.venue

    @property
    def verdict(self) -> str:
        """`in_core`, `blocked` or `undecided`."""
        return self.audit.verdict

    @property
    def gap(self) -> float | None:
        return self.audit.gap

    @property
    def welfare(self) -> float:
        return self.audit.welfare

    @property
    def worst_paper(self) -> float | None:
        return self.audit.worst_paper

    @property
    def certificate(self) -> dict[str, Any] | None:
        return self.audit.certificate

    @cached_property
    def assignments(self) -> dict[str, list[Entry]]:
        """As in the matcher's `assignments.json`, which leaves out papers with no reviewer."""
        return {paper: row for paper, row in self._entries(self.audit.pairs).items() if row}

    @cached_property
    def alternates(self) -> dict[str, list[Entry]]:
        """As in the matcher's `alternates.json`: each paper's best allowed reviewers not assigned to it."""
        rows = self._entries(self.alternate_pairs)
        return {paper: sorted(row, key=lambda e: -e["aggregate_score"]) for paper, row in rows.items()}

    def summary(self) -> str:
        text = summarize_match(self.solver, self.seed, self.audit, self.baseline, self.stopped_early)
        return "\n".join([text, *(f"Warning: {notice.message}" for notice in self.venue.warnings)])

    def _entries(self, pairs: Pairs) -> dict[str, list[Entry]]:
        venue = self.venue
        rows: dict[str, list[Entry]] = {paper: [] for paper in venue.papers}
        for (paper, reviewer), score in zip(pairs, venue.scores.of(pairs).tolist(), strict=True):
            rows[venue.papers[paper]].append({"aggregate_score": score, "user": venue.reviewers[reviewer]})
        return rows


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What can be said of a venue without matching it."""

    venue: Venue
    explanation: str | None
    """Why no valid assignment exists, and what to change. None if one exists."""
    breaches: tuple[str, ...]
    """How the venue departs from the model of Aziz, Micha and Shah."""

    @property
    def feasible(self) -> bool:
        return self.explanation is None

    @property
    def guarantee_applies(self) -> bool:
        """Whether PRCore is sure to reach the core."""
        return self.feasible and not self.breaches

    def summary(self) -> str:
        venue = self.venue
        n, m = len(venue.papers), len(venue.reviewers)
        unprotected = n - int((venue.problem.authors.per_paper(n) > 0).sum())
        sizes = {
            "paper": n,
            "reviewer": m,
            "score": len(venue.scores.pairs),
            "conflict": len(venue.conflicts),
            "forced pair": len(venue.forced),
        }
        lines = [
            ", ".join(count_of(number, noun) for noun, number in sizes.items()) + ".",
            f"Reviews needed: {venue.demand.sum():,}. "
            f"On offer: {venue.min_load.sum():,} to {venue.max_load.sum():,}.",
            f"Papers with no reviewing author, which the core does not protect: {unprotected:,}.",
            *(f"Warning: {notice.message}" for notice in venue.warnings),
            "A valid assignment exists." if self.feasible else f"No Solution. {self.explanation}",
        ]
        if self.guarantee_applies:
            lines.append("The paper's guarantee applies: PRCore is sure to reach the core.")
        elif self.breaches:
            lines.append(
                "The paper's guarantee does not apply, so the verdict rests on the audit of each result:"
            )
            lines += [f"  - {breach}" for breach in self.breaches]
        return "\n".join(lines)
