"""The fast path: pyarrow parses blocks of regular rows on all cores.

It gives up on anything odd, and leaves the judging to the careful reader in `rows`.
"""

import re
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ..layouts.layout import Layout
from ..tables.cells import clean
from ..tables.table import TableBuilder
from ..tables.table_kinds import Role
from .blocks import Block
from .stream import as_text

_SHARE_BYTES = 4 << 20  # large, since each share builds its own dictionaries
_LOOKUP_SHARE_BYTES = 1 << 20
_COMMENT = re.compile(rb"#\D")


class _Coded(NamedTuple):
    texts: list[str]
    codes: Ints
    recurring: Any
    """The texts as an Arrow array, if every part of the block holds much the same ones."""


class _Parsed(NamedTuple):
    lines: Ints
    numbers: Floats | None
    columns: dict[Role, _Coded]


class ColumnReader:
    def __init__(self, layout: Layout, delimiter: str, table: TableBuilder, workers: Executor) -> None:
        self._layout, self._delimiter, self._table, self._workers = layout, delimiter, table, workers
        self._started: dict[tuple[int, int], Future[_Parsed | None]] = {}
        self._recurring: dict[Role, _Coded] = {}
        """Ids that the table already has. Looking them up is twice as fast as finding them anew."""

    def start(self, block: Block) -> None:
        """Parse in the background, so that no core waits while the block before is added."""
        if block.span not in self._started:
            self._started[block.span] = self._workers.submit(self._parse, block, dict(self._recurring))

    def add(self, block: Block) -> bool:
        """Add the block's rows and return True, or add nothing."""
        self.start(block)
        parsed = self._started.pop(block.span).result()
        if parsed is None or self._has_asides(parsed):
            return False
        self._table.start(parsed.lines)
        if parsed.numbers is not None:
            self._table.add_numbers(parsed.numbers)
        for role, column in parsed.columns.items():
            self._table.add_texts(role, column.texts, column.codes)
            if column.recurring is not None and role in self._table.kind.ids:
                self._recurring[role] = column
        return True

    def _has_asides(self, parsed: _Parsed) -> bool:
        """Whether some row may be blank or a repeated header: then every id column shows it."""
        odd = {"", *(self._layout.header or ())}
        columns = sorted((parsed.columns[role].texts for role in self._table.kind.ids), key=len)
        return not any(odd.isdisjoint(map(clean, texts)) for texts in columns)

    def _parse(self, block: Block, known: dict[Role, _Coded]) -> _Parsed | None:
        if b'"' in block.data and (block.data.count(b'"') % 2 or b' "' in block.data):
            return None
        if b"#" in block.data and _COMMENT.search(block.data):
            return None
        arrow = self._as_arrow(block, known, self._table.decimal_mark)
        if arrow is None and "value" in self._layout.columns:
            arrow = self._as_arrow(block, known, None)
        if arrow is None or not arrow.num_rows:
            return None
        lines = _lines_of(block, arrow.num_rows)
        if len(lines) != arrow.num_rows:  # a quoted cell spans lines
            return None

        numbers, columns = None, {}
        for role, at in self._layout.columns.items():
            column = arrow.column(str(at))
            if column.type == "double":
                numbers = _as_numpy(column.chunks)
            else:
                columns[role] = _looked_up(column, known[role]) if role in known else _coded(column)
        return _Parsed(lines, numbers, columns) if numbers is None or np.isfinite(numbers).all() else None

    def _as_arrow(self, block: Block, known: dict[Role, _Coded], decimal_mark: str | None) -> Any:
        """Without a decimal mark, values are read as text."""
        import pyarrow as pa
        from pyarrow import csv

        columns, names = self._layout.columns, [str(at) for at in range(self._layout.width)]
        types = {str(at): pa.dictionary(pa.int32(), pa.binary()) for at in columns.values()}
        types |= {str(columns[role]): pa.binary() for role in known}
        if decimal_mark and "value" in columns:
            types[str(columns["value"])] = pa.float64()
        try:
            return csv.read_csv(
                pa.BufferReader(block.data),
                csv.ReadOptions(
                    column_names=names, block_size=_LOOKUP_SHARE_BYTES if known else _SHARE_BYTES
                ),
                csv.ParseOptions(delimiter=self._delimiter),
                csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=[],
                    decimal_point=decimal_mark or ".",
                ),
            )
        except pa.ArrowException:
            return None


def _coded(column: Any) -> _Coded:
    chunks = column.unify_dictionaries().chunks
    distinct = chunks[0].dictionary
    recur = sum(len(chunk.dictionary) for chunk in column.chunks) > 2 * len(distinct)
    codes = _as_numpy([chunk.indices for chunk in chunks])
    return _Coded(_as_texts(distinct), codes, distinct if recur else None)


def _looked_up(column: Any, known: _Coded) -> _Coded:
    import pyarrow as pa
    from pyarrow import compute

    texts, distinct = known.texts, known.recurring
    codes = compute.index_in(column, value_set=distinct)
    if codes.null_count:
        fresh = column.filter(codes.is_null()).unique()
        texts, distinct = texts + _as_texts(fresh), pa.concat_arrays([distinct, fresh])
        codes = compute.index_in(column, value_set=distinct)
    return _Coded(texts, _as_numpy(codes.chunks), distinct)


def _as_texts(array: Any) -> list[str]:
    return as_text(b"\0".join(array.to_pylist())).split("\0")


def _as_numpy(chunks: list[Any]) -> Any:
    # `to_numpy` would import pandas, which takes longer than reading most venues.
    return np.concatenate([np.from_dlpack(chunk) for chunk in chunks])


def _lines_of(block: Block, rows: int) -> Ints:
    if rows == block.n_lines:
        return np.arange(block.first_line, block.first_line + rows, dtype=np.int32)
    ends = np.flatnonzero(np.frombuffer(block.data, np.uint8) == ord("\n"))
    return block.first_line + np.flatnonzero(np.diff(ends, prepend=-1) > 1)
