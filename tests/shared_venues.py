"""The test venues that may lie beside the checkout. Tests that need them skip when they are absent."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow.compute
import pyarrow.csv
import pytest

from core_matcher.model.assemble import assemble
from core_matcher.model.pairs import Pairs
from core_matcher.model.rules import Group, Rules
from core_matcher.model.scores import Scores, Weighted

ROOT = Path(__file__).resolve().parents[2] / "shared" / "venues"
NAMES = ["midl2018", "midl2018-single", "aamas2021", "iclr2018", "iclr2018-single", "iclr2021", "crowded"]


def folder(name):
    if not (ROOT / name).is_dir():
        pytest.skip(f"the test venue {name} is absent")
    return ROOT / name


@cache
def shared_venue(name):
    path = folder(name)
    settings = json.loads((path / "venue.json").read_text())
    scores, conflicts, authors = (
        pyarrow.csv.read_csv(path / part, pyarrow.csv.ReadOptions(autogenerate_column_names=True))
        for part in ("scores.csv.gz", "conflicts.csv", "authors.csv")
    )
    ids = [sorted({*scores[side].unique().to_pylist(), *conflicts[side].to_pylist()}) for side in (0, 1)]

    def columns(table):
        places = [pyarrow.compute.index_in(table[side], pyarrow.array(ids[side])) for side in (0, 1)]
        return [place.filter(places[1].is_valid()).to_numpy().astype(np.int64) for place in places]

    return assemble(
        *ids,
        [Weighted(Scores.from_columns(*columns(scores), scores[2].to_numpy().astype(float)))],
        conflicts=Pairs.of(*columns(conflicts)),
        authors=Pairs.of(*columns(authors)),
        demand=settings["num_reviewers"],
        min_load=settings["min_papers"],
        max_load=settings["max_papers"],
        allow_zero_scores=settings["allow_zero_score_assignments"],
    )


def shared_rules(name, *, senior=True, institution=True, soft=False, no_mutual_reviews=False):
    """A senior on each paper, and no two reviewers from one institution."""
    index = {reviewer: at for at, reviewer in enumerate(shared_venue(name).reviewers)}
    seniors, places = [], {}
    for reviewer, rank, place in list(csv.reader((folder(name) / "attributes.csv").read_text().splitlines()))[
        1:
    ]:
        if reviewer in index:
            seniors += [index[reviewer]] * (rank == "senior")
            places.setdefault(place, []).append(index[reviewer])
    groups = [Group("seniority=senior >= 1", "seniority=senior", np.sort(seniors), low=1, soft=soft)] * senior
    groups += [
        Group("institution <= 1", f"institution={place}", np.sort(members), high=1)
        for place, members in places.items()
        if place and institution
    ]
    return Rules(tuple(groups), no_mutual_reviews)
