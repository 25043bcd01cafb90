from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core_matcher
from benchmarks.generate import generate_venue
from benchmarks.misses import contested_venue, outcome
from tests import brute_force
from tests.shared_venues import shared_venue

CERTIFIABLE = ["midl2018-single", "aamas2021", "iclr2018-single", "iclr2018", "iclr2021", "crowded"]


@cache
def crowded():
    return generate_venue(300, 1)


def run(venue, **options):
    return core_matcher.match(venue, search_effort=0, **options)


def assert_certified(result, share):
    core_matcher.verify(result.venue, result.assignments, result.certificate)
    assert result.welfare >= share * result.baseline.welfare


@settings(max_examples=200)
@given(st.integers(0, 2**32 - 1).map(contested_venue), st.booleans())
def test_results_are_valid_with_a_true_verdict_and_no_larger_gap(venue, protect_worst):
    try:
        result = core_matcher.match(venue, protect_worst=protect_worst)
    except core_matcher.NoSolutionError:
        assert not brute_force.valid_assignments(venue)
        return
    assert brute_force.is_valid(venue, result.audit.pairs)
    assert (result.verdict == "blocked") == brute_force.is_blocked(venue, result.audit.pairs)
    assert result.gap <= result.baseline.gap
    if result.verdict != "in_core" and result.worst_paper is not None:
        assert result.worst_paper >= result.baseline.worst_paper


def test_no_core_assignment_of_a_small_venue_is_missed():
    counts = Counter(outcome(contested_venue(seed)) for seed in range(300))
    assert counts["TPMS blocked, PRCorePlus in the core"] >= 5
    assert not counts["missed"]


def test_a_baseline_in_the_core_is_returned():
    result = run(
        core_matcher.build_venue(
            {"p": {"b": 1}, "q": {"a": 1}}, authors={"p": ["a"], "q": ["b"]}, demand=1, max_load=1
        )
    )
    assert result.audit.pairs == result.baseline.pairs


@pytest.mark.parametrize(("min_load", "max_load", "zeros"), [(0, 6, False), (0, 5, True), (3, 6, False)])
def test_a_crowded_venue_is_certified_at_little_cost(min_load, max_load, zeros):
    loads = np.ones(len(crowded().reviewers), np.int64)
    result = run(
        replace(crowded(), min_load=min_load * loads, max_load=max_load * loads, allow_zero_scores=zeros)
    )
    assert result.baseline.gap > 0
    assert_certified(result, 0.995)


@pytest.mark.parametrize(("noise", "load"), [(0, 3), (0, 4), (0.2, 3), (0.2, 4)])
def test_a_venue_whose_papers_agree_on_the_best_reviewers_is_certified(noise, load):
    rng = np.random.default_rng(0)
    scores = 0.1 + rng.random(40) + noise * rng.random((40, 40))
    result = run(core_matcher.build_venue(scores, authors=np.eye(40), demand=3, max_load=load))
    assert result.baseline.gap > 0.1
    assert_certified(result, 0.98)


def test_a_seed_gives_one_result():
    assert run(crowded(), seed=3).assignments == run(crowded(), seed=3).assignments


def test_protect_worst_raises_the_worst_paper_and_keeps_the_certificate():
    result = run(crowded(), protect_worst=True)
    assert_certified(result, 0.98)
    assert result.worst_paper > run(crowded()).worst_paper


@pytest.mark.parametrize("name", CERTIFIABLE)
def test_shared_venues_are_certified(name):
    assert_certified(run(shared_venue(name)), 0.995)


@pytest.mark.parametrize("name", ["midl2018-single", "crowded"])
def test_protect_worst_comes_near_pr4a(name):
    result = run(shared_venue(name), protect_worst=True)
    assert_certified(result, 0.98)
    assert result.worst_paper >= 0.95 * run(shared_venue(name), solver="PR4A").worst_paper
