import json

import pytest

from core_matcher import InputError, read_venue
from tests.reading.rules.small_venue import SCORES, groups_of, small_venue, warnings_of, written

SENIOR = {"comparator": ">=", "bound": 1, "members": ["~Ann1", "ED@x.org", "~Gone1"]}


def test_the_matchers_file(tmp_path):
    constraints = {"Senior": SENIOR, "MIT": {"comparator": "<=", "bound": "1", "members": ["~Gone1"]}}
    venue = small_venue(attribute_constraints=written(tmp_path / "c.json", json.dumps(constraints)))
    assert groups_of(venue) == {"Senior": (["ed@x.org", "~Ann1"], 1, 99, False), "MIT": ([], 0, 1, False)}
    assert "~Gone1" in warnings_of(venue)["skipped_edges"]


@pytest.mark.parametrize("text", ["", "{}", "[]", "null"])
def test_a_file_with_no_constraint(tmp_path, text):
    assert not small_venue(attribute_constraints=written(tmp_path / "c.json", text)).rules


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        (SENIOR | {"comparator": ">"}, "must be >=, <= or =="),
        (SENIOR | {"bound": 0.5}, "whole number"),
        (SENIOR | {"members": "~Ann1"}, "must be a list"),
        (SENIOR | {"members": [0, 1]}, "no reviewer here is in the venue"),
        (SENIOR | {"max": 2}, "must look like"),
        ({"bound": 1}, "must look like"),
    ],
)
def test_bad_constraints(tmp_path, entry, complaint):
    with pytest.raises(InputError, match=f"c.json: .*{complaint}"):
        small_venue(attribute_constraints=written(tmp_path / "c.json", json.dumps({"Senior": entry})))


def from_note(folder, *entries):
    written(folder / "labels.csv", "reviewer,label\n~Ann1,Senior\n~Ann1,A;B\n~Bo1,senior\n~Cy1,Senior\n")
    config = {"user_demand": 2, "max_papers": 2, "constraints_specification": {"labels.csv": entries}}
    return read_venue(written(folder / "config.json", json.dumps(config)), scores=SCORES)


def test_a_notes_labels_are_exact_and_both_bounds_mean_the_lower(tmp_path):
    venue = from_note(
        tmp_path, {"label": "Senior", "min_users": 1, "max_users": 2}, {"label": "A;B", "max_users": "0"}
    )
    assert groups_of(venue) == {"Senior": (["~Ann1", "~Cy1"], 1, 1, False), "A;B": (["~Ann1"], 0, 0, False)}
    assert "exactly min_users" in warnings_of(venue)["both_bounds"]


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ({"label": "Seniors", "min_users": 1}, "nobody has the label 'Seniors'"),
        ({"label": "Senior", "min_users": 2, "max_users": 1}, "line 1: .* min_users above max_users"),
        ({"label": "Senior", "min_user": 1}, "with min_users or max_users"),
    ],
)
def test_bad_notes(tmp_path, entry, complaint):
    with pytest.raises(InputError, match=complaint):
        from_note(tmp_path, entry)
