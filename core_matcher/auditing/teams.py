"""A paper's best team under group rules and probability limits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from itertools import islice, tee

from ..model.arrays import Mask
from .terms import EVERYONE, Offer, Team, Terms

_MOST_STEPS = 400
Offers = Callable[[int], Iterable[Offer]]
"""The reviewers on offer in a group, best first."""


def outside_option(terms: Terms, paper: int, pool: Mask) -> tuple[float, Collection[int]]:
    """The most that the pool can give a paper, and the reviewers who must stay for that to hold.

    Where groups cross, it is only an upper bound for a lottery, and for a search that grows too large.
    """

    def offers(group: int) -> Iterator[Offer]:
        return terms.offers(paper, pool, group)

    bound, team = greedy_team(terms, paper, offers, family=0)
    families = len(terms.groups.families)
    if families == 1 or bound == -math.inf or _keeps_the_rules(terms, paper, team):
        return bound, team
    if not terms.lottery and (search := _TeamSearch(terms, paper, offers)).extend(0, set()):
        return search.best, search.best_team
    for family in range(1, families):
        total, other = greedy_team(terms, paper, offers, family)
        bound, team = min(bound, total), team | other
    return bound, team


def greedy_team(terms: Terms, paper: int, offers: Offers, family: int | None = None) -> tuple[float, Team]:
    """Meet the lower bounds from the smallest group up, then the demand, always with the best who fit.

    Under one `family` of nested groups this is the best team. Under all groups it keeps the rules, but where
    they cross it may miss a better team, or the only one. With no team, the total is minus infinity.
    """
    groups, usual, left = terms.groups, terms.high, terms.demand[paper]
    lows, highs = terms.bounds(paper)
    groups_of = groups.of
    if family is not None:
        groups_of = groups.families[family]
        lows = [(group, low) for group, low in lows if group in groups.in_family[family]]
    total = 0
    team: Team = {}
    count: dict[int, int] = {}
    for group, low in (*lows, (EVERYONE, left)):
        missing = left if group == EVERYONE else low - count.get(group, 0)
        if missing > left:
            return -math.inf, {}
        if missing <= 0:
            continue
        for reviewer, score, amount in offers(group):
            amount = min(amount - team.get(reviewer, 0), missing)
            for other in groups_of[reviewer]:
                amount = min(amount, highs.get(other, usual[other]) - count.get(other, 0))
            if amount > 0:
                team[reviewer] = team.get(reviewer, 0) + amount
                for other in groups_of[reviewer]:
                    count[other] = count.get(other, 0) + amount
                total, left, missing = total + amount * score, left - amount, missing - amount
                if not missing:
                    break
        else:
            return -math.inf, {}
    return total, team


def _keeps_the_rules(terms: Terms, paper: int, team: Team) -> bool:
    (lows, highs), groups_of = terms.bounds(paper), terms.groups.of
    count: dict[int, int] = {}
    for reviewer, amount in team.items():
        for group in groups_of[reviewer]:
            count[group] = count.get(group, 0) + amount
            if count[group] > highs.get(group, terms.high[group]):
                return False
    return all(count.get(group, 0) >= low for group, low in lows)


class _TeamSearch:
    """Branch and bound over whole reviewers, best first. Those in the same groups are of a kind."""

    def __init__(self, terms: Terms, paper: int, offers: Offers) -> None:
        self.best: float = -math.inf
        self.best_team: list[int] = []
        self._terms, self._demand, self._steps = terms, terms.demand[paper], _MOST_STEPS
        self._lows, self._highs = terms.bounds(paper)
        self._offers = {group: tee(offers(group), 1)[0] for group in (EVERYONE, *dict(self._lows))}
        self._team: list[int] = []
        self._count: Counter[int] = Counter()

    def extend(self, total: int, closed: set[tuple[int, ...]]) -> bool:
        """Try each completion that could beat the best and has no `closed` kind. False if cut short."""
        team, count, slots = self._team, self._count, self._demand - len(self._team)
        missing, group = max(((low - count[g], g) for g, low in self._lows), default=(0, EVERYONE))
        if missing > slots:
            return True
        if not slots:
            if total > self.best:
                self.best, self.best_team = total, team.copy()
            return True
        closed = closed.copy()
        for reviewer, score in self._fitting(group if missing > 0 else EVERYONE, closed):
            self._steps -= 1
            if self._steps < 0:
                return False
            others = (value for other, value in self._fitting(EVERYONE, closed) if other != reviewer)
            rest = list(islice(others, slots - 1))
            if len(rest) < slots - 1 or total + score + sum(rest) <= self.best:
                break
            kind = self._terms.groups.of[reviewer]
            team.append(reviewer)
            count.update(kind)
            if not self.extend(total + score, closed):
                return False
            count.subtract(kind)
            team.pop()
            closed.add(kind)  # in any later team, this reviewer could replace one of their kind
        return True

    def _fitting(self, group: int, closed: set[tuple[int, ...]]) -> Iterator[tuple[int, int]]:
        groups_of, usual, highs, count = self._terms.groups.of, self._terms.high, self._highs, self._count
        for reviewer, score, _ in copy(self._offers[group]):
            kind = groups_of[reviewer]
            if kind in closed or reviewer in self._team:
                continue
            if all(count[other] < highs.get(other, usual[other]) for other in kind):
                yield reviewer, score
