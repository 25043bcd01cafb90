"""The checks before an upload: against the export, then against the venue as it is now."""

from collections.abc import Iterator
from contextlib import closing

from ...api import audit
from ...model.assignments import index_assignments
from ...model.errors import InputError
from ...model.progress import advance, phase
from ...model.venue import Venue
from ...model.wording import count_of, some_of
from ..service.connection import Client, look_up
from ..service.edge_queries import Edge, edges_by_paper, read_edges
from ..service.match_settings import MatchSettings
from ..service.participants import Participants

Pair = tuple[str, str]


def vet_against_export(
    venue: Venue, assigned: list[Pair], alternates: list[Pair], warnings: list[str]
) -> dict[Pair, float]:
    """Refuse an invalid assignment. Returns the scores of its pairs and of the alternates that may stand."""
    checked = audit(venue, assigned, search_effort=0)
    if checked.faults:
        raise InputError(
            f"the assignment is not valid for this export, so nothing is posted: "
            f"{some_of(checked.faults, 5)}. If it was matched with other settings, put those in config.json"
        )
    if checked.verdict != "in_core":
        warnings.append(f"Peeling does not certify this assignment: its gap is {checked.gap:g}.")
    spare = index_assignments(venue, alternates)[0] - venue.conflicts - venue.authors - checked.pairs
    if dropped := len(set(alternates)) - len(spare):
        warnings.append(
            f"Left out {count_of(dropped, 'alternate')}: in conflict, already assigned or unknown."
        )
    pairs = checked.pairs | spare
    scores = venue.scores.of(pairs).tolist()
    return {(venue.papers[p], venue.reviewers[r]): score for (p, r), score in zip(pairs, scores, strict=True)}


def vet_against_server(
    client: Client,
    settings: MatchSettings,
    roster: Participants,
    venue: Venue,
    pairs: list[Pair],
    assigned: set[Pair],
    warnings: list[str],
) -> dict[Pair, Pair]:
    """The pairs to post, each with its reviewer's present id. A paper withdrawn since the export is skipped.

    An assigned reviewer who has since left, gained a conflict or become an author stops the upload.
    """
    people = roster.people
    people.learn(reviewer for _, reviewer in pairs)
    if gone := [paper for paper in venue.papers if paper not in roster.numbers]:
        warnings.append(
            f"Skipped {count_of(len(gone), 'paper')} withdrawn since the export: {some_of(gone)}."
        )
    if new := sorted(set(roster.numbers).difference(venue.papers)):
        warnings.append(f"No reviewers for {count_of(len(new), 'paper')} not in the export: {some_of(new)}.")
    now = {(paper, name): (paper, people[name]) for paper, name in pairs if paper in roster.numbers}
    conflicts = set(now.values()).intersection(_conflicts(client, settings, roster))

    kept: dict[Pair, Pair] = {}
    taken, faults = set(), []
    for pair in sorted(now, key=lambda pair: pair not in assigned):
        paper, reviewer = now[pair]
        if reviewer not in roster.reviewers:
            fault = f"{reviewer} has left {settings.group}"
        elif reviewer in roster.authors[paper]:
            fault = f"{reviewer} is an author of {paper}"
        elif now[pair] in conflicts:
            fault = f"{reviewer} is in conflict with {paper}"
        elif now[pair] in taken:
            fault = f"{reviewer} is on {paper} twice, under merged profiles"
        else:
            kept[pair] = now[pair]
            taken.add(now[pair])
            continue
        if pair in assigned:
            faults.append(fault)
    if faults:
        raise InputError(
            f"the venue no longer agrees with the export, so nothing is posted: "
            f"{some_of(sorted(set(faults)), 5)}. Export and match again"
        )
    if dropped := len(now) - len(kept):
        warnings.append(f"Left out {count_of(dropped, 'alternate')} ruled out since the export.")
    return kept


def _conflicts(client: Client, settings: MatchSettings, roster: Participants) -> Iterator[Pair]:
    def ends(edges: list[Edge]) -> Iterator[Pair]:
        roster.people.learn(edge["tail"] for edge in edges)
        return ((edge["head"], roster.people[edge["tail"]]) for edge in edges)

    for source, spec in settings.sources.items():
        if spec.get("translate_map") or source.endswith("Bid"):
            yield from ends(read_edges(client, settings.venue_id, source, label="Conflict"))
    invitation = settings.invitation("conflicts_invitation")
    if not look_up(client, "invitation", invitation):
        return
    replies = edges_by_paper(client, settings.venue_id, invitation, roster.numbers)
    with phase("present conflicts"), closing(replies):
        for done, (_, edges) in enumerate(replies, 1):
            yield from ends([edge for edge in edges if edge.get("weight") not in (0, 1)])
            advance("present conflicts", done, len(roster.numbers))
