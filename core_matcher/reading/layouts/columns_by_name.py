"""The columns of a table that has a header."""

from pathlib import Path

from ...model.venue import Notice
from ...model.wording import some_of
from ..tables.cells import is_number, is_person, is_value, shown
from ..tables.dialect import Row
from ..tables.table_kinds import ASSIGNMENTS, CONSTRAINTS, QUOTAS, Kind, Role, column_key
from .layout import BadLayout, Layout, Unclear, all_are, cells_at, counts_rows

_INDEX_NAMES = ("", "index", "unnamed0", "row", "no")


def by_name(kind: Kind, header: Row, body: list[Row], path: Path) -> Layout:
    names = header.cells
    if body and all(len(row.filled) == len(names) + 1 for row in body) and counts_rows(body):
        names = ["", *names]  # R leaves its index column without a name
    keys = [column_key(name) for name in names]
    if kind is QUOTAS and (lows := [name for name in names if column_key(name).startswith("min")]):
        cause = f"a quota is a maximum, so the column {shown(lows[0])} cannot be honoured; remove it"
        raise BadLayout(cause, header)
    named = kind.columns_named(names)
    columns = {role: _choose(kind, role, places, names, header, body) for role, places in named.items()}
    if "label" not in columns and "value" in named and len(named["value"]) > 1:
        columns["label"] = next(at for at in named["value"] if at != columns["value"])
    spare = [
        at
        for at, key in enumerate(keys)
        if key not in (*_INDEX_NAMES, "id") and not any(at in places for places in named.values())
    ]
    _fill_in(kind, columns, spare, names, header, body)
    guesses = [
        f"{path.name}, line {header.line}: the column {shown(names[columns[role]])} was taken as the {word}."
        for role, word in zip(kind.in_order, kind.words, strict=False)
        if role in columns and role not in named
    ]
    more = [at for at in named.get("tail", ()) if at != columns["tail"]] if kind.lists else []
    if kind is ASSIGNMENTS:  # `reviewer1,reviewer2` are two people, but `reviewer,email` are one
        more = [at for at in more if keys[at][-1].isdigit()]
    return Layout(
        first_line=header.line + 1,
        width=len(names),
        columns=columns,
        more_tails=more,
        header=header.cells,
        value_name=keys[columns["value"]] if "value" in columns else "",
        oriented="entitya" not in keys,  # the expertise API has the user first, unless asked otherwise
        notices=[Notice("column_guessed", text) for text in guesses],
    )


def _choose(kind: Kind, role: Role, places: list[int], names: list[str], header: Row, body: list[Row]) -> int:
    keys = [column_key(names[at]) for at in places]
    twice = keys[1:2] == keys[:1] and not (role == "tail" and kind.lists)
    rivals = role == "value" and sum(key != "bid" for key in keys) > 1
    if twice or rivals or (role == "value" and len(places) > 1 and all_are(body, places[-1], is_number)):
        both = " and ".join(shown(names[at]) for at in places[:2])
        raise BadLayout(f"the columns {both} could mean the same; remove one", header)
    if role == "tail":  # ids before names
        return max(places, key=lambda at: all_are(body, at, is_person))
    return places[0]


def _fill_in(
    kind: Kind, columns: dict[Role, int], spare: list[int], names: list[str], header: Row, body: list[Row]
) -> None:
    """Give a role that no name claims to the one column that is left for it."""
    valued = [at for at in spare if all_are(body, at, is_value)]
    if kind is CONSTRAINTS and not valued:  # one bad cell must not turn every row into a conflict
        valued = [at for at in spare if any(cell in ("-1", "0", "1") for cell in cells_at(body, at))]
    if "value" in kind.names and "value" not in columns and "label" not in columns:
        if len(valued) == 1:
            columns["value"] = valued[0]
            spare.remove(valued[0])
        elif valued and kind is CONSTRAINTS:
            raise Unclear("it is not clear which column holds the constraint", header)
    missing = [r for r in kind.needs if r not in columns and not (r == "value" and "label" in columns)]
    if len(missing) == len(spare) == 1 and (column_key(names[spare[0]]) != "title"):
        columns[missing[0]] = spare[0]
    elif missing:
        word = kind.words[kind.needs.index(missing[0])]
        raise Unclear(f"there is no {word} column among {some_of([shown(n) for n in names if n])}", header)
