"""The small files of an export: who is in the match, quotas, demands and the assignments on the site."""

from collections.abc import Container
from typing import Any

from ...model.errors import InputError
from ...model.wording import count_of
from ..service.connection import Client, look_up
from ..service.edge_queries import Edge, read_edges
from ..service.match_settings import MatchSettings
from ..service.participants import Participants
from .manifest import ALIASES, AUTHORS, DEMANDS, PAPERS, QUOTAS, REVIEWERS

Table = list[tuple[Any, ...]]
"""A header, then the rows."""


def read_tables(
    client: Client, settings: MatchSettings, roster: Participants, title: str, warnings: list[str]
) -> dict[str, Table]:
    """Each file's table. `title` is the label of the proposed edges to bring along."""
    people = roster.people
    authors = [(paper, name) for paper, names in roster.authors.items() for name in names]
    involved = roster.reviewers | {name for _, name in authors}
    aliases = sorted(pair for pair in people.aliases().items() if pair[1] in involved)

    def edges(invitation: str | None, **where: str) -> list[Edge]:
        if not invitation or not look_up(client, "invitation", invitation):
            return []
        found = read_edges(client, settings.venue_id, invitation, **where)
        people.learn(edge["tail"] for edge in found)
        return [edge | {"tail": people[edge["tail"]]} for edge in found]

    def counts(field: str, end: str, known: Container[str], **where: str) -> list[tuple[str, int]]:
        invitation = settings.fields.get(field)
        found = edges(invitation, **where)
        if not all(isinstance(edge.get("weight"), int | float) for edge in found):
            raise InputError(f"an edge of {invitation} has no number as its weight")
        kept = [(edge[end], max(int(edge["weight"]), 0)) for edge in found if edge[end] in known]
        if skipped := len(found) - len(kept):
            warnings.append(f"{invitation}: skipped {count_of(skipped, 'edge')} outside this match.")
        return kept

    # Of several edges, the lowest quota and the last demand count, as in the matcher.
    quotas = counts("custom_max_papers_invitation", "tail", roster.reviewers, head=settings.group)
    demands = counts("custom_user_demand_invitation", "head", roster.numbers, tail=settings.group)
    tables: dict[str, Table] = {
        PAPERS: [("paper", "number"), *roster.numbers.items()],
        REVIEWERS: [("reviewer",), *((name,) for name in sorted(roster.reviewers))],
        AUTHORS: [("paper", "author"), *authors],
        ALIASES: [("alias", "id"), *aliases],
        QUOTAS: [("reviewer", "quota"), *sorted(dict(sorted(quotas, reverse=True)).items())],
        DEMANDS: [("paper", "demand"), *sorted(dict(demands).items())],
    }
    posted = {
        "proposed.csv": edges(settings.invitation("assignment_invitation"), label=title),
        "deployed.csv": edges(settings.invitation("deployed_assignment_invitation")),
    }
    for name, found in posted.items():
        if pairs := sorted((edge["head"], edge["tail"]) for edge in found if edge["head"] in roster.numbers):
            tables[name] = [("paper", "reviewer"), *pairs]
    return tables
