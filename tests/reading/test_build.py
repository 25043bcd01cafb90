import copy
import json

import numpy as np
import pytest
from scipy import sparse

from core_matcher import InputError, ScoreSource, build_venue
from core_matcher.model.pairs import Pairs
from tests.reading.plain import SCORE_OF, SCORES, csv_text, facts, named, scores_of, venue_of

PAPERS, REVIEWERS = ["p3", "p1", "p2"], ["~Bob1", "cy@uni.edu", "~Ann1"]
MATRIX = np.array([[SCORE_OF.get((p, r), 0) for r in REVIEWERS] for p in PAPERS])
LISTS = {"papers": PAPERS, "reviewers": REVIEWERS}


class Edge:
    """As openreview-py has it."""

    def __init__(self, head, tail, weight):
        self.id, self.head, self.tail, self.weight, self.label, self.ddate = (
            "e",
            head,
            tail,
            weight,
            None,
            None,
        )


@pytest.mark.parametrize(
    "scores",
    [
        SCORES,
        SCORE_OF,
        {paper: {r: s for p, r, s in SCORES if p == paper} for paper in PAPERS},
        [{"head": p, "tail": r, "weight": s} for p, r, s in SCORES],
        [Edge(*row) for row in SCORES],
        [(p, r, np.float32(s)) for p, r, s in SCORES],
        np.array(SCORES, object),
        MATRIX,
        sparse.csc_array(MATRIX),
        sparse.coo_matrix(MATRIX),
        ScoreSource(MATRIX * 4, weight=0.25),
        [ScoreSource(SCORES[:2]), ScoreSource(SCORES[2:])],
    ],
)
def test_forms_of_scores(scores):
    assert scores_of(build_venue(scores, max_load=1, **LISTS)) == SCORE_OF


def test_generators_and_data_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(SCORES, columns=["paper", "reviewer", "score"])
    for scores in (iter(SCORES), frame, frame[["score", "reviewer", "paper"]], pandas.DataFrame(SCORES)):
        assert scores_of(build_venue(scores, max_load=1)) == SCORE_OF


def test_data_gives_the_same_venue_as_files_and_is_left_alone(tmp_path):
    data = {
        "conflicts": [("p1", "~Ann1")],
        "forced": [("p3", "CY@uni.edu")],
        "authors": [("p2", "~Old1"), ("p2", "~Guest1")],
        "quotas": [("~Ann1", 5)],
        "demands": [("p1", 0)],
    }
    before = copy.deepcopy(data)
    built = build_venue(SCORES, **data, aliases={"~Old1": "~Bob1"}, max_load=2, demand=1)
    read = venue_of(
        tmp_path, **{name: csv_text(rows) for name, rows in data.items()}, aliases="~Old1,~Bob1\n"
    )
    assert facts(built) == facts(read)
    assert (named(built, built.forced), named(built, built.authors)) == (
        {("p3", "cy@uni.edu")},
        {("p2", "~Bob1")},
    )
    assert data == before


@pytest.mark.parametrize(
    "pairs",
    [
        {("p3", "~Ann1"), ("p1", "~Bob1")},
        {"p3": ["~Ann1"], "p1": {"~Bob1"}, "p2": []},
        {"p3": "~Ann1", "p1": "~Bob1"},
        np.array([[0, 0, 1], [1, 0, 0], [0, 0, 0]], bool),
        sparse.csr_array([[0, 0, 2], [1, 0, 0], [0, 0, 0]]),
    ],
)
@pytest.mark.parametrize("name", ["conflicts", "forced", "authors"])
def test_forms_of_pairs(name, pairs):
    venue = build_venue(MATRIX, max_load=1, **LISTS, **{name: pairs})
    assert named(venue, getattr(venue, name)) == {("p3", "~Ann1"), ("p1", "~Bob1")}


def test_numbers_go_with_the_lists_not_with_the_sorted_ids():
    venue = build_venue(
        MATRIX, **LISTS, demand=[3, 1, 2], max_load=np.array([6, 4, 5]), min_load={"~Bob1": 1}
    )
    assert (venue.demand.tolist(), venue.max_load.tolist(), venue.min_load.tolist()) == (
        [1, 2, 3],
        [4, 5, 6],
        [0, 0, 1],
    )


def test_a_bare_matrix_is_numbered_and_keeps_its_empty_rows():
    matrix = np.zeros((12, 3))
    matrix[10, 2] = 0.5
    venue = build_venue(
        matrix, max_load=9, authors={11: [0]}, conflicts=np.array([[2, 1]]), demands=range(12)
    )
    assert (len(venue.papers), venue.reviewers, scores_of(venue)) == (12, ("0", "1", "2"), {("10", "2"): 0.5})
    assert (named(venue, venue.authors), named(venue, venue.conflicts)) == ({("11", "0")}, {("2", "1")})
    assert venue.demand.tolist() == [int(paper) for paper in venue.papers]
    assert matrix.flags.writeable


@pytest.mark.parametrize("empty", [{}, []])
def test_a_paper_with_an_empty_row_stays(empty, tmp_path):
    scores, path = {"B": empty, "A": {"x": 1}, "C": empty}, tmp_path / "scores.json"
    path.write_text(json.dumps(scores))
    for given in (scores, path):
        venue = build_venue(given, demand=1, max_load=2)
        assert (venue.papers, scores_of(venue)) == (("A", "B", "C"), {("A", "x"): 1})


