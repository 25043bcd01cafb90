"""EasyChair numbers members (in bids) and persons (as authors) apart. Only its committee joins the two."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..layouts.declared import COMMITTEE, EASYCHAIR_AUTHORS
from ..tables.cells import is_person
from ..tables.table import Column, Table
from ..tables.table_kinds import ALIASES, CONSTRAINTS


def join_committee(tables: dict[str, list[Table]]) -> None:
    """Members go by their numbers, unless all scores go by address. Either way the other is an alias."""
    committee = next((t for t in tables["reviewers"] if t.layout.name == COMMITTEE), None)
    numbered = any(not any(map(is_person, t.head.ids | t.tail.ids)) for t in tables["scores"])
    authors = [table for table in tables["authors"] if table.layout.name == EASYCHAIR_AUTHORS]
    if committee is None:
        if authors and any(t.tail.ids and all(map(str.isdigit, t.tail.ids)) for t in tables["scores"]):
            cause = "EasyChair numbers authors and members apart, and only its committee.csv joins the two"
            raise authors[0].error(f"{cause}; give that file as the reviewers (`--reviewers committee.csv`)")
        return

    addresses = committee.other("link").renamed(str.lower)
    by_address, by_person = _members(committee, addresses), _members(committee, committee.other("mark"))
    own = committee.where(addresses.each(lambda address: len(by_address.get(address, ())) == 1, bool))
    links = Table.of_pairs(ALIASES, committee.source, own.lines, own.tail, own.other("link"))
    tables["aliases"].append(replace(links, oriented=False))
    if not numbered and all(addresses.tolist()):
        tables["reviewers"] = [replace(committee, tail=committee.other("link"), turned=True)]
        return
    for table in authors:
        persons, texts = table.other("mark").tolist(), table.tail.renamed(str.lower).tolist()
        sure = [
            by_person.get(p, []) if by_person else by_address.get(t, [])
            for p, t in zip(persons, texts, strict=True)
        ]
        guests = [text * (is_person(text) and text not in by_address) for text in texts]
        # Someone who serves in two tracks has two numbers.
        cells = Column(
            ["|".join(ids) or guest for ids, guest in zip(sure, guests, strict=True)], np.arange(len(table))
        )
        tables["authors"] = [replace(table, tail=cells)]
        # Another person with a member's address may still be that member.
        alike = table.where(~cells.each(bool, bool) & table.tail.each(is_person, bool))
        members = alike.tail.renamed(lambda text: "|".join(by_address[text.lower()]))
        barred = Table.of_pairs(CONSTRAINTS, table.source, alike.lines, alike.head, members)
        barred.layout.name = "authors who have a member's address"
        tables["constraints"] += [barred] if len(barred) else []


def _members(committee: Table, keys: Column) -> dict[str, list[str]]:
    members = defaultdict(list)
    for key, member in sorted(set(zip(keys.tolist(), committee.tail.tolist(), strict=True))):
        if key:
            members[key].append(member)
    return members
