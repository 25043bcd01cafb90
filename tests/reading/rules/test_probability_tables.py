import numpy as np
import pytest

from core_matcher import InputError, build_venue
from core_matcher.model.pairs import Pairs
from core_matcher.reading.rules.probability_tables import read_lottery
from tests.reading.rules.small_venue import PEOPLE, SCORES, named, small_venue, warnings_of, written


def limit_of(venue, paper, reviewer):
    pair = Pairs.of([venue.papers.index(paper)], [venue.reviewers.index(reviewer)])
    return venue.limits.of(pair)[0] / venue.limits.unit


@pytest.mark.parametrize("limit", [0.7, "0.7", np.float32(0.7), np.float64(0.7)])
def test_one_limit_spares_forced_and_kept_pairs(limit):
    venue = small_venue(probability_limits=limit, forced=[("p1", "~Bo1")], keep={"p1": ["~Cy1"]})
    assert [limit_of(venue, "p1", person) for person in ("~Bo1", "~Cy1", "~Di1")] == [1, 1, 0.7]


def test_a_file_leaves_other_pairs_unlimited(tmp_path):
    rows = "p1,ED@x.org,0.25\np2,~Cy1,0\np3,~Cy1,0.3333339\np9,~Cy1,0.5\n"
    venue = small_venue(probability_limits=written(tmp_path / "l.csv", rows))
    pairs = [("p1", "ed@x.org"), ("p2", "~Cy1"), ("p3", "~Cy1"), ("p1", "~Cy1")]
    assert [limit_of(venue, *pair) for pair in pairs] == [0.25, 0, 0.333333, 1]
    assert "p9" in warnings_of(venue)["skipped_edges"]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_matrix_follows_the_lists_of_papers_and_reviewers(dtype):
    limits = np.ones((3, 5), dtype)
    limits[0, 1], limits[2, 0] = 0.7, 0
    venue = small_venue(probability_limits=limits, papers=["p3", "p1", "p2"], reviewers=PEOPLE[::-1])
    pairs = [("p3", "~Di1"), ("p2", "ed@x.org"), ("p1", "~Bo1")]
    assert [limit_of(venue, *pair) for pair in pairs] == [0.7, 0, 1]


def test_a_matrix_of_limits_lines_up_with_one_of_scores():
    limits = np.ones((11, 12))
    limits[2, 10] = 0.5
    venue = build_venue(np.ones((11, 12)), max_load=3, probability_limits=limits)
    assert (named(venue, venue.limits.pairs), limit_of(venue, "2", "10")) == ([("2", "10")], 0.5)
    with pytest.raises(InputError, match=r"pass its \.T"):
        build_venue(np.ones((11, 12)), max_load=3, probability_limits=limits.T)


@pytest.mark.parametrize(
    ("limits", "warned"), [(1, False), ([], False), (70, True), ([("p1", "~Bo1", 70)], True)]
)
def test_limits_of_one_or_more_make_no_lottery(limits, warned):
    venue = small_venue(probability_limits=limits)
    assert (venue.limits, "limit_above_one" in warnings_of(venue)) == (None, warned)


@pytest.mark.parametrize(
    ("limits", "complaint"),
    [
        (0, "above 0"),
        ("70%", "finite number"),
        (float("nan"), "finite number"),
        ([("p1", "~Bo1", -0.1)], "row 1: the limit for 'p1' and '~Bo1' must be a number from 0 to 1"),
        ([("p1", "~Bo1", 0.5), ("p1", "~Bo1", 0.6)], "row 2: .* but 0.5 at row 1"),
        ([("17", "~Bo1", 0.5)], "no paper here is in the venue"),
        ([("p1", "~Bo1", 0.5), ("P2", "~Bo1", 0.5)], "'P2' is not in the venue, but 'p2' is"),
        (np.full((3, 5), 0.5), "a matrix does not name its papers"),
    ],
)
def test_bad_limits(limits, complaint):
    with pytest.raises(InputError, match=complaint):
        small_venue(probability_limits=limits)


def test_limits_too_fine_for_exact_sums_are_refused():
    large = {"scores": {paper: dict.fromkeys(row, 1e6) for paper, row in SCORES.items()}, "demand": 5}
    assert small_venue(probability_limits=0.99999, **large).limits.unit == 100_000
    with pytest.raises(InputError, match="too fine for exact sums"):
        small_venue(probability_limits=0.999999, **large)


def test_a_lottery_comes_in_a_unit_that_holds_the_limits_too():
    venue = small_venue(probability_limits=0.7)
    lottery = read_lottery({"p1": {"~Bo1": 0.25, "~Cy1": 0, "~Di1": 0.5}}, venue)
    assert named(venue, lottery.pairs) == [("p1", "~Bo1"), ("p1", "~Di1")]
    assert (lottery.amount.tolist(), lottery.unit) == ([5, 10], 20)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        (("p1", "~Cy1", 1 / 3), "six decimals"),
        (("p1", "~Cy1", 2), "at most 1"),
        (("p1", "~Zed1", 1), "not a reviewer"),
    ],
)
def test_bad_lotteries(row, complaint):
    with pytest.raises(InputError, match=f"row 2: .*{complaint}"):
        read_lottery([("p1", "~Bo1", 0.5), row], small_venue())
