"""A valid assignment that changes by chains of swaps, and never pushes a paper under its floor."""

from collections.abc import Callable
from heapq import heappop, heappush
from math import inf

from ...model.arrays import Ints
from ...model.pairs import Pairs
from ...model.problem import Problem
from .choices import Choices

Move = tuple[int, int, int, int]
"""A paper, the reviewer that it gives up, the one that it takes, and the new score."""

_SHED, _FETCH = 1, -1
_CYCLE_REACH = 150
_FETCH_WORK = 8  # a step of a fetching chain looks at this many times more pairs


class WorkingAssignment:
    """The working assignment, with a price on each reviewer: the welfare that one of their slots is worth.

    Chains are shortest paths in costs reduced by the prices, which they then raise as successive shortest
    paths do. Floors bind sums, which no flow can express, so the prices guide the search and prove nothing.
    """

    def __init__(self, problem: Problem, pairs: Pairs, prices: Ints, choices: Choices, floors: Ints) -> None:
        self.choices = choices
        self.team: list[dict[int, int]] = [{} for _ in range(problem.n_papers)]
        self._holders: list[dict[int, int]] = [{} for _ in range(problem.n_reviewers)]
        for (paper, reviewer), score in zip(pairs, problem.score_of(pairs).tolist(), strict=True):
            self.team[paper][reviewer] = self._holders[reviewer][paper] = score
        self.score = [sum(team.values()) for team in self.team]
        self.welfare = sum(self.score)
        self.floor: list[int] = floors.tolist()
        self.price: list[int] = prices.tolist()
        self.work = 0
        """Reviewers visited by all searches so far: the measure of effort."""
        self.out_of_reach: set[int] = set()
        """The reviewers whom the last `lift` asked for in vain."""
        self._min_load: list[int] = problem.min_load.tolist()
        self._max_load: list[int] = problem.max_load.tolist()
        self._journal: list[Move] = []

    def pairs(self) -> Pairs:
        return Pairs.from_lists(self.team)

    def commit(self) -> list[int]:
        """Make the swaps so far final. Returns the papers that they touched."""
        papers = [entry[0] for entry in self._journal]
        self._journal.clear()
        return papers

    def undo(self, keep: int = 0) -> None:
        """Take back all but the first `keep` swaps since the last commit."""
        while len(self._journal) > keep:
            self._swap(*self._journal.pop())
            self._journal.pop()

    def lift(self, paper: int, reach: int) -> int:
        """Raise a paper towards its floor, cheapest gain first. Returns what it still lacks.

        Each search gives up after `reach` reviewers.
        """
        self.out_of_reach = set()
        while (lack := self.floor[paper] - self.score[paper]) > 0:
            move = self._cheapest_swap(paper, lack)
            if move is None:
                return lack
            mark, (out, into, score) = len(self._journal), move
            self._swap(paper, out, into, score)
            if not self._mend(paper, out, into, reach):
                self.undo(mark)
                self.out_of_reach.add(into)
        return 0

    def _cheapest_swap(self, paper: int, lack: int) -> tuple[int, int, int] | None:
        team, price = self.team[paper], self.price
        best, move, least = inf, None, min(team.values(), default=inf)
        for score, into in self.choices.of(paper):
            if score <= least:
                break
            if into not in team and into not in self.out_of_reach:
                for out, old in team.items():
                    if score > old:
                        rate = (old - price[out] - score + price[into]) / min(score - old, lack)
                        if rate < best:
                            best, move = rate, (out, into, score)
        return move

    def _swap(self, paper: int, out: int, into: int, score: int) -> None:
        old = self.team[paper].pop(out)
        del self._holders[out][paper]
        self.team[paper][into] = self._holders[into][paper] = score
        self.score[paper] += score - old
        self.welfare += score - old
        self._journal.append((paper, into, out, old))

    def _mend(self, paper: int, out: int, into: int, reach: int) -> bool:
        """After `paper` swapped `out` for `into`, move other papers on until every load is valid again."""

        def room(reviewer: int) -> int:
            return self._max_load[reviewer] - len(self._holders[reviewer])

        def surplus(reviewer: int) -> int:
            return len(self._holders[reviewer]) - self._min_load[reviewer]

        def shed(ends: Callable[[int], bool], reach: int) -> bool:
            return self._chain(paper, into, out, ends, reach, _SHED)

        # One cycle back to `out` mends both loads, and mostly costs less than two chains.
        if surplus(out) < 0 and shed(out.__eq__, min(reach, _CYCLE_REACH)):
            return True
        if room(into) < 0 and not shed(lambda reviewer: room(reviewer) > 0, reach):
            return False
        return surplus(out) >= 0 or self._chain(paper, out, into, lambda r: surplus(r) > 0, reach, _FETCH)

    def _chain(
        self, paper: int, start: int, partner: int, ends: Callable[[int], bool], reach: int, sign: int
    ) -> bool:
        """Pass one paper's worth of load from `start` to a reviewer who `ends` the chain, or fetch it."""
        price, holders, teams = self.price, self._holders, self.team
        cost: dict[int, float] = {start: 0}
        via: dict[int, tuple[int, Move]] = {}
        settled: dict[int, int] = {}
        heap, bound, end = [(0, start)], inf, None

        def offer(there: int, other: int, move: Move) -> None:
            nonlocal bound, end
            cost[other], via[other] = there, (reviewer, move)
            heappush(heap, (there, other))
            if ends(other):
                total = there if other == partner else there + max(-sign * price[other], 0)
                if total < bound:
                    bound, end = total, other

        while heap and heap[0][0] < bound and len(settled) < reach:
            here, reviewer = heappop(heap)
            if reviewer in settled:
                continue
            settled[reviewer], cost[reviewer] = here, -inf
            # A paper moves once in a chain, since each move is checked against its floor alone.
            moved, step = {paper}, reviewer
            while step != start:
                step, move = via[step]
                moved.add(move[0])
            if sign == _SHED and reviewer == start:  # a plain exchange, which the choices may not list
                for score, holder in self.choices.swappers(holders[start], partner):
                    loss = holders[start][holder] - score
                    there = loss - price[start] + price[partner]
                    can = holder != paper and partner not in teams[holder]
                    if can and loss <= max(self.score[holder] - self.floor[holder], 0) and there < bound:
                        offer(there, partner, (holder, start, partner, score))
            if sign == _SHED:
                for holder, held in holders[reviewer].items():
                    if holder not in moved:
                        least = held - max(self.score[holder] - self.floor[holder], 0)
                        base, team = here + held - price[reviewer], teams[holder]
                        for score, other in self.choices.of(holder):
                            if score < least:
                                break
                            there = base - score + price[other]
                            if there < bound and there < cost.get(other, inf) and other not in team:
                                offer(there, other, (holder, reviewer, other, score))
            else:
                for score, taker in self.choices.takers(reviewer):
                    if taker not in moved and reviewer not in teams[taker]:
                        most = score + max(self.score[taker] - self.floor[taker], 0)
                        base = here - score + price[reviewer]
                        for other, held in teams[taker].items():
                            there = base + held - price[other]
                            if held <= most and there < bound and there < cost.get(other, inf):
                                offer(there, other, (taker, other, reviewer, score))
        self.work += len(settled) * (1 if sign == _SHED else _FETCH_WORK)
        if end is None:
            return False
        frontier = int(min(heap[0][0], bound) if heap else bound)
        for passed, spent in settled.items():
            price[passed] += sign * max(frontier - spent, 0)
        while end != start:
            end, move = via[end]
            self._swap(*move)
        return True
