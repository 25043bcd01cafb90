"""The columns of a table that has no header: the usual order, unless the cells say otherwise."""

from ..tables.cells import is_number, is_person, is_value, shown
from ..tables.dialect import Row
from ..tables.table_kinds import ALIASES, CONSTRAINTS, DEMANDS, PAPERS, QUOTAS, Kind, Role
from .layout import BadLayout, Layout, Unclear, all_are, cells_at, counts_rows, is_marked


def by_position(kind: Kind, rows: list[Row]) -> Layout:
    width = max(len(row.cells) for row in rows)
    if width < len(kind.needs):
        found = shown(", ".join(rows[0].cells))
        cause = f"a row of {kind.name} is `{kind.form}`, split by commas, semicolons or tabs, not {found}"
        raise BadLayout(cause, rows[0])
    roles = kind.in_order
    start = int(_has_index(kind, rows, width))
    columns = dict(zip(roles, range(start, width), strict=False))
    if kind is ALIASES:
        columns["head"], columns["tail"] = columns["tail"], columns["head"]
    layout = Layout(rows[0].line, width, columns)
    rest = start + len(kind.ids)
    extra = [row for row in rows if any(row.cells[rest + ("value" in roles) :])]
    if kind.lists:
        if not (extra and _has_edge_values(rows, rest)):
            layout.more_tails, layout.width = range(rest, 1 << 20), max(width, rest)
    elif kind in (QUOTAS, DEMANDS) and extra:
        layout.columns = _counts_as_edges(kind, rows, start)
    elif "label" in columns and extra:
        _check_fourth_column(rows, extra, layout)
    elif len(kind.needs) == 1 and extra:
        layout.columns = {roles[0]: _listed_column(kind, rows, start, width)}
    elif extra:
        raise Unclear(f"the row has more cells than `{kind.form}`", extra[0])
    return layout


def _has_index(kind: Kind, rows: list[Row], width: int) -> bool:
    after = len(kind.ids)
    if width <= len(kind.needs) or not counts_rows(rows):
        return False
    if "value" in kind.names and all_are(rows, after + 1, is_value):
        return not any(map(is_value, cells_at(rows, after)))
    if kind is CONSTRAINTS and width == 3:
        return all_are(rows, 2, is_marked) and not any(map(is_value, cells_at(rows, 2)))
    return after == 2 and all_are(rows, 2, is_person) and not any(map(is_person, cells_at(rows, 1)))


def _has_edge_values(rows: list[Row], at: int) -> bool:
    """Whether the cells after the first person are a weight or a label, not more people."""
    third = [row for row in rows if any(row.cells[at : at + 1])]
    if all_are(third, at, str.isdigit) and all_are(third, at - 1, str.isdigit):
        raise Unclear("the third column could hold people or weights", third[0])
    cells = set(cells_at(rows, at))
    if all_are(rows, at - 1, is_person) and not any(map(is_person, cells)):
        return len(cells) == 1 or any(map(is_number, cells))
    return all_are(rows, at, is_number)


def _counts_as_edges(kind: Kind, rows: list[Row], start: int) -> dict[Role, int]:
    """Quotas run from the group to a user, and demands from a paper to the group."""
    role, own, group = ("tail", 1, 0) if kind is QUOTAS else ("head", 0, 1)
    groups = {cell for row in rows for cell in row.cells[start + group : start + group + 1]}
    if len(groups) == 1 and not is_number(*groups) and not all_are(rows, start + 1, is_number):
        return {role: start + own, "value": start + 2}  # type: ignore[dict-item]
    raise Unclear(f"the rows have more cells than `{kind.form}`", rows[0])


def _check_fourth_column(rows: list[Row], extra: list[Row], layout: Layout) -> None:
    at = layout.columns["label"]
    numeric = [row for row in extra if is_number(row.cells[at])]
    if not numeric:
        return
    if len(numeric) < len(rows) or not any("." in row.cells[at - 1] for row in rows):
        raise Unclear("there is a number after the value, perhaps split off at a decimal comma", numeric[0])
    del layout.columns["label"]


def _listed_column(kind: Kind, rows: list[Row], start: int, width: int) -> int:
    people = [at for at in range(width) if all_are(rows, at, is_person)]
    if len(rows) > 1 and len(people) == 1 and kind is not PAPERS:
        return people[0]
    if len(rows) > 1 and not people and not counts_rows(rows):
        return start
    raise Unclear(f"a list of {kind.name} has one id a line, but this has several columns", rows[0])
