"""A text stream cut into blocks of whole lines."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ..tables import limits


class Block(NamedTuple):
    first_line: int
    n_lines: int
    data: bytes
    """Every line ends in a newline."""

    @property
    def span(self) -> tuple[int, int]:
        return self.first_line, self.n_lines


class Blocks:
    """An iterator that can take blocks back."""

    def __init__(self, chunks: Iterator[bytes], path: Path) -> None:
        self.path = path
        self.open_line: int | None = None
        """The last line, once it has turned out to have no line end."""
        self._fresh = self._whole_lines(chunks)
        self._waiting: deque[Block] = deque()

    def __iter__(self) -> "Blocks":
        return self

    def __next__(self) -> Block:
        return self._waiting.popleft() if self._waiting else next(self._fresh)

    def peek(self) -> Block | None:
        if block := next(self, None):
            self._waiting.appendleft(block)
        return block

    def put_back(self, block: Block, from_line: int = 0) -> None:
        skipped = min(max(from_line - block.first_line, 0), block.n_lines)
        data = block.data.split(b"\n", skipped)[-1]
        if data:
            self._waiting.appendleft(Block(block.first_line + skipped, block.n_lines - skipped, data))

    def put_back_in_pieces(self, block: Block, size: int) -> bool:
        """Whether the block could be cut."""
        pieces, line, at = [], block.first_line, 0
        while at < len(block.data):
            data = block.data[at : block.data.find(b"\n", at + size) + 1 or None]
            pieces.append(Block(line, data.count(b"\n"), data))
            line, at = line + pieces[-1].n_lines, at + len(data)
        if len(pieces) > 1:
            self._waiting.extendleft(reversed(pieces))
        return len(pieces) > 1

    def _whole_lines(self, chunks: Iterator[bytes]) -> Iterator[Block]:
        line, rest = 1, b""
        for chunk in chunks:
            end = chunk.rfind(b"\n") + 1
            data = b"".join([rest, memoryview(chunk)[: end or None]])  # one copy, where `+` would make two
            self._check_lengths(data, line)
            rest = chunk[end:] if end else data
            if end:
                block = Block(line, int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))), data)
                line += block.n_lines
                if line > 4 * limits.MAX_ROWS:
                    raise InputError(f"there are more rows than the limit of {limits.MAX_ROWS:,}", self.path)
                yield block
        if rest:
            self._check_lengths(rest, line)
            self.open_line = line
            yield Block(line, 1, rest + b"\n")

    def _check_lengths(self, data: bytes, line: int) -> None:
        at, most = 0, limits.MAX_LINE_BYTES
        while at + most < len(data):
            end = data.rfind(b"\n", at, at + most + 1)
            if end < 0:
                cause = f"the line is longer than the limit of {most >> 20} MiB"
                raise InputError(cause, self.path, line + data.count(b"\n", 0, at))
            at = end + 1
