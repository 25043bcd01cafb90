"""The sentences that the terminal and the pages share."""

from collections.abc import Mapping

from ..auditing.audit import Audit
from ..model.arrays import Ints
from ..model.venue import Venue
from ..model.wording import count_of, some_of
from .attention import Attention
from .measures import least_gain, percent, score, share

STOPPED_EARLY = "The run stopped early. This is the best assignment so far; a full run may do better."
_AUTHORSHIP = {
    "given": "authors as given",
    "score_source": "authors from the Authorship score source",
    "inferred": "authors inferred from conflicts",
    "none": "no authors known",
}


def size(venue: Venue) -> str:
    papers, reviewers = count_of(len(venue.papers), "paper"), count_of(len(venue.reviewers), "reviewer")
    return f"{papers}, {reviewers}, {_AUTHORSHIP[venue.authorship]}"


def settings(venue: Venue) -> str:
    """What tells one run of a venue from another."""
    parts = [
        _span(venue.demand, venue.demand, "reviewer") + " per paper",
        _span(venue.min_load, venue.max_load, "paper") + " per reviewer",
        f"zero affinity {'allowed' if venue.allow_zero_scores else 'not allowed'}",
        count_of(len(venue.conflicts), "conflict"),
    ]
    return " · ".join(parts + ([count_of(len(venue.forced), "forced pair")] if len(venue.forced) else []))


def _span(lows: Ints, highs: Ints, noun: str) -> str:
    low, high = (int(lows.min()), int(highs.max())) if len(lows) else (0, 0)
    return count_of(high, noun) if low == high else f"{low:,} to {count_of(high, noun)}"


def coverage(audit: Audit) -> str | None:
    """How many papers the verdict is about."""
    total, outside = len(audit.venue.papers), len(audit.unprotected)
    if not audit.valid or outside == total:
        return None
    if not outside:
        return "The verdict covers every paper, since each has an author who reviews."
    others = "one has" if outside == 1 else f"{outside:,} have"
    return (
        f"The verdict covers {total - outside:,} of {total:,} papers. "
        f"The other {others} no author who reviews, and so no guarantee."
    )


def gap(audit: Audit) -> str:
    return f"In any community that left, some paper would gain at most {score(audit.gap)}."


def baseline_is(baseline: Audit, *, named: bool) -> str:
    """`named`: the reader meets its solver's name, and may know that only as a scoring system."""
    name = " TPMS is the solver that finds it, from any scores." if named else ""
    return f"The baseline is the valid assignment with the highest total affinity.{name}"


def price(audit: Audit, baseline: Audit | None, name: str = "The assignment") -> str | None:
    """What the assignment gives up in total affinity."""
    if baseline is None or not audit.valid:
        return None
    loss, kept = baseline.welfare - audit.welfare, share(audit, baseline)
    if loss <= 0:
        return f"{name} has the highest total affinity possible."
    if kept is None:
        return f"{name} is {score(loss)} short of the highest total affinity."
    given_up = f"{score(loss)} of {score(baseline.welfare)}"
    return f"{name} keeps {percent(kept)} of the highest total affinity, giving up {given_up}."


def breakaway(audit: Audit, baseline: Audit | None) -> str | None:
    """Who would leave the baseline, which is the reason to pay the price of the core."""
    if audit.verdict != "in_core" or baseline is None or not baseline.communities:
        return None
    group = baseline.communities[0]
    return (
        f"Had affinity alone decided, the authors of {some_of(group.papers, 4)} could raise each of these "
        f"papers by {score(least_gain(group))} or more on their own."
    )


def next_step(audit: Audit, solver: str | None = None) -> str | None:
    """What to try when an assignment is blocked. `solver` made it, if we know."""
    if audit.verdict != "blocked":
        return None
    if solver != "PRCorePlus":
        return (
            "The solver PRCorePlus looks for an assignment in the core with nearly the same total affinity."
        )
    names, minimums = audit.venue.setting_names, audit.venue.problem.min_load.any()
    changes = [f"a lower {names.min_load}"] * bool(minimums) + [f"a higher {names.max_load}"]
    return (
        "It is valid and can be used. With conflicts, minimum loads or prolific authors "
        f"there may be none in the core; {', '.join(changes)} or another seed may reach it."
    )


def needs(found: Attention) -> dict[str, str]:
    """A line for each kind of thing that needs a hand, if there is any."""
    short = "under half of" if found.median > 0 else "far below"
    median = f"the median affinity{' per reviewer' * found.per_reviewer} ({score(found.median)})"
    counts = {
        "badly_served": (len(found.badly_served), "paper", f"{short} {median}"),
        "zero_pairs": (len(found.zero_pairs), "pair", "an affinity of 0 or less"),
        "idle": (len(found.idle), "reviewer", "no paper"),
    }
    return {
        kind: f"{count_of(number, noun)} {'has' if number == 1 else 'have'} {what}"
        for kind, (number, noun, what) in counts.items()
        if number
    }


def choice(audits: Mapping[str, Audit], baseline: Audit) -> str:
    """The outcome of a comparison."""
    in_core = [name for name, audit in audits.items() if audit.verdict == "in_core"]
    if in_core:
        best = max(in_core, key=lambda name: audits[name].welfare)
        said = f"Of those in the core, {best} has the most total affinity."
    else:
        gaps = {name: audit.gap for name, audit in audits.items() if audit.gap is not None}
        best = min(gaps, key=gaps.__getitem__)
        said = f"None is shown to be in the core. {best} comes nearest. {gap(audits[best])}"
    return f"{said} {price(audits[best], baseline, best)}"


def caveats(venue: Venue, stopped_early: bool = False) -> list[str]:
    """What limits the verdict. These are never left to the list of warnings."""
    found = []
    if not len(venue.problem.authors):
        found.append(
            "The core is vacuous: no paper has an author who reviews, so every valid assignment is in it."
        )
    elif venue.authorship == "inferred":
        found.append("The verdict rests on inferred authorship. Give the real authors to make it hold.")
    if any(notice.kind == "scores_rounded" for notice in venue.warnings):
        found.append("The verdict is for the rounded scores, most of which keep under 4 digits.")
    if stopped_early:
        found.append(STOPPED_EARLY)
    return found
