"""Why a venue has no valid assignment, and what to change, in the names of the chair's own settings."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..flow.feasibility import fullest, valid_assignment
from ..model.arrays import Ints
from ..model.problem import Problem
from ..model.venue import Venue
from ..model.wording import count_of, some_of
from .remedies import remedies
from .shortages import Shortage, mirrored, short_alone, short_together

_SHOWN = 3  # faults of one kind that get a sentence each
_Telling = Callable[[Shortage], str]


def explain_infeasibility(venue: Venue) -> str | None:
    """The papers and reviewers at fault, the arithmetic, and changes that work. None if there is no fault."""
    if valid_assignment(venue.problem) is not None:
        return None
    faults = [*_forced_faults(venue), *_demand_faults(venue), *_minimum_faults(venue)]
    changes = ["; also ".join(remedy.steps) for remedy in remedies(venue)]
    choice = "This change" if len(changes) == 1 else "Any one of these changes"
    return "\n".join(
        [
            "The venue has no valid assignment.",
            *(f"- {fault}" for fault in faults),
            f"{choice} gives it one (checked by solving):",
            *(f"- {change}" for change in changes),
        ]
    )


def _forced_faults(venue: Venue) -> Iterator[str]:
    problem, forced = venue.problem, venue.forced
    papers, reviewers = np.flatnonzero(problem.demand < 0), np.flatnonzero(problem.max_load < 0)
    for paper in papers[:_SHOWN]:
        panel = _named(venue.reviewers, forced.reviewers_of(paper), "forced reviewer")
        yield (
            f"Paper {venue.papers[paper]} has {panel}, "
            f"but its demand is {venue.demand[paper]:,} ({venue.setting_names.demand})."
        )
    yield from _likewise(venue.papers, papers, "paper")
    for reviewer in reviewers[:_SHOWN]:
        setting = venue.setting_names.quotas if venue.has_quota[reviewer] else venue.setting_names.max_load
        onto = _named(venue.papers, forced.paper[forced.reviewer == reviewer], "paper")
        yield (
            f"Reviewer {venue.reviewers[reviewer]} is forced onto {onto}, "
            f"but their maximum load is {venue.max_load[reviewer]:,} ({setting})."
        )
    yield from _likewise(venue.reviewers, reviewers, "reviewer")


def _demand_faults(venue: Venue) -> Iterator[str]:
    problem, excess = venue.problem, int(venue.demand.sum() - venue.max_load.sum())
    if excess > 0:
        yield (
            f"The papers need {count_of(int(venue.demand.sum()), 'review')} ({_demands(venue)}), but the "
            f"reviewers offer only {venue.max_load.sum():,} ({_maximums(venue)})."
        )

    def alone(short: Shortage) -> str:
        return (
            f"needs {count_of(short.need, 'reviewer')} ({_demands(venue, short.needy, open_only=True)}), "
            f"but has {_only(venue.reviewers, short.givers, 'eligible reviewer')}"
            f"{_ineligible(venue, int(short.needy[0]))}"
        )

    def together(short: Shortage) -> str:
        full = short.givers[short.at_limit]
        offer = _maximums(venue, full, open_only=True)
        if not short.at_limit.all():
            offer = (
                f"{short.gifts[short.at_limit].sum():,} from {_ids(venue.reviewers, full)}, by {offer}; "
                f"{short.gifts[~short.at_limit].sum():,} from the rest, who are eligible for no more "
                "of these papers"
            )
        return (
            f"need {count_of(short.need, 'review')} ({_demands(venue, short.needy, open_only=True)}), but "
            f"they share only {_named(venue.reviewers, short.givers, 'eligible reviewer')}, who can "
            f"give them {short.gifts.sum():,} ({offer})"
        )

    yield from _shortages(problem, venue.papers, "paper", excess, alone, together)


def _minimum_faults(venue: Venue) -> Iterator[str]:
    problem, excess = venue.problem, int(venue.min_load.sum() - venue.demand.sum())
    if not problem.min_load.any():
        return
    if len(fullest(problem, np.maximum(problem.demand, 0), problem.min_load).pairs) == problem.min_load.sum():
        return
    if excess > 0:
        yield (
            f"The reviewers must write {count_of(int(venue.min_load.sum()), 'review')} ({_minimums(venue)}), "
            f"but the papers take only {venue.demand.sum():,} ({_demands(venue)})."
        )

    def alone(short: Shortage) -> str:
        return (
            f"must take {count_of(short.need, 'paper')} ({_minimums(venue, short.needy, open_only=True)}), "
            f"but is eligible for {_only(venue.papers, short.givers, 'paper')} with an open slot"
        )

    def together(short: Shortage) -> str:
        full, offer = short.givers[short.at_limit], short.gifts[~short.at_limit].sum()
        rest = f"; {offer:,} on the rest, for which no more of them are eligible" if offer else ""
        return (
            f"must write {count_of(short.need, 'review')} ({_minimums(venue, short.needy, open_only=True)}), "
            f"but they are eligible for only {_named(venue.papers, short.givers, 'paper')}, with room for "
            f"{short.gifts.sum():,} of them ({_demands(venue, full, open_only=True)}{rest})"
        )

    yield from _shortages(mirrored(problem), venue.reviewers, "reviewer", excess, alone, together)


def _shortages(
    problem: Problem, names: Sequence[str], noun: str, excess: int, alone: _Telling, together: _Telling
) -> Iterator[str]:
    """Those who are short alone, then sets that are, unless the totals account for all that these lack."""
    singles = short_alone(problem)
    for index in singles[:_SHOWN]:
        yield f"{noun.title()} {names[index]} {alone(Shortage.of(problem, np.array([index])))}."
    yield from _likewise(names, singles, noun)
    groups, missing = short_together(problem, singles)
    groups = [group for group in groups if excess < missing or 2 * len(group) <= problem.n_papers]
    for group in groups[:_SHOWN]:
        yield f"{_named(names, group, noun)} {together(Shortage.of(problem, group))}."
    if rest := groups[_SHOWN:]:
        members = _named(names, np.concatenate(rest), noun)
        yield f"The same goes for {count_of(len(rest), 'more such group')}, with {members}."


def _ineligible(venue: Venue, paper: int) -> str:
    """Why the other reviewers cannot fill a paper's open slots, each counted under the first cause."""
    problem = venue.problem
    unscored = np.ones(problem.n_reviewers, bool)
    unscored[problem.best(paper, problem.n_reviewers)[0]] = False
    causes = {
        "forced onto it": venue.forced.reviewers_of(paper),
        "among its authors": venue.authors.reviewers_of(paper),
        "in conflict": venue.conflicts.reviewers_of(paper),
        "with no room": np.flatnonzero(problem.max_load <= 0),
        f"with a zero or missing score ({venue.setting_names.allow_zero_scores} is off)": np.flatnonzero(
            unscored
        ),
    }
    left, parts = np.ones(problem.n_reviewers, bool), []
    for cause, reviewers in causes.items():
        if left[reviewers].any():
            parts.append(f"{np.count_nonzero(left[reviewers]):,} {cause}")
        left[reviewers] = False
    return f". The others: {', '.join(parts)}" if parts else ""


