"""Which files `audit` and `verify` judge: an assignment, a lottery, or a lottery and its draw."""

from __future__ import annotations

from argparse import ArgumentParser
from pathlib import Path
from typing import TYPE_CHECKING

from . import console, values

if TYPE_CHECKING:
    from ..model.venue import Venue


def add_lottery_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--lottery",
        type=values.path,
        metavar="FILE",
        help="a lottery to judge, as paper, reviewer, probability; the assignment is checked as its draw "
        "(default under probability limits: the probabilities.csv beside a match's assignments)",
    )


def lottery_beside(assignments: Path, venue: Venue) -> Path | None:
    """The lottery that a match left with this draw."""
    from ..model.chances import LOTTERY_FILE

    path = assignments.with_name(LOTTERY_FILE)
    return path if venue.limits is not None and assignments.stem == "assignments" and path.exists() else None


def warn_of_changes(venue: Venue, judged_in: Venue) -> None:
    """One assignment is judged without the venue's probability limits."""
    for notice in judged_in.warnings[len(venue.warnings) :]:
        console.note(f"warning: {notice.message}")
