import itertools

import numpy as np
import pytest

import core_matcher
from core_matcher.auditing.audit import audit_pairs
from core_matcher.model.pairs import Pairs
from core_matcher.output import measures
from tests.four_papers import four_papers


def test_mutual_reviewers_follow_the_definition():
    rng, found = np.random.default_rng(0), 0
    for _ in range(60):
        authors, pairs = (Pairs.of(*np.nonzero(rng.random((4, 4)) < 0.35)) for _ in range(2))
        reviews = {(r, author) for paper, r in pairs for own, author in authors if own == paper}
        expected = [(a, b) for a, b in itertools.combinations(range(4), 2) if {(a, b), (b, a)} <= reviews]
        audit = audit_pairs(four_papers(authors=authors), pairs, search_effort=0)
        assert list(measures.mutual_reviewers(audit)) == expected
        found += len(expected)
    assert found > 20


@pytest.mark.parametrize(
    ("share", "text"), [(1, "100%"), (1 - 1e-15, "99.99%"), (0.995, "99.50%"), (None, "-")]
)
def test_a_share_is_never_rounded_up(share, text):
    assert measures.percent(share) == text


@pytest.mark.parametrize(
    ("value", "text"), [(0.0, "0"), (2e-7, "2e-07"), (-1234.5, "-1,234.500"), (None, "-")]
)
def test_only_zero_is_shown_as_zero(value, text):
    assert measures.score(value) == text


@pytest.mark.parametrize(
    ("value", "least", "most"),
    [
        (0.0196, "0.019", "0.020"),
        (0.6 - 0.4, "0.200", "0.200"),
        (0.0012341, "0.00123", "0.00124"),
        (0, "0", "0"),
    ],
)
def test_a_bound_is_rounded_so_that_it_stays_true(value, least, most):
    assert (measures.at_least(value), measures.at_most(value)) == (least, most)


@pytest.mark.parametrize(
    ("total", "best", "share"), [(1, 2, 0.5), (3, 2, 1), (-4, -2, 0.5), (0, 0, 1), (-1, 0, 0)]
)
def test_no_share_passes_the_whole(total, best, share):
    assert measures.fraction(total, best) == share


def test_the_summary_of_a_result_lists_the_warnings():
    summary = core_matcher.match(four_papers(min_load=2), "PRCore").summary()
    assert "Warning: min_load is lowered" in summary