def _demands(venue: Venue, papers: Ints | slice = slice(None), *, open_only: bool = False) -> str:
    demand = venue.demand[papers]
    forced = demand - venue.problem.demand[papers]
    return _product(demand, "paper", venue.setting_names.demand) + _less(forced, open_only)


def _minimums(venue: Venue, reviewers: Ints | slice = slice(None), *, open_only: bool = False) -> str:
    minimum = venue.min_load[reviewers]
    forced = minimum - venue.problem.min_load[reviewers]
    return _product(minimum, "reviewer", venue.setting_names.min_load) + _less(forced, open_only)


def _maximums(venue: Venue, reviewers: Ints | slice = slice(None), *, open_only: bool = False) -> str:
    loads, own, names = venue.max_load[reviewers], venue.has_quota[reviewers], venue.setting_names
    terms = [_product(loads[~own], "reviewer", names.max_load)] if not own.all() else []
    if own.any():
        terms.append(f"{loads[own].sum():,} from {count_of(int(own.sum()), 'reviewer')} in {names.quotas}")
    return ", plus ".join(terms) + _less(loads - venue.problem.max_load[reviewers], open_only)


def _product(values: Ints, noun: str, setting: str) -> str:
    """`33 papers x num_reviewers 3`."""
    if np.ptp(values):
        return f"{count_of(len(values), noun)} with {setting} from {values.min():,} to {values.max():,}"
    return f"{count_of(len(values), noun)} x " * (len(values) > 1) + f"{setting} {values[0]:,}"


def _less(forced: Ints, wanted: bool) -> str:
    return f", less {forced.sum():,} forced" if wanted and forced.any() else ""


def _ids(names: Sequence[str], indices: Ints) -> str:
    return some_of([names[index] for index in indices])


def _named(names: Sequence[str], indices: Ints, noun: str) -> str:
    """`2 papers (a, b)`."""
    return f"{count_of(len(indices), noun)} ({_ids(names, indices)})" if len(indices) else f"no {noun}"


def _likewise(names: Sequence[str], indices: Ints, noun: str) -> Iterator[str]:
    if len(indices) > _SHOWN:
        yield f"The same goes for {_named(names, indices[_SHOWN:], f'more {noun}')}."


def _only(names: Sequence[str], indices: Ints, noun: str) -> str:
    return "only " * bool(len(indices)) + _named(names, indices, noun)
