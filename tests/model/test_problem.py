import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core_matcher.model.pairs import Pairs
from tests.brute_force import Rules
from tests.dense import marked, venue_of
from tests.strategies import venues

VENUES = venues(max_reviewers=12)


def best_scores(rules, paper, count, pool):
    return sorted((rules.score[paper, r] for r in pool if (paper, r) in rules.allowed), reverse=True)[:count]


@given(VENUES)
def test_the_allowed_pairs_and_their_scores_are_those_of_the_full_table(venue):
    rules, every = Rules(venue), marked(np.ones((len(venue.papers), len(venue.reviewers))))
    allowed = every.where(venue.problem.allows(every))
    assert set(allowed) == rules.allowed
    assert venue.problem.score_of(allowed).tolist() == [rules.score[pair] for pair in allowed]
    assert venue.problem.paper_scores(allowed).tolist() == rules.paper_scores(allowed)


@given(VENUES, st.integers(0, 13), st.none() | st.sets(st.integers(0, 11), min_size=3))
def test_best_is_the_head_of_the_full_ranking(venue, count, pool):
    rules = Rules(venue)
    among = None if pool is None else np.isin(rules.reviewers, list(pool))
    pool = rules.reviewers if pool is None else pool
    for paper in rules.papers:
        reviewers, scores = (column.tolist() for column in venue.problem.best(paper, count, among))
        assert scores == best_scores(rules, paper, count, pool)
        assert scores == best_scores(rules, paper, count, set(reviewers) & set(pool))
        assert scores == [rules.score[paper, r] for r in reviewers]


@given(VENUES, st.integers(0, 13), st.booleans())
def test_top_holds_the_best_of_every_paper(venue, count, uneven):
    rules = Rules(venue)
    counts = [(count + paper * uneven) % 14 for paper in rules.papers]
    top = venue.problem.top(np.array(counts) if uneven else count)
    assert set(top) <= rules.allowed
    for paper, row in enumerate(top.by_paper(len(counts))):
        assert best_scores(rules, paper, None, row) == best_scores(
            rules, paper, counts[paper], rules.reviewers
        )


def test_rankings_hold_where_scores_are_too_wide_to_pack():
    table = np.full((2100, 2100), np.nan)
    table[-1, [0, 5, 7, 2099]] = [-1e6, 3, 1e6, 3]
    problem = venue_of(table).problem
    assert problem.best(2099, 9)[0].tolist() == [7, 5, 2099, 0]
    assert problem.top(1) == Pairs.of([2099], [7])


def test_rankings_hold_across_blocks():
    table = np.random.default_rng(0).integers(1, 50, (130, 300))
    ranked = venue_of(table).problem.rankings
    assert np.array_equal(ranked.reviewer, np.argsort(-table, kind="stable").ravel())
