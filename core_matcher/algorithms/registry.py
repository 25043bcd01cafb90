"""The solvers, and what each one honours. Their code loads on first use, so that `--help` is quick."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple


class Solver(NamedTuple):
    home: str
    """The module, and its function. That takes a problem and, by keyword, `takes` and `options`."""
    takes: tuple[str, ...] = ()
    """What it needs of `seed`, the `baseline` and the `stop` signal."""
    options: tuple[str, ...] = ()
    """The settings of its own that it honours."""

    def load(self) -> Callable[..., Any]:
        return getattr(import_module(f"{__package__}.{self.home}"), self.home)


DEFAULT_SOLVER = "PRCorePlus"
SOLVERS = {
    "PRCorePlus": Solver("prcore_plus", ("baseline", "seed", "stop"), ("protect_worst", "time_limit")),
    "PRCore": Solver("prcore", ("seed",)),
    "TPMS": Solver("tpms", ("baseline",)),
    "PR4A": Solver("pr4a", (), ("iterations",)),
}


def unhonoured(solver: str, options: Mapping[str, Any]) -> dict[str, str]:
    """The options that are set and that this solver would ignore, each with the words that say so."""
    return {
        name: f"{name} works with {' and '.join(s for s in SOLVERS if name in SOLVERS[s].options)} alone, "
        f"not with {solver}"
        for name, value in options.items()
        if value is not None and value is not False and name not in SOLVERS[solver].options
    }
