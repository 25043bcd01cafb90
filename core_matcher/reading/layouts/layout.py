"""Which column is which, and the tests on a table's first rows that help to tell."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ...model.venue import Notice
from ..tables.dialect import Row
from ..tables.table_kinds import Role


@dataclass
class Layout:
    first_line: int
    width: int
    columns: dict[Role, int]
    more_tails: Sequence[int] = ()
    """Further columns of people, where a row may list several."""
    header: list[str] | None = None
    value_name: str = ""
    oriented: bool = False
    notices: list[Notice] = field(default_factory=list)


class BadLayout(Exception):
    """A cause, and the row that shows it."""


class Unclear(BadLayout):
    """A header would settle it."""


def cells_at(rows: list[Row], at: int) -> list[str]:
    """The filled cells of a column."""
    return [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]


def all_are(rows: list[Row], at: int, test: Callable[[str], bool]) -> bool:
    """Whether the column has cells, and every filled one passes."""
    cells = cells_at(rows, at)
    return bool(cells) and all(map(test, cells))


def counts_rows(rows: list[Row]) -> bool:
    return all(row.cells[0].isdigit() for row in rows) and len({row.cells[0] for row in rows}) == len(rows)


def is_marked(text: str) -> bool:
    """Ids nearly always hold a digit, `~` or `@`, and column names do not."""
    return bool(re.search(r"[\d~@]", text))
