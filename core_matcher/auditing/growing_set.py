"""Growing one blocking set.

Each member takes a panel with as few newcomers as it can, and each newcomer brings a paper of their own.
A paper that cannot be served drops out, and those who relied on its authors look again.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection
from itertools import islice

from .contenders import Budget, Contenders

Panels = dict[int, list[int]]
Option = tuple[int, int]
"""A reviewer and their score."""
_SPARE_OPTIONS = 40


class ContenderLists:
    """The contenders in plain lists, filled in as the sets ask."""

    def __init__(self, contenders: Contenders) -> None:
        self.contenders = contenders
        self.capacity: list[int] = contenders.problem.max_load.tolist()
        self.demand: list[int] = contenders.problem.demand.tolist()
        self.target: list[int] = contenders.target.tolist()
        self.authors: defaultdict[int, list[int]] = defaultdict(list)
        self.papers: defaultdict[int, list[int]] = defaultdict(list)
        for paper, author in contenders.authors:
            self.authors[paper].append(author)
            self.papers[author].append(paper)
        self.taken: set[int] = set()
        """Papers that share an author with a set already found."""
        self.named: dict[int, set[int]] = {}
        """For papers that could use any unlisted reviewer: those who are listed, barred or options."""
        self._options: dict[int, list[Option]] = {}

    def options(self, paper: int, budget: Budget) -> list[Option]:
        if paper not in self._options:
            problem = self.contenders.problem
            reviewers, scores = (part.tolist() for part in self.contenders.options(paper, _SPARE_OPTIONS))
            self._options[paper] = list(zip(reviewers, scores, strict=True))
            budget.spend(3)
            if problem.default in scores:
                rows = (pairs.reviewers_of(paper).tolist() for pairs in (problem.listed, problem.barred))
                self.named[paper] = set(reviewers).union(*rows)
                budget.spend(6)
        return self._options[paper]


class GrowingSet:
    """Papers on their way to being a blocking set. Its budget counts the panels that it tries to form."""

    def __init__(self, lists: ContenderLists, budget: Budget, panels: Panels | None = None) -> None:
        """A group that starts from `panels` takes no newcomers."""
        self.panels: Panels = {}
        self._lists, self._budget, self._closed = lists, budget, panels is not None
        self._reviewing: defaultdict[int, list[int]] = defaultdict(list)
        self._present: defaultdict[int, int] = defaultdict(int)  # each author's papers in the group
        self._dropped: set[int] = set()
        self._absent: set[int] = set()
        self._waiting: deque[int] = deque()
        for paper, panel in (panels or {}).items():
            self.join(paper)
            self._seat(paper, panel)
        budget.spend(len(self.panels) / 3)

    def join(self, paper: int) -> None:
        self.panels[paper] = []
        self._waiting.append(paper)
        for author in self._lists.authors[paper]:
            self._present[author] += 1

    def drop(self, paper: int) -> None:
        self._seat(paper, [])
        del self.panels[paper]
        self._dropped.add(paper)
        for author in self._lists.authors[paper]:
            self._present[author] -= 1
        for author in self._lists.authors[paper]:
            self._invite(author)

    def settle(self, patience: float) -> bool:
        """Serve or drop every waiting paper, until `panels` blocks or is empty. False if cut short."""
        while self._waiting:
            paper = self._waiting.popleft()
            if self.panels.get(paper) != []:
                continue
            patience -= 1
            if patience < 0 or not self._budget:
                return False
            if panel := self._panel(paper) or self._panel_by_exchange(paper):
                self._serve(paper, panel)
            else:
                self.drop(paper)
        return True

    def _seat(self, paper: int, panel: list[int]) -> None:
        for reviewer in self.panels[paper]:
            self._reviewing[reviewer].remove(paper)
        self.panels[paper] = panel
        for reviewer in panel:
            self._reviewing[reviewer].append(paper)

    def _serve(self, paper: int, panel: list[int]) -> None:
        self._seat(paper, panel)
        for reviewer in panel:
            self._invite(reviewer)

    def _invite(self, reviewer: int) -> None:
        """Bring in a needed reviewer's easiest paper. With none, those whom they review wait again."""
        if self._present[reviewer] or not self._reviewing[reviewer]:
            return
        lists, choices = self._lists, []
        for paper in () if self._closed else lists.papers[reviewer]:
            if paper not in self._dropped and paper not in lists.taken and (panel := self._panel(paper)):
                newcomers = sum(not self._present.get(other) for other in panel)
                choices.append((newcomers, -len(lists.options(paper, self._budget)), paper))
                if not newcomers:
                    break
        if choices:
            self.join(min(choices)[2])
            return
        self._absent.add(reviewer)
        for paper in list(self._reviewing[reviewer]):
            self._seat(paper, [])
            self._waiting.append(paper)

    def _options(self, paper: int) -> list[Option]:
        """A paper's options, with the newest members among the unlisted reviewers that it could use."""
        lists = self._lists
        options = lists.options(paper, self._budget)
        named, default = lists.named.get(paper), lists.contenders.problem.default
        if named is None or default is None:
            return options
        self._budget.spend(2)
        members = (
            (member, default)
            for member, papers in islice(reversed(self._present.items()), 100)
            if papers and member not in named and len(self._reviewing[member]) < lists.capacity[member]
        )
        return sorted([*options, *islice(members, lists.demand[paper])], key=lambda option: -option[1])

    def _panel(self, paper: int, held: Collection[int] = (), without: int = -1) -> list[int]:
        """A panel that reaches the target with the fewest newcomers, or an empty one."""
        self._budget.spend(1)
        lists, present, reviewing = self._lists, self._present, self._reviewing
        demand, capacity = lists.demand[paper], lists.capacity
        inside: list[Option] = []
        outside: list[Option] = []
        most_outside = 0 if self._closed else demand
        for option in self._options(paper):
            reviewer = option[0]
            if not present.get(reviewer):
                if len(outside) < most_outside and capacity[reviewer] and reviewer not in self._absent:
                    outside.append(option)
            elif reviewer != without and (len(reviewing[reviewer]) < capacity[reviewer] or reviewer in held):
                inside.append(option)
                if len(inside) == demand:
                    break
        for newcomers in range(demand - len(inside), len(outside) + 1):
            panel = inside[: demand - newcomers] + outside[:newcomers]
            if sum(score for _, score in panel) >= lists.target[paper]:
                return [reviewer for reviewer, _ in panel]
        return []

    def _panel_by_exchange(self, paper: int) -> list[int]:
        """Free the paper's best reviewers from members who can do without them, and try again."""
        lists = self._lists
        for reviewer, _ in lists.options(paper, self._budget)[: 2 * lists.demand[paper]]:
            if self._present.get(reviewer) and len(self._reviewing[reviewer]) >= lists.capacity[reviewer]:
                for other in self._reviewing[reviewer]:
                    if panel := self._panel(other, self.panels[other], without=reviewer):
                        self._serve(other, panel)
                        break
                if panel := self._panel(paper):
                    return panel
        return []
