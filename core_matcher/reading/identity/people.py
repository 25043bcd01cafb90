"""Who is who: one person may go by several ids, and an e-mail address by several spellings."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from urllib.parse import unquote

from ..tables.cells import MISSING, shown
from ..tables.people_lists import split_people
from ..tables.table import Table

_ADDRESS = re.compile(r"(?:[^<>@~;|,]*<|mailto:)\s*([^<>]+@[^<>]+?)>?", re.IGNORECASE)
_PROFILE_LINK = re.compile(r"https?://[^/]+/profile\?(?:id|email)=([^&#\s,;|]+)")


def plain_id(text: str) -> str:
    """An id without what cannot tell people apart: spacing, Unicode form and the case of an address."""
    if link := text.startswith("http") and _PROFILE_LINK.fullmatch(text):
        text = unquote(link[1])
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u2019", "'")  # editors curl an apostrophe
        text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    if "@" not in text:
        return " ".join(text.split())
    wrapped = _ADDRESS.fullmatch(text)
    return "".join((wrapped[1] if wrapped else text).split()).lower()


class People:
    """Maps every id of a person to one key: their main id."""

    def __init__(self, *aliases: Table, known: Mapping[str, str] | None = None) -> None:
        self.main = dict(known or {})
        self.key = cache(self._key)
        self._links: dict[str, set[str]] = defaultdict(set)
        self._owners: dict[str, dict[str, int]] = defaultdict(dict)
        for table in aliases:
            self._join(table)

    def _key(self, text: str) -> str:
        plain = plain_id(text)
        return self.main.get(plain, plain)

    def keys(self, texts: Iterable[str]) -> set[str]:
        return set(map(self.key, texts))

    def with_aliases(self) -> set[str]:
        """The keys of the people whose profile is known."""
        return set(self.main.values())

    def spellings(self, texts: Iterable[str]) -> dict[str, str]:
        """One of these spellings for each person, whatever their order: the main id if it is among them."""
        return {self.key(text): text for text in sorted(texts, key=self._rank, reverse=True)}

    def _rank(self, text: str) -> tuple[bool, bool, str]:
        return plain_id(text) != self.key(text), text != plain_id(text), text

    def _join(self, aliases: Table) -> None:
        links, owners, self.main = self._links, self._owners, {}
        for row, (main, cell) in enumerate(zip(aliases.head.tolist(), aliases.tail.tolist(), strict=True)):
            try:
                others = split_people(cell, _is_single)
                mains = split_people(main, _is_single)
            except ValueError:
                raise aliases.error("the list of ids is cut off", row) from None
            for owner in map(plain_id, mains):
                links[owner].add(owner)
                for alias in set(map(plain_id, others)) - {owner}:
                    links[alias].add(owner)
                    links[owner].add(alias)
                    owners[alias].setdefault(owner, row)
        for start in links:
            if start not in self.main:
                group = _connected(start, links)
                roots = sorted(name for name in group if name not in owners)
                if aliases.oriented and len(roots) > 1:
                    raise _shared_alias(aliases, group, owners)
                main = min(roots if len(roots) == 1 else group, key=lambda name: (name[:1] != "~", name))
                self.main.update(dict.fromkeys(group, main))


def _is_single(text: str) -> bool:
    return (
        text not in MISSING
        and text[0] not in "[{"
        and "|" not in text
        and text.count("@") + text.count("~") < 2
    )


def _connected(start: str, links: dict[str, set[str]]) -> set[str]:
    group, waiting = {start}, [start]
    while waiting:
        new = links[waiting.pop()] - group
        group |= new
        waiting += new
    return group


def _shared_alias(aliases: Table, group: set[str], owners: dict[str, dict[str, int]]) -> Exception:
    alias = min(name for name in group if len(owners.get(name, ())) > 1)
    (first, _), (second, row) = list(owners[alias].items())[:2]
    cause = f"{shown(alias)} is an alias of both {shown(first)} and {shown(second)}"
    return aliases.error(f"{cause}; if they are one person, make one an alias of the other", row)
