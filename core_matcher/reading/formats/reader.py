"""The way in for every input. A file's format is told by its content, not by its name."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ..tables.cells import shown
from ..tables.table import Table, TableBuilder
from ..tables.table_kinds import Kind
from .delimited import read_delimited
from .json_text import JsonText
from .records import WRAPPERS, Records, as_rows
from .stream import read_chunks

_JSON_START = re.compile(
    rb"""\s* ((//|\#|```).*\n\s*)*  # JSON has no comments, but must not be taken for CSV because of one
    ( \{ \s* (["'}]|$) | \[ \s* ([\[\]{"] | -?[\d.]+\s*, | -?\d+\s*\]\s*$ | $) )""",
    re.VERBOSE,
)
_MOST_FIELDS = 200


def is_path(data: object) -> bool:
    return isinstance(data, str | PathLike)


def read_table(data: Any, kind: Kind, name: str = "") -> Table:
    """From a path, or from Python objects, which messages then call `name`."""
    return _from_file(Path(data), kind) if is_path(data) else _from_objects(data, kind, name or kind.name)


def _from_file(path: Path, kind: Kind) -> Table:
    with closing(read_chunks(path)) as chunks:
        first = next(chunks, b"")
        whole = chain([first], chunks)
        is_json = _JSON_START.match(first[:4096])
        table = _from_json(JsonText(whole, path), kind) if is_json else read_delimited(whole, path, kind)
    if table is None and not kind.may_be_empty:
        raise InputError(f"the file is empty; it should have rows of `{kind.form}`", path)
    return TableBuilder(kind, path).finish() if table is None else table


def _from_json(text: JsonText, kind: Kind) -> Table | None:
    records = Records(kind, text.path)
    if text.is_json_lines():
        for batch in text.lines():
            records.add_all(*batch)
    while mark := text.peek():
        if mark == "[":
            for batch in text.elements():
                records.add_all(*batch)
        else:
            _add_members(records, _json_members(text, records))
    table = records.finish()
    return table if len(table) else None


def _json_members(text: JsonText, records: Records) -> Iterator[tuple[Any, Any, int]]:
    """An object's members. A wrapped list may be huge, so it is added on the way and stands as empty."""
    for key in text.keys():  # noqa: SIM118
        line = text.line
        if key in WRAPPERS and text.peek() == "[":
            for batch in text.elements():
                records.add_all(*batch)
            yield key, [], line
        else:
            yield key, text.value(), line


def _add_members(records: Records, members: Iterator[tuple[Any, Any, int]]) -> None:
    """An outermost object is a record, a wrapper, a set of columns or a mapping from ids."""
    held = list(islice(members, _MOST_FIELDS))
    fields = {key: value for key, value, _ in held}
    wraps = any(isinstance(fields.get(key), list) for key in WRAPPERS)
    if 0 < len(held) < _MOST_FIELDS and (wraps or "values" in fields or records.names_roles(fields)):
        rows = None if wraps or "values" in fields else as_rows(fields)
        for record in [fields] if rows is None else rows:
            records.add(record, held[0][2])
    else:
        for key, value, line in chain(held, members):
            records.add_member(key, value, line)


def _from_objects(data: Any, kind: Kind, name: str) -> Table:
    records = Records(kind, name)
    if hasattr(data, "itertuples"):  # a pandas DataFrame
        named = records.names_roles(data.columns)
        if not named and any(isinstance(column, str) for column in data.columns):
            raise InputError(
                f"the columns must be named like `{kind.form}`, not {shown(list(data.columns))}", name
            )
        data = chain([list(data.columns)] if named else [], data.itertuples(index=False, name=None))
    if isinstance(data, Mapping):
        _add_members(records, ((key, value, row) for row, (key, value) in enumerate(data.items(), 1)))
    elif isinstance(data, Iterable) and not isinstance(data, bytes):
        items, row = iter(data), 1
        while batch := list(islice(items, 50_000)):
            records.add_all(batch, range(row, row + len(batch)))
            row += len(batch)
    else:
        raise InputError(f"{shown(data)} is not a path, a mapping or rows of `{kind.form}`", name)
    return records.finish()
