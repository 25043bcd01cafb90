"""CSV and TSV. Large regular blocks go to the fast path; the rest is read row by row, with every check."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ...model.errors import InputError
from ..layouts.header import find_layout
from ..tables.dialect import Row, find_decimal_mark, find_delimiter, is_comment, sample_rows
from ..tables.table import Table, TableBuilder
from ..tables.table_kinds import Kind
from .blocks import Block, Blocks
from .columnar import ColumnReader
from .rows import RowReader
from .stream import as_text

FAST_FROM_BYTES = 96 << 10  # below this, importing pyarrow costs more than it saves
_PIECE_BYTES = 256 << 10
_SAMPLE_BYTES = 64 << 10


def read_delimited(chunks: Iterator[bytes], path: Path, kind: Kind) -> Table | None:
    """None if the file holds nothing, not even a header."""
    blocks = Blocks(chunks, path)
    delimiter, sample = _look_ahead(blocks, kind)
    if not any(not is_comment(row.cells) or kind.columns_named(row.cells) for row in sample):
        return None
    layout = find_layout(sample, kind, path)
    at = layout.columns.get("value")
    values = [] if at is None else [cell for row in sample for cell in row.cells[at : at + 1]]
    table = TableBuilder(kind, path, find_decimal_mark(values, delimiter))
    careful = RowReader(blocks, layout, delimiter, table)
    regular = not layout.more_tails or layout.more_tails[0] >= layout.width

    def is_fast(block: Block) -> bool:
        return regular and len(block.data) >= FAST_FROM_BYTES and block.first_line != blocks.open_line

    with ThreadPoolExecutor(2) as workers:
        fast = ColumnReader(layout, delimiter, table, workers)
        for block in blocks:
            if block.first_line < layout.first_line:
                blocks.put_back(block, layout.first_line)
            elif is_fast(block):
                fast.start(block)
                if (following := blocks.peek()) and is_fast(following):
                    fast.start(following)
                # One odd row should not slow a whole block down.
                if not fast.add(block) and not blocks.put_back_in_pieces(block, _PIECE_BYTES):
                    careful.add(block)
            else:
                careful.add(block)
    return table.finish(
        value_name=layout.value_name if at is not None or "label" in layout.columns else None,
        oriented=layout.oriented,
        ends_open=careful.ended_open,
        notices=tuple(layout.notices),
    )


def _look_ahead(blocks: Blocks, kind: Kind) -> tuple[str, list[Row]]:
    """The delimiter and the first rows. The blocks that they came from are put back."""
    seen: list[Block] = []
    start = b""
    for block in blocks:
        if not seen:
            data = block.data.lstrip(b"\n")
            blank = len(block.data) - len(data)
            block = Block(block.first_line + blank, block.n_lines - blank, data)
        if block.data:
            seen.append(block)
            start += block.data[: block.data.find(b"\n", _SAMPLE_BYTES) + 1 or None]
        if len(start) >= _SAMPLE_BYTES:
            break
    for block in reversed(seen):
        blocks.put_back(block)
    if not seen:
        return ",", []

    text, line = as_text(start), seen[0].first_line
    first, _, rest = text.partition("\n")
    declared = first.strip(' "').lower()
    if declared.startswith("sep=") and declared[4:5] in (*",;|\t", ""):
        delimiter, text, line = declared[4:5] or " ", rest, line + 1
    else:
        delimiter = find_delimiter(text, line, kind)
    rows = sample_rows(text, delimiter, line)
    # With no row in the sample, the careful reader still gets to see whatever hides there.
    if not rows and (len(start) >= _SAMPLE_BYTES):
        raise InputError("no row can be read from the start of the file", blocks.path, line)
    return delimiter, rows
