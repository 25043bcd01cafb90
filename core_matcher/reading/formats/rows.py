"""The careful reader of CSV and TSV: row by row, with every check."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass

from ...model.errors import InputError
from ..layouts.layout import Layout
from ..tables.cells import clean, is_number, shown
from ..tables.dialect import is_comment
from ..tables.table import TableBuilder
from .blocks import Block, Blocks
from .stream import as_text


@dataclass
class RowReader:
    blocks: Blocks
    layout: Layout
    delimiter: str
    table: TableBuilder
    ended_open: bool = False

    def add(self, block: Block) -> None:
        layout, columns = self.layout, self.layout.columns
        lines: list[int] = []
        rows: list[list[str]] = []
        for line, raw in self._records(block):
            cells = [clean(cell) for cell in raw]
            if not any(cells) or cells == layout.header or is_comment(cells):
                continue
            self.ended_open = line == self.blocks.open_line
            if len(cells) != layout.width:
                cells = self._fitted(cells, line)
            rows.append(cells)
            lines.append(line)
            for at in layout.more_tails:
                if at >= len(cells):
                    break
                if cells[at]:
                    rows.append(
                        [*cells[: columns["tail"]], cells[at], *cells[columns["tail"] + 1 : layout.width]]
                    )
                    lines.append(line)
        self.table.start(lines)
        for role, at in columns.items():
            self.table.add_texts(role, [cells[at] for cells in rows])

    def _fitted(self, cells: list[str], line: int) -> list[str]:
        """A row that is shorter or longer than the others, if that cannot change its meaning."""
        layout = self.layout
        ragged = bool(layout.more_tails) and layout.more_tails[-1] >= layout.width
        needed = 1 + max(at for role, at in layout.columns.items() if role not in ("label", "number"))
        if len(cells) < needed or (len(cells) < layout.width and self.ended_open and not layout.more_tails):
            cause = f"the row {shown(self.delimiter.join(cells))} is cut off"
            cause += f": it has {len(cells)} of {layout.width} cells"
            raise InputError(cause, self.blocks.path, line)
        if any(cells[layout.width :]) and not ragged:
            hint = "; a decimal comma needs quotes" if self.delimiter == "," and is_number(cells[-1]) else ""
            cause = f"the row has {len(cells)} cells where the others have {layout.width}{hint}"
            raise InputError(cause, self.blocks.path, line)
        return cells + [""] * (layout.width - len(cells))

    def _records(self, block: Block) -> Iterator[tuple[int, list[str]]]:
        """Each record and its first line. A quoted cell may run on into the next blocks."""
        line = block.first_line
        record: list[str] = []

        def lines(block: Block | None) -> Iterator[str]:
            while block:
                for text in as_text(block.data).split("\n")[:-1]:
                    record.append(text + "\n")
                    yield record[-1]
                block = next(self.blocks, None) if record else None
            if record:
                raise csv.Error("unexpected end of data")

        try:
            for raw in csv.reader(lines(block), delimiter=self.delimiter, skipinitialspace=True):
                if len(record) > 1:  # a stray quote must not swallow rows
                    list(csv.reader(record, delimiter=self.delimiter, skipinitialspace=True, strict=True))
                yield line, raw
                line += len(record)
                record.clear()
        except csv.Error as error:
            too_long = "field limit" in str(error)
            cause = "a quote is not closed"
            cause += (
                f", or a cell is over the limit of {csv.field_size_limit():,} characters" if too_long else ""
            )
            raise InputError(cause, self.blocks.path, line) from None
