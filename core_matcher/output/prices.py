"""What an assignment gives up in total affinity, and what it is measured against."""

from typing import NamedTuple

from ..auditing.audit import Audit
from .measures import percent, score


class Split(NamedTuple):
    """A lottery's price. The two costs add up to what it lacks of the best total without limits."""

    unlimited_welfare: float
    fraction_of_opt: float
    """As the matcher's `randomized_fraction_of_opt`."""
    cost_of_limit: float
    cost_of_core: float


def baseline_is(baseline: Audit, *, named: bool) -> str:
    """`named`: the reader meets its solver's name, and may know that only as a scoring system."""
    kind = "lottery" if baseline.lottery is not None else "top-up" if baseline.venue.tops_up else "assignment"
    said = f"The baseline is the valid {kind} with the highest total affinity"
    said += "" if baseline.bound is None else " that its solver found"
    if any(group.soft for group in baseline.venue.rules.groups):
        said += ", of those that break the soft rules least"
    said += "."
    if baseline.bound is not None:
        distance = _amount(baseline.bound - baseline.welfare, baseline.bound)
        said += f" None can pass {score(baseline.bound)}, and it is {distance} short of that bound."
    return said + " TPMS is the solver that finds it, from any scores." * named


def split(audit: Audit, baseline: Audit | None) -> Split | None:
    if baseline is None or baseline.unlimited_welfare is None or audit.lottery is None or not audit.valid:
        return None
    most = baseline.unlimited_welfare
    fraction = audit.welfare / most if most else 1.0
    return Split(most, fraction, most - baseline.welfare, baseline.welfare - audit.welfare)


def price(audit: Audit, baseline: Audit | None, name: str | None = None, solver: str = "") -> str | None:
    if baseline is None or not audit.valid:
        return None
    name = name or ("The assignment" if audit.lottery is None else "The lottery")
    if not (costs := split(audit, baseline)):
        said, bound = _against(name, audit.welfare, baseline.welfare, _best(baseline)), baseline.bound
        if bound is not None and 0 < audit.welfare <= bound:
            said += f" Its total is at least {percent(audit.welfare / bound)} of the most that is possible."
        return said
    most = costs.unlimited_welfare
    cause = (
        "the core" if audit.verdict == "in_core" or solver == "PRCorePlus" else "the choice of this lottery"
    )
    rest = f"{cause} costs {_amount(costs.cost_of_core, most)}"
    return (
        f"{_against(name, audit.welfare, most, 'the highest total affinity without limits')} "
        f"The limit costs {_amount(costs.cost_of_limit, most)}, "
        f"and {rest if costs.cost_of_core > 0 else 'nothing is given up for the core'}."
    )


def _best(baseline: Audit) -> str:
    venue, best = baseline.venue, "the highest total affinity"
    terms = ["rules"] * bool(venue.rules) + ["limits"] * (venue.limits is not None)
    best += "" if baseline.bound is None else " found"
    best += " for a top-up" * venue.tops_up
    return f"{best} under these {' and '.join(terms)}" if terms else best


def _against(name: str, total: float, most: float, best: str) -> str:
    if total == most:
        return f"{name} has {best}."
    if total > most:
        return f"{name} has {score(total - most)} more total affinity than the baseline."
    if most <= 0:
        return f"{name} is {score(most - total)} short of {best}."
    return (
        f"{name} keeps {percent(total / most)} of {best}, giving up {score(most - total)} of {score(most)}."
    )


def _amount(loss: float, whole: float) -> str:
    if not loss:
        return "nothing"
    return f"{score(loss)} ({100 * loss / whole:.2g}%)" if whole > 0 else score(loss)
