"""Sets of (paper, reviewer) pairs: assignments, conflicts and authorship alike."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints, Mask, distinct, find, freeze, spans

_SHIFT = 32


def pair_keys(paper: ArrayLike, reviewer: ArrayLike) -> Ints:
    """One integer for each pair. Keys sort by paper, then by reviewer."""
    papers, reviewers = np.broadcast_arrays(paper, reviewer)
    keys = papers.astype(np.int64)  # the only copy, which counts where there are millions
    keys <<= _SHIFT
    keys |= reviewers if reviewers.dtype.kind == "i" else reviewers.astype(np.int64)
    return keys


@dataclass(frozen=True, eq=False)
class Pairs:
    """Distinct pairs of indices, sorted by paper and then by reviewer."""

    keys: Ints

    def __post_init__(self) -> None:
        freeze(self)

    @classmethod
    def of(cls, paper: ArrayLike = (), reviewer: ArrayLike = ()) -> Pairs:
        """From two index columns in any order. Repeats are dropped."""
        return cls(distinct(pair_keys(paper, reviewer)))

    @classmethod
    def from_lists(cls, reviewers: Sequence[Iterable[int]]) -> Pairs:
        """From each paper's reviewers."""
        keys = [(paper << _SHIFT) | int(reviewer) for paper, row in enumerate(reviewers) for reviewer in row]
        return cls(distinct(np.array(keys, np.int64)))

    @property
    def paper(self) -> Ints:
        return self.keys >> _SHIFT

    @property
    def reviewer(self) -> Ints:
        return self.keys & ((1 << _SHIFT) - 1)

    def __len__(self) -> int:
        return len(self.keys)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return zip(self.paper.tolist(), self.reviewer.tolist(), strict=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pairs) and np.array_equal(self.keys, other.keys)

    def __or__(self, other: Pairs) -> Pairs:
        return Pairs(distinct(np.concatenate([self.keys, other.keys])))

    def __and__(self, other: Pairs) -> Pairs:
        return self.where(self.within(other))

    def __sub__(self, other: Pairs) -> Pairs:
        return self.where(~self.within(other))

    def within(self, other: Pairs) -> Mask:
        """Which of these pairs are in `other`."""
        if len(other) >= len(self):
            return find(other.keys, self.keys)[1]
        at, found = find(self.keys, other.keys)
        inside = np.zeros(len(self), bool)
        inside[at[found]] = True
        return inside

    def where(self, keep: Mask) -> Pairs:
        return Pairs(self.keys[keep])

    def reviewers_of(self, paper: int) -> Ints:
        low, high = self.keys.searchsorted([paper << _SHIFT, (paper + 1) << _SHIFT])
        return self.keys[low:high] - (paper << _SHIFT)

    def turned(self) -> Pairs:
        """The same pairs with their sides exchanged."""
        return Pairs.of(self.reviewer, self.paper)

    def following(self, firsts: Ints) -> tuple[Ints, Ints]:
        """For each pair that starts with one of `firsts`: that one's place, and the pair's second index."""
        low, high = (self.keys.searchsorted(pair_keys(firsts + step, 0)) for step in (0, 1))
        return np.repeat(np.arange(len(firsts)), high - low), Pairs(
            self.keys[spans(low, high - low)]
        ).reviewer

    def by_paper(self, n_papers: int) -> list[list[int]]:
        rows: list[list[int]] = [[] for _ in range(n_papers)]
        for paper, reviewer in self:
            rows[paper].append(reviewer)
        return rows

    def by_reviewer(self, n_reviewers: int) -> list[list[int]]:
        rows: list[list[int]] = [[] for _ in range(n_reviewers)]
        for paper, reviewer in self:
            rows[reviewer].append(paper)
        return rows

    def per_paper(self, n_papers: int) -> Ints:
        return np.diff(self.keys.searchsorted(np.arange(n_papers + 1) << _SHIFT))

    def per_reviewer(self, n_reviewers: int) -> Ints:
        return np.bincount(self.reviewer, minlength=n_reviewers)
