"""Give a venue the rules, limits and kept pairs that were asked for."""

from ...model.errors import InputError
from ...model.venue import Venue
from ..rule_inputs import RuleInputs


def with_rules(venue: Venue, asked: RuleInputs) -> Venue:
    if asked not in (RuleInputs(), RuleInputs(probability_limits=1.0)):
        raise InputError("rules, probability limits and kept pairs cannot be honoured")
    return venue
