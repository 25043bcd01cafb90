"""Where a table's data starts: below any titles, and below its header if it has one."""

import re
from pathlib import Path

from ...model.errors import InputError
from ...model.venue import Notice
from ..tables.cells import is_number, is_person, is_value, shown
from ..tables.dialect import Row, is_comment
from ..tables.table_kinds import PAPERS, Kind
from .columns_by_name import by_name
from .columns_by_position import by_position
from .layout import BadLayout, Layout, Unclear, all_are, is_marked

_HEADER_WITHIN = 20


def find_layout(rows: list[Row], kind: Kind, path: Path) -> Layout:
    try:
        return _under_header(kind, rows, path) or _without_header(kind, rows, path)
    except BadLayout as fault:
        cause, row = fault.args
        fix = f"; name the columns in a header, such as `{kind.form}`" if isinstance(fault, Unclear) else ""
        raise InputError(cause + fix, path, row.line) from None


def _under_header(kind: Kind, rows: list[Row], path: Path) -> Layout | None:
    for at, row in enumerate(rows[:_HEADER_WITHIN]):
        if _is_header(kind, row):
            body = [r for r in rows[at + 1 :] if not is_comment(r.cells) and r.cells != row.cells]
            return by_name(kind, row, body, path)
        if _is_data(kind, row):
            break
    return None


def _without_header(kind: Kind, rows: list[Row], path: Path) -> Layout:
    """Rows at the top are skipped on a guess here, so each is shown."""
    rows = [row for row in rows if not is_comment(row.cells)] or rows
    skipped: list[tuple[Row, str]] = []
    while len(rows) > 1 and _is_title(kind, rows[0], rows[1:]):
        skipped.append((rows.pop(0), "a title"))
    for row in rows[1:]:
        if _is_header(kind, row):
            raise BadLayout("a header stands among the data; move it to the top", row)
    _refuse_matrix(kind, rows)
    header = rows.pop(0) if _is_foreign_header(kind, rows) else None
    layout = by_position(kind, rows)
    if header:
        layout.header = header.cells
        skipped.append((header, f"a header, and the columns as `{kind.form}`"))
    for row, what in skipped:
        text = f"{path.name}, line {row.line}: {shown(', '.join(row.filled))} was taken as {what}."
        layout.notices.append(Notice("line_skipped", text))
    return layout


def _is_header(kind: Kind, row: Row) -> bool:
    if any(is_number(cell) or is_person(cell) for cell in row.cells):
        return False
    named = kind.columns_named(row.cells)
    if len(named) != 1 and len(row.filled) != 1:
        return bool(named)
    marked = any(map(is_marked, row.filled[: len(kind.ids)]))
    return bool(named) and len(row.filled) >= len(kind.needs) and not (marked or is_comment(row.cells))


def _is_data(kind: Kind, row: Row) -> bool:
    """Whether the row is too much like data to be a title."""
    cells, enough = row.filled, len(row.filled) >= len(kind.needs)
    if not enough or is_comment(row.cells):
        return False
    if any(map(is_person, cells)) or (len(cells) > 2 and is_value(cells[2])):
        return True
    return not any(" " in cell or ":" in cell for cell in cells[:2])


def _is_title(kind: Kind, row: Row, below: list[Row]) -> bool:
    text = row.filled[0]
    if len(row.filled) > 1 or is_person(text) or is_number(text) or any(text in r.cells for r in below):
        return False
    if len(kind.needs) == 1:
        return " " in text and len(below) > 1 and not any(" " in r.cells[0] for r in below)
    return (" " in text or not is_marked(text)) and any(len(r.filled) > 1 for r in below)


def _is_foreign_header(kind: Kind, rows: list[Row]) -> bool:
    """A first row of names that we do not know, or the `0,1,2` that pandas writes."""
    first, body = rows[0], rows[1:]
    if not body or kind is PAPERS:
        return False
    numbered = first.filled == [str(at) for at in range(len(first.filled))] and len(first.filled) > 1
    if numbered:
        return not first.cells[0] or not any(is_number(cell) for row in body for cell in row.cells[1:2])
    recurs = any(cell in row.cells for row in body for cell in first.filled)
    if recurs or any(is_marked(re.sub(r"^(V|Column ?)\d$", "", cell)) for cell in first.cells):
        return False
    last = len(first.cells) - 1
    if "value" in kind.names and last >= len(kind.ids):
        failed = re.fullmatch(
            r"[-+]?(nan|inf|infinity)|na|n/a|none|null|undefined|", first.cells[last].lower()
        )
        return not (failed or any(map(is_value, first.cells))) and all_are(body, last, is_value)
    people = any(all_are(body, at, is_person) for at in range(last + 1))
    if people or (last and len(body) > 1 and all_are(body, 0, is_marked) and all_are(body, 1, is_marked)):
        raise Unclear(f"{shown(', '.join(first.filled))} could be a header or data", first)
    return False


def _refuse_matrix(kind: Kind, rows: list[Row]) -> None:
    """A column for each reviewer: people along the top, or scores where the second id belongs."""
    if "value" not in kind.names or len(kind.ids) < 2 or len(rows[0].cells) < 3:
        return
    people_on_top = all(map(is_person, rows[0].cells[1:])) and all_are(rows[1:], 1, is_number)
    if people_on_top or (all_are(rows, 1, _is_fraction) and all_are(rows, 2, _is_fraction)):
        cause = f"the rows look like a matrix, but each must be one edge: `{kind.form}`"
        raise BadLayout(cause, rows[0])


def _is_fraction(text: str) -> bool:
    return bool(re.fullmatch(r"-?[01][.,]\d+", text))
