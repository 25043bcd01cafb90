"""A venue's draw: where its randomness comes from, and which rules it can promise."""

import secrets

import numpy as np

from ..model.chances import Chances
from ..model.errors import InputError
from ..model.pairs import Pairs
from ..model.venue import Venue


def fresh_seed() -> int:
    """From the system, so that nobody can foresee the draw. Every JSON reader holds 53 bits exactly."""
    return secrets.randbits(53)


def drawn_pairs(venue: Venue, lottery: Chances, seed: int) -> Pairs:
    """One assignment from the lottery. Both include the forced pairs."""
    from .drawing import draw

    return draw(venue.problem, lottery.without(venue.forced), np.random.default_rng(seed)) | venue.forced


def refuse_undrawable(venue: Venue) -> None:
    if venue.limits is None:
        return
    if venue.rules.no_mutual_reviews:
        raise InputError(
            "no draw from a lottery can be promised to have no mutual reviews, so that ban and probability "
            "limits cannot be combined; leave one out. Rules on groups can stay as preferences, with --prefer"
        )
