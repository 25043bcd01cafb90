"""Give a venue the rules, limits and kept pairs that were asked for."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...model.amend import amended
from ...model.rules import Rules
from ...model.venue import Venue
from ..formats.reader import is_path
from .asked import RuleInputs
from .column_rules import column_groups
from .kept_pairs import sort_kept
from .matcher_constraints import constraint_groups, label_groups
from .probability_tables import read_limits
from .venue_ids import VenueIds

EdgeReader = Callable[[Any, Venue], list[tuple[str, str]]]


def with_rules(venue: Venue, asked: RuleInputs, read_assignment: EdgeReader) -> Venue:
    ids = VenueIds(venue)
    groups = (
        *column_groups(asked, ids),
        *constraint_groups(asked.attribute_constraints, ids),
        *label_groups(asked.label_bounds, ids),
    )
    limits = None if asked.probability_limits is None else read_limits(asked.probability_limits, ids)
    kept = None
    if asked.keep is not None:
        source = Path(asked.keep) if is_path(asked.keep) else "keep"
        venue, kept = sort_kept(read_assignment(asked.keep, venue), source, ids)
    if ids.notices:
        venue = replace(venue, warnings=(*venue.warnings, *dict.fromkeys(ids.notices)))
    return amended(venue, rules=Rules(groups, asked.no_mutual_reviews), limits=limits, kept=kept)
