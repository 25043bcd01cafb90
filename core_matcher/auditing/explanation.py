"""An audit in plain sentences."""

import math

from ..model.wording import count_of, some_of
from .community import Community
from .findings import Findings

_MOST_LINES = 12


def explain(audit: Findings) -> str:
    """The verdict and the reason for it."""
    if audit.faults:
        head = f"The assignment is not valid. It has {count_of(len(audit.faults), 'fault')}:"
        return "\n".join([head, *_bullets(list(audit.faults))])
    if audit.verdict == "in_core":
        lines = [_in_core(audit)]
    elif audit.verdict == "blocked":
        lines = _blocked(audit.communities[0])
        if others := len(audit.communities) - 1:
            lines.append(
                f"At least {count_of(others, 'other group')}, with other authors, could do the same."
            )
    else:
        lines = [
            f"It is undecided whether the assignment is in the core. Peeling leaves "
            f"{count_of(len(audit.uncertified), 'paper')}, and the search reached its limit before it "
            "found a blocking set among them or ruled one out. A higher search effort may decide it."
        ]
    if audit.verdict != "in_core":
        lines.append(f"No group can raise the score of every one of its papers by more than {audit.gap:.6g}.")
    if audit.venue.authorship == "inferred":
        lines.append("This verdict rests on authorship that was inferred from the conflicts.")
    if any(notice.kind == "scores_rounded" for notice in audit.venue.warnings):
        lines.append("This verdict is for the rounded scores, most of which keep under 4 digits.")
    return "\n".join(lines)


def summarize(audit: Findings) -> str:
    """The figures of an audit, then its explanation."""
    figures = {"Verdict": audit.verdict, "Welfare": f"{audit.welfare:.8g}"}
    if audit.worst_paper is not None:
        figures["Worst paper"] = f"{audit.worst_paper:.6g}"
    if audit.valid:
        figures["Gap"] = f"{audit.gap:.6g}"
        figures["Alpha"] = _alpha(audit.alpha_lower, audit.alpha_upper)
        figures["Uncertified"] = count_of(len(audit.uncertified), "paper")
    figures["Unprotected"] = f"{count_of(len(audit.unprotected), 'paper')} with no reviewing author"
    return "\n".join([*(f"{name:<13}{value}" for name, value in figures.items()), "", explain(audit)])


def _in_core(audit: Findings) -> str:
    if len(audit.unprotected) == len(audit.venue.papers):
        return "The assignment is in the core, but the core is vacuous: no paper has a reviewing author."
    claim = "The assignment is in the core: no group of authors can do better for its papers on its own."
    if audit.proof == "peeling":
        return f"{claim} Peeling proves it, and the certificate lets anyone replay the proof."
    return (
        f"{claim} An exact search of the {count_of(len(audit.uncertified), 'paper')} that peeling leaves "
        "proves it. That proof has no certificate; audit again to repeat it."
    )


def _blocked(community: Community) -> list[str]:
    head = (
        f"The assignment is blocked. {count_of(len(community.authors), 'author')} "
        f"({some_of(community.authors, _MOST_LINES)}) could review {len(community.papers):,} of their papers "
        "among themselves, and each of these would gain:"
    )
    gains = [
        f"{paper} would go from {now:.6g} to {then:.6g} (+{then - now:.4g}) "
        f"with {some_of(community.reviewers[paper])}"
        for paper, now, then in zip(
            community.papers, community.scores_now, community.scores_if_left, strict=True
        )
    ]
    return [head, *_bullets(gains)]


def _alpha(lower: float | None, upper: float | None) -> str:
    if lower is None or upper is None:
        return "undefined, since a paper that might gain has a negative score"
    if lower == upper:
        return "unbounded, since papers with a score of 0 could gain" if math.isinf(lower) else f"{lower:.6g}"
    return f"at least {lower:.6g}" if math.isinf(upper) else f"from {lower:.6g} to {upper:.6g}"


def _bullets(items: list[str]) -> list[str]:
    rest = len(items) - _MOST_LINES
    return [f"  - {item}" for item in items[:_MOST_LINES]] + ([f"  and {rest:,} more"] if rest > 0 else [])
