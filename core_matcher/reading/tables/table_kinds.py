"""The kinds of input, and the names that their columns go by."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

Role = Literal["head", "tail", "value", "label", "number", "mark", "title", "link"]
"""As in an OpenReview edge, the head is the paper and the tail the person. `number` is a paper's number,
`mark` says what sort of row it is, and `link` is a paper's forum or a person's address."""


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    form: str
    """The header that messages suggest."""
    names: dict[Role, tuple[str, ...]]
    """Each role's column names, the likeliest first."""
    needs: tuple[Role, ...]
    lists: bool = False
    """Whether a row may hold several tails."""
    may_be_empty: bool = False

    @property
    def ids(self) -> tuple[Role, ...]:
        return tuple(role for role in self.needs if role != "value")

    @property
    def in_order(self) -> list[Role]:
        """The roles of unnamed columns."""
        return [role for role in self.names if role != "number"]

    @property
    def is_pairs(self) -> bool:
        """Whether each row is a paper and a person."""
        return self.form.startswith("paper,") and len(self.ids) == 2

    @cached_property
    def words(self) -> dict[Role, str]:
        """What messages call the roles."""
        words = self.form.split(",")
        return dict(zip(self.in_order, [*(words[::-1] if self is ALIASES else words), "label"], strict=False))

    def columns_named(self, names: Iterable[object]) -> dict[Role, list[int]]:
        """For each role that these names mention, the places of its candidates, the likeliest first."""
        keys = [column_key(name) if isinstance(name, str) else "" for name in names]
        if self.lists:
            keys = [_ONE_OF_SEVERAL.sub(r"\1\2", key) for key in keys]
        if self is AUTHORS and any(key == "title" or key.startswith("author") for key in keys):
            # The chairs' console lists who is assigned to a paper, which is not who wrote it.
            keys = ["" if key in _COMMITTEE else key for key in keys]
        found = {
            role: sorted((known.index(key), at) for at, key in enumerate(keys) if key in known)
            for role, known in self.names.items()
        }
        return {role: [at for _, at in places] for role, places in found.items() if places}


@lru_cache(maxsize=1 << 16)
def column_key(name: str) -> str:
    """`Paper ID`, `paper_id` and `paperId` are one name; so are `authorids` and `content.authorids.value`."""
    name = re.sub(r"^content\.|\.value$", "", name.strip().lower())
    return re.sub(r"[\W_]+", "", name)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _with_ids(text: str) -> tuple[str, ...]:
    return tuple(word + end for word in text.split() for end in ("id", "ids", "", "s", "email", "emails"))


_NUMBER = _words("number papernumber submissionnumber paperno")
_PAPER = (*_with_ids("paper submission head forum note"), "pid")
_PERSON = (
    *_with_ids("reviewer user tail profile member person areachair ac"),
    *_words("rid username openreviewid email emailaddress mail"),
)
_COMMITTEE = _with_ids("reviewer areachair ac")
_ONE_OF_SEVERAL = re.compile(
    r"^(?:co|first|second|third|last|other|primary|contact|corresponding)?"
    r"(author|reviewer|alias|email)\d*(s?|ids?|emails?)\d*$"
)
CONFLICT_COLUMNS = _words(
    "conflict conflicts coi isconflict hasconflict inconflict conflicted conflictofinterest"
)
_LABEL = _words("label bidlabel")
_SCORE = _words("score weight value affinity affinityscore aggregatescore similarity similarityscore bid")
_QUOTA = _words("quota maxpapers custommaxpapers maxload max maximum load capacity weight value")
_DEMAND = _words("demand userdemand customuserdemands numreviewers reviews weight value")
_ANY_PAPER = (*_PAPER, "id", *_NUMBER)

SCORES = Kind(
    "scores",
    "paper,reviewer,score",
    {"head": (*_PAPER, *_NUMBER), "tail": _PERSON, "value": _SCORE, "label": _LABEL},
    needs=("head", "tail", "value"),
)
CONSTRAINTS = Kind(
    "constraints",
    "paper,reviewer,constraint",
    {**SCORES.names, "value": (*_words("constraint weight value score"), *CONFLICT_COLUMNS, "bid")},
    needs=("head", "tail"),
    may_be_empty=True,
)
AUTHORSHIP = Kind(
    "authorship edges",
    "paper,author,weight",
    {"head": _PAPER, "tail": (*_with_ids("author"), *_PERSON), "value": _SCORE, "label": _LABEL},
    needs=("head", "tail"),
    may_be_empty=True,
)
AUTHORS = Kind(
    "authors",
    "paper,author",
    {"head": _ANY_PAPER, "tail": (*_with_ids("author"), *_PERSON), "number": _NUMBER},
    needs=("head", "tail"),
    lists=True,
)
ASSIGNMENTS = Kind(
    "assignments",
    "paper,reviewer",
    {"head": _ANY_PAPER, "tail": (*_PERSON, "assignedreviewers"), "number": _NUMBER},
    needs=("head", "tail"),
    lists=True,
)
QUOTAS = Kind(
    "quotas",
    "reviewer,quota",
    {"tail": (*_PERSON, "id"), "value": _QUOTA},
    needs=("tail", "value"),
    may_be_empty=True,
)
DEMANDS = Kind(
    "demands", "paper,demand", {"head": _ANY_PAPER, "value": _DEMAND}, ("head", "value"), may_be_empty=True
)
PAPERS = Kind("papers", "paper", {"head": _ANY_PAPER, "number": _NUMBER}, needs=("head",))
REVIEWERS = Kind("reviewers", "reviewer", {"tail": (*_PERSON, "id")}, needs=("tail",))
ALIASES = Kind(
    "aliases",
    "alias,id",
    {
        "head": _words("id canonical canonicalid newid profileid profile reviewer user reviewerid userid"),
        "tail": _words("alias aliases oldid email emails emailsconfirmed names username usernames"),
    },
    needs=("head", "tail"),
    lists=True,
    may_be_empty=True,
)
GROUPS = Kind(
    "user groups", "group,reviewer", {"head": _with_ids("group usergroup"), "tail": _PERSON}, ("head", "tail")
)
PROBABILITY_LIMITS = Kind(
    "probability limits",
    "paper,reviewer,limit",
    {"head": _PAPER, "tail": _PERSON, "value": _words("limit probability weight value")},
    needs=("head", "tail", "value"),
    may_be_empty=True,
)
