"""The library's entry points. Wiring only."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from numbers import Integral, Real
from os import PathLike
from typing import Any

from .algorithms.alternates import alternates as best_alternates
from .algorithms.registry import DEFAULT_SOLVER, SOLVERS, unhonoured
from .algorithms.stop import Stop
from .auditing.audit import Audit, audit_pairs
from .auditing.search import THOROUGH
from .flow.best import Optimum, best_assignment
from .model.assignments import Assignments, index_assignments
from .model.errors import InputError, InternalError, NoSolutionError
from .model.progress import phase
from .model.venue import Venue
from .model.wording import some_of
from .output.result import Diagnosis, Result
from .reading.load import given_assignments

_Given = Assignments | str | PathLike[str]


def match(
    venue: Venue,
    solver: str = DEFAULT_SOLVER,
    *,
    seed: int = 0,
    alternates: int = 3,
    time_limit: float | None = None,
    protect_worst: bool = False,
    iterations: int | None = None,
    search_effort: float | None = None,
) -> Result:
    """Assign reviewers, and audit the result beside the TPMS baseline.

    `time_limit` (seconds) and `protect_worst` are for PRCorePlus, `iterations` (default 4) for PR4A. Raises
    `NoSolutionError`, with the cause, when the venue has no valid assignment.
    """
    _check_venue(venue)
    _check_solver(solver)
    _check_numbers(Integral, seed=seed, alternates=alternates, iterations=iterations)
    _check_numbers(Real, time_limit=time_limit, search_effort=search_effort)
    if protect_worst not in (True, False, None):
        raise InputError(f"protect_worst must be True or False, not {protect_worst!r}")
    options = {"protect_worst": bool(protect_worst), "time_limit": time_limit, "iterations": iterations}
    for name, text in unhonoured(solver, options).items():
        if name == "protect_worst":
            raise InputError(text)
        warnings.warn(f"{text}, so it is ignored", stacklevel=2)

    stop = Stop(options.pop("time_limit"))
    with stop.on_interrupt() if "stop" in SOLVERS[solver].takes else nullcontext():
        runs = _Runs(venue, search_effort)
        checked = runs.solve(solver, seed=int(seed), stop=stop, **options)
        baseline = runs.solve("TPMS")
    spare = best_alternates(venue, checked.pairs - venue.forced, alternates)
    return Result(solver, int(seed), checked, baseline, spare, stop.reached, bool(protect_worst))


def audit(venue: Venue, assignments: _Given, *, search_effort: float | None = None) -> Audit:
    """Check any assignment: its validity, whether it is in the core, and if not, who could break away."""
    _check_venue(venue)
    _check_numbers(Real, search_effort=search_effort)
    pairs, faults = index_assignments(venue, given_assignments(assignments, venue))
    effort = THOROUGH if search_effort is None else search_effort
    with phase("audit"):
        return audit_pairs(venue, pairs, search_effort=effort, faults=faults)


def compare(
    venue: Venue,
    solvers: str | Iterable[str] = tuple(SOLVERS),
    assignments: Mapping[str, _Given] | None = None,
    *,
    seed: int = 0,
    search_effort: float | None = None,
) -> dict[str, Audit]:
    """The audits of several solvers' results and of given assignments, by name."""
    _check_venue(venue)
    solvers = [solvers] if isinstance(solvers, str) else list(dict.fromkeys(solvers))
    assignments = {} if assignments is None else assignments
    if not isinstance(assignments, Mapping):
        raise InputError('assignments must map a name to each assignment, as in {"mine": ...}')
    _check_numbers(Integral, seed=seed)
    _check_numbers(Real, search_effort=search_effort)
    for solver in solvers:
        _check_solver(solver)
        if solver in assignments:
            raise InputError(f"{solver} names both a solver and a given assignment; rename the assignment")
    given = {
        name: index_assignments(venue, given_assignments(data, venue)) for name, data in assignments.items()
    }
    audits = {}
    if solvers:
        runs = _Runs(venue, search_effort)
        audits = {solver: runs.solve(solver, seed=int(seed)) for solver in solvers}
    for name, (pairs, faults) in given.items():
        with phase(f"audit of {name}"):
            audits[name] = audit_pairs(venue, pairs, search_effort=search_effort, faults=faults)
    return audits


def check(venue: Venue) -> Diagnosis:
    """Say whether a venue has a valid assignment, and whether the paper's guarantee applies to it."""
    from .algorithms.prcore import model_breaches
    from .diagnosis.infeasibility import explain_infeasibility

    _check_venue(venue)
    with phase("check"):
        return Diagnosis(venue, explain_infeasibility(venue), tuple(model_breaches(venue.problem)))


def verify(venue: Venue, assignments: _Given, certificate: Mapping[str, Any]) -> None:
    """Raise `CertificateError` unless the certificate proves the assignment valid and in the core."""
    from .auditing.verify import verify as replay

    _check_venue(venue)
    reviewers: dict[str, list[str]] = {}
    for paper, reviewer in given_assignments(assignments, venue):
        reviewers.setdefault(paper, []).append(reviewer)
    replay(venue, reviewers, certificate)


def _baseline(venue: Venue) -> Optimum:
    try:
        with phase("TPMS"):
            return best_assignment(venue.problem)
    except NoSolutionError:
        from .diagnosis.infeasibility import explain_infeasibility

        with phase("diagnosis"):
            raise NoSolutionError(explain_infeasibility(venue)) from None


class _Runs:
    """Solvers on one venue. They share its baseline, and one audit serves all that agree."""

    def __init__(self, venue: Venue, search_effort: float | None) -> None:
        self._venue, self._effort, self._baseline = venue, search_effort, _baseline(venue)
        self._audits: list[Audit] = []

    def solve(self, name: str, **given: Any) -> Audit:
        venue, solver, given = self._venue, SOLVERS[name], given | {"baseline": self._baseline}
        wanted = {key: given[key] for key in solver.takes + solver.options if given.get(key) is not None}
        with nullcontext() if name == "TPMS" else phase(name):
            pairs = solver.load()(venue.problem, **wanted) | venue.forced
        for known in self._audits:
            if known.pairs == pairs:
                return known
        with phase(f"audit of {name}"):
            checked = audit_pairs(venue, pairs, search_effort=self._effort)
        if checked.faults:
            raise InternalError(f"{name} made an invalid assignment: {some_of(checked.faults, 3)}")
        self._audits.append(checked)
        return checked


def _check_venue(venue: object) -> None:
    if not isinstance(venue, Venue):
        raise InputError(
            f"venue must be a Venue, not {type(venue).__name__}; "
            "get one from read_venue(path), or from build_venue(scores, ...)"
        )


def _check_solver(solver: str) -> None:
    if not isinstance(solver, str) or solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}")


def _check_numbers(kind: type, **options: Any) -> None:
    for name, value in options.items():
        least, needed = int(name == "iterations"), name in ("seed", "alternates")
        if (value is not None or needed) and not (isinstance(value, kind) and value >= least):  # type: ignore[operator]
            what = "a whole number" if kind is Integral else "a number"
            raise InputError(f"{name} must be {what} of at least {least}, not {value!r}")
