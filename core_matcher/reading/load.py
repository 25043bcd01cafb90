"""From a config to a venue, and the other files that a run may be given."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

from ..model.assignments import Assignments, edges_of
from ..model.venue import Venue
from .config import Config
from .formats.reader import read_table
from .identity.authorship import one_person_a_row
from .identity.input_tables import by_number
from .identity.orientation import Known, oriented
from .identity.people import People
from .identity.spelling import decoded
from .inputs import Inputs, ScoreSource
from .join import venue_from
from .rules.attach import with_rules
from .tables import table_kinds


def load_venue(config: Config) -> Venue:
    return whole_venue(inputs_of(config))


def whole_venue(inputs: Inputs) -> Venue:
    """The venue with its rules, limits and kept pairs."""
    return with_rules(venue_from(inputs), inputs.rule_inputs, given_assignments)


def inputs_of(config: Config) -> Inputs:
    return Inputs(
        scores=tuple(
            ScoreSource(file.path, file.weight, file.default, file.normalize, file.translate_map)
            for file in config.scores
        ),
        conflicts=config.constraints,
        authors=config.authors,
        quotas=config.quotas,
        demands=config.demands,
        papers=config.papers,
        reviewers=config.reviewers,
        aliases=config.aliases,
        user_groups=config.user_group_file,
        user_group=config.user_group,
        demand=config.user_demand,
        min_load=config.min_papers,
        max_load=config.max_papers,
        quota_rule=config.quota_rule,
        allow_zero_scores=config.allow_zero_score_assignments,
        rule_inputs=config.rule_inputs,
        names=config.setting_names,
    )


def read_assignments(path: str | PathLike[str], venue: Venue) -> list[tuple[str, str]]:
    """(paper, reviewer) edges, spelled as in the venue. Unknown ids and repeats are kept for the audit."""
    ids = read_table([*venue.papers, *venue.reviewers, *venue.aliases], table_kinds.REVIEWERS)
    table, _ = decoded([read_table(path, table_kinds.ASSIGNMENTS), ids])
    people, papers = People(known=venue.aliases), set(venue.papers)
    spelled = people.spellings(venue.reviewers)
    exact = set(venue.reviewers)

    def unmarked(text: str) -> str:
        """Files meant for spreadsheets put an apostrophe before an id that looks like a formula."""
        bare = text.removeprefix("'")
        return (
            bare if text not in papers and text not in exact and (bare in papers or bare in exact) else text
        )

    table = replace(table, head=table.head.renamed(unmarked), tail=table.tail.renamed(unmarked))
    (table,) = oriented([table], Known(people, set(papers), set(spelled)))
    table = one_person_a_row(by_number(table, papers), lambda text: people.key(text) in spelled)
    return _respelled(zip(table.head.tolist(), table.tail.tolist(), strict=True), venue, people)


def given_assignments(assignments: Assignments | str | PathLike[str], venue: Venue) -> list[tuple[str, str]]:
    """The same, from a path or from data in memory."""
    if isinstance(assignments, str | PathLike):
        return read_assignments(assignments, venue)
    return _respelled(edges_of(assignments), venue, People(known=venue.aliases))


def _respelled(edges: Iterable[tuple[str, str]], venue: Venue, people: People) -> list[tuple[str, str]]:
    # A venue that was not built from files may keep ids apart that would be one person here.
    exact, spelled = set(venue.reviewers), people.spellings(venue.reviewers)
    return [(paper, text if text in exact else spelled.get(people.key(text), text)) for paper, text in edges]
