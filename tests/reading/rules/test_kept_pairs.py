import numpy as np
import pytest

from core_matcher import InputError
from tests.reading.rules.small_venue import PEOPLE, SCORES, named, small_venue, warnings_of, written


def test_pairs_that_cannot_stay_are_listed_with_the_reason():
    keep = {"p1": ["~Ann1", "ED@x.org"], "p2": ["~Cy1", "~Gone1"], "p3": ["di@y.org"], "p4": ["~Di1"]}
    venue = small_venue(keep=keep, conflicts=[("p2", "~Cy1")], aliases={"di@y.org": "~Di1"})
    assert named(venue, venue.kept) == [("p1", "ed@x.org"), ("p3", "~Di1")]
    assert venue.dropped == (
        ("p1", "~Ann1", "the reviewer is an author of the paper"),
        ("p2", "~Cy1", "the pair is in conflict"),
        ("p2", "~Gone1", "the reviewer has left"),
        ("p4", "~Di1", "the paper has left"),
    )
    assert "4 of 6 pairs cannot stay" in warnings_of(venue)["dropped_pairs"]


def test_an_earlier_rounds_false_conflict_drops_no_pair_but_a_true_one_does(tmp_path):
    earlier = [f"{pair},-1,Current Assignment" for pair in ("p1,~Cy1", "p2,~Cy1", "p3,~Cy1")]
    rows = ["head,tail,weight,label", *earlier, "p2,~Cy1,-1,Conflict\n"]
    venue = small_venue(
        conflicts=written(tmp_path / "c.csv", "\n".join(rows)), keep={"p1": ["~Cy1"], "p2": ["~Cy1"]}
    )
    assert named(venue, venue.kept) == [("p1", "~Cy1")]
    assert named(venue, venue.conflicts) == [("p2", "~Cy1"), ("p3", "~Cy1")]


@pytest.mark.parametrize("keep", [{"p3": ["~Cy1"], "p1": ["~Di1"]}, np.eye(3, 5, 2) * [1, 1, 1, 1, 0]])
def test_data_to_keep_is_among_the_sources(keep):
    venue = small_venue(keep=keep, papers=["p3", "p1", "p2"], reviewers=PEOPLE)
    assert named(venue, venue.kept) == [("p1", "~Di1"), ("p3", "~Cy1")]
    assert [source.rows for source in venue.sources if source.name == "keep"] == [2]


def test_a_data_frame_can_be_kept():
    frame = pytest.importorskip("pandas").DataFrame({"reviewer": ["~Cy1"], "paper": ["p3"]})
    venue = small_venue(keep=frame)
    assert named(venue, venue.kept) == [("p3", "~Cy1")]
    assert [source.name for source in venue.sources].count("keep") == 1


def test_a_lottery_cannot_be_kept(tmp_path):
    with pytest.raises(InputError, match="this is a lottery"):
        small_venue(keep=written(tmp_path / "probabilities.csv", "p1,~Bo1,0.5\n"))
    with pytest.raises(InputError, match="must be 0 or 1"):
        small_venue(keep=np.full((3, 5), 0.4), papers=list(SCORES), reviewers=PEOPLE)


def test_loads_and_demands_rise_to_hold_what_is_kept():
    venue = small_venue(keep={"p1": ["~Bo1", "~Cy1", "~Di1"], "p3": ["~Cy1"]}, quotas={"~Cy1": 0})
    assert (venue.demand.tolist(), venue.max_load[venue.reviewers.index("~Cy1")]) == ([3, 2, 2], 2)
    assert list(warnings_of(venue)) == ["kept_over_load", "kept_over_demand"]


def test_a_reviewer_who_left_only_the_scores_is_pointed_out():
    scores = {paper: dict.fromkeys(PEOPLE[1:], 0.5) for paper in SCORES}
    venue = small_venue(scores=scores, conflicts=[("p1", "~Ann1")], keep={"p3": ["~Ann1"]})
    assert "~Ann1" in warnings_of(venue)["kept_without_scores"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1,~Bo1\n2,~Cy1\n", "no paper here is in the venue"),
        ("p1,bo@y.org\n", "no reviewer here is in the venue"),
        ("p1,~Bo1\np2,~cy1\n", "'~cy1' is not in the venue, but '~Cy1' is"),
        ("paper,reviewer\n", "no pair to keep"),
    ],
)
def test_a_file_of_other_ids_is_refused_and_not_dropped_whole(tmp_path, text, complaint):
    with pytest.raises(InputError, match=f"deployed.csv: .*{complaint}"):
        small_venue(keep=written(tmp_path / "deployed.csv", text))