@pytest.mark.parametrize("zeros", [np.zeros((2, 3)), sparse.csr_array((2, 3))])
def test_the_shape_of_a_matrix_of_zeros_names_the_venue(zeros):
    venue = build_venue(zeros, demand=1, max_load=1)
    assert (venue.papers, venue.reviewers, venue.allow_zero_scores) == (("0", "1"), ("0", "1", "2"), True)


def test_a_one_beside_conflicts_forces_its_pair_with_a_warning():
    venue = build_venue(SCORES, conflicts=[("p1", "~Ann1", -1), ("p2", "~Ann1", 1)], max_load=1)
    assert named(venue, venue.forced) == {("p2", "~Ann1")}
    assert "forced_among_conflicts" in dict(venue.warnings)


@pytest.mark.parametrize("conflicts", [-np.eye(2), [(0, 0), (1, 1)], [(0, 0, -1), (1, 1, -1)]])
def test_numbered_conflicts_are_not_taken_for_nested_lists(conflicts):
    venue = build_venue(np.ones((2, 2)), conflicts=conflicts, max_load=1)
    assert list(venue.conflicts) == [(0, 0), (1, 1)]


def test_weights_defaults_and_normalization_by_hand():
    sources = [
        ScoreSource([("p", "a", 0.8), ("p", "b", 0.4)], weight=3, normalize=True),
        ScoreSource([("p", "a", 0.4)], weight=1, normalize=True),
        ScoreSource([("p", "a", "Low")], weight=2, default=0.1),
    ]
    venue = build_venue(sources, reviewers=["a", "b", "c"], max_load=1)
    # a: (2.4 + 0.4) / 4 - 1.  b: 1.2 / 3 + 0.2, since its missing score is left out of the mean.  c: 0.2.
    assert venue.scores.of(Pairs.of([0, 0, 0], [0, 1, 2])) == pytest.approx([-0.3, 0.6, 0.2])


def test_no_authors_is_not_the_same_as_authors_unknown():
    assert len(build_venue(SCORES, conflicts=[("p1", "~Ann1")], max_load=1).authors) == 1
    assert len(build_venue(SCORES, conflicts=[("p1", "~Ann1")], authors={}, max_load=1).authors) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scores": [*SCORES, ("p1", "~Ann1", 2)]}, "scores, row 7: .* 2 here, but 0.5 at row 1"),
        ({"scores": [*SCORES, ("p4", "~Ann1", float("inf"))]}, "row 7: .* not a finite number"),
        ({"scores": [*SCORES, ("p4", "~Ann1")]}, "row 7: .* is not a row of `paper,reviewer,score`"),
        ({"scores": np.array([[1, np.nan]])}, "'0' and '1' is nan"),
        ({"scores": MATRIX.tolist()}, "a matrix must be a NumPy array"),
        ({"scores": MATRIX[:2], **LISTS}, "the matrix is 2 x 3, but papers x reviewers is 3 x 3"),
        ({"scores": MATRIX, "papers": ["a", "a", "b"]}, "must not repeat"),
        ({"scores": MATRIX, "conflicts": np.eye(3) - np.eye(3, k=1)}, "signs must not be mixed"),
        ({"conflicts": {"p1": {"~Ann1": 1}}}, "1 would force .* -1 or the bare pair, .* forced="),
        ({"conflicts": [("p2", "~Ann1", 0), ("p1", "~Ann1", 1)]}, "row 2: 1 would force"),
        ({"conflicts": np.eye(3).tolist()}, "a matrix must be a NumPy array"),
        ({"scores": MATRIX, "conflicts": np.eye(3).tolist()}, "a matrix must be a NumPy array"),
        ({"scores": MATRIX, "conflicts": [(0, 1, 0), (1, 0, 0), (0, 0, 0)]}, "must be a NumPy array"),
        ({"scores": MATRIX, "authors": np.eye(3, dtype=int).tolist()}, "must be a NumPy array"),
        ({"scores": MATRIX, "forced": -np.eye(3)}, "'0' and '0' is a conflict, among the forced pairs"),
        ({"scores": MATRIX, "forced": sparse.csr_array(-np.eye(3))}, "a conflict, among the forced pairs"),
        ({"scores": {"p1": {}}}, "no score"),
        ({"scores": []}, "no score"),
        ({"scores": 3}, "not a path, a mapping or rows"),
        ({"scores": ScoreSource(SCORES, weight=float("nan"))}, "weight must be a finite number"),
        ({"conflicts": [("~Ann1", "p1")]}, "put the paper first"),
        ({"conflicts": [("p1", "~Ann1")], "forced": [("p1", "~Ann1")]}, "forced, but it is a conflict"),
        ({"demand": [1, 2], **LISTS}, "demand has 2 values for 3 papers"),
        ({"demand": [1, 2, 3]}, "no list of papers"),
        ({"max_load": -1}, "max_load must be a whole number"),
    ],
)
def test_refusal(arguments, message):
    with pytest.raises(InputError, match=message):
        build_venue(**{"scores": SCORES, "max_load": 1, **arguments})
