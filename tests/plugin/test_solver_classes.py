"""The solver classes at the matcher's interface. None of this needs the matcher."""

import logging
import subprocess
import sys
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import core_matcher
from core_matcher import InputError, NoSolutionError, PR4ASolver, PRCorePlusSolver, PRCoreSolver, TPMSSolver
from core_matcher.plugin import encoded

SOLVERS = [PRCorePlusSolver, PRCoreSolver, TPMSSolver, PR4ASolver]
PAPERS, REVIEWERS = ["pa", "pb", "pc", "pd"], ["a@x.example", "~B1", "~C1", "~D1"]
AUTHORS = dict(zip(PAPERS, REVIEWERS, strict=True))
# The best welfare has c and d review a and b, though those two would rather review each other.
SCORES = np.array([[9, 0.6, 0.5, 0.1], [0.6, 9, 0.1, 0.5], [0.9, 0.1, 9, 0.2], [0.1, 0.9, 0.2, 9]])
SENIOR = {"name": "Senior", "comparator": ">=", "bound": 1, "members": [0, 1]}


def encoder(scores=SCORES, constraints=None, papers=PAPERS, reviewers=REVIEWERS, **more):
    constraints = np.zeros(scores.shape, int) if constraints is None else constraints
    return SimpleNamespace(
        cost_matrix=scores * -100,
        aggregate_score_matrix=scores,
        constraint_matrix=constraints,
        papers=papers,
        reviewers=reviewers,
        **more,
    )


def solved(kind, encoder, **options):
    solver = kind([0] * 4, [1] * 4, [1] * 4, encoder, **options)
    assert solver.solve() is solver.flow_matrix
    return solver


def test_the_core_is_reached_where_tpms_is_blocked(caplog):
    caplog.set_level(logging.INFO)
    ours, best = (solved(kind, encoder(), authors=AUTHORS) for kind in (PRCorePlusSolver, TPMSSolver))
    assert (best.verdict, best.flow_matrix.argmax(1).tolist()) == ("blocked", [2, 3, 0, 1])
    assert (best.solved, best.cost, best.optimal_cost) == (True, -280, -280)
    assert ours.verdict == ours.result.verdict == "in_core"
    assert ours.get_fraction_of_opt() == pytest.approx(ours.cost / best.cost, abs=1e-4)
    assert "solver=PRCorePlus verdict=in_core gap=0 authorship=given" in caplog.text


@pytest.mark.parametrize("seed", range(15))
def test_tpms_on_a_bare_encoder_has_the_least_cost_of_all_valid_matrices(seed, monkeypatch):
    monkeypatch.setattr(encoded, "_BLOCK_CELLS", 8)
    rng = np.random.default_rng(seed)
    cost = rng.choice([0, -30, -30, -30, -30, -70, 0.5, 20], (3, 4))
    rules = rng.choice([0] * 10 + [-1, -2, 1], (3, 4))
    low, high, demands, zeros = [1, 0, 0, 0], [2, 1, 2, 2], [1, 2, 1], bool(seed % 2)
    usable = (rules == 1) | ((rules == 0) & ((cost != 0) | zeros))
    valid = [
        flow
        for flow in np.array(list(product((0, 1), repeat=12))).reshape(-1, 3, 4)
        if flow.sum(1).tolist() == demands
        and np.all((flow <= usable) & (flow >= (rules == 1)))
        and np.all((flow.sum(0) >= low * usable.any(0)) & (flow.sum(0) <= high))
    ]
    solver = TPMSSolver(low, high, demands, SimpleNamespace(cost_matrix=cost, constraint_matrix=rules), zeros)
    if not valid:
        with pytest.raises(NoSolutionError):
            solver.solve()
        return
    assert solver.solve().tolist() in [flow.tolist() for flow in valid]
    assert solver.cost == min((flow * cost).sum() for flow in valid)


@pytest.mark.parametrize("kind", SOLVERS)
def test_the_order_of_the_ids_changes_nothing_and_the_input_is_untouched(kind):
    rng = np.random.default_rng(1)
    scores, rules = rng.integers(0, 4, (12, 9)) / 2, -(rng.random((12, 9)) < 0.15).astype(int)
    scores[:, 0] = 0  # the matcher's solvers would lower this reviewer's minimum in the caller's list
    loads, demands = rng.integers(3, 6, 9), rng.integers(1, 3, 12)
    outcomes = []
    for _ in range(3):
        p, r = rng.permutation(12), rng.permutation(9)
        given = encoder(scores[p][:, r], rules[p][:, r], [f"p{at}" for at in p], [f"r{at}" for at in r])
        for matrix in (given.cost_matrix, given.aggregate_score_matrix, given.constraint_matrix):
            matrix.flags.writeable = False
        lists = [1] * 9, loads[r].tolist(), demands[p].tolist()
        solver = kind(*lists, given)
        pairs = {(p[row], r[column]) for row, column in np.argwhere(solver.solve())}
        outcomes.append(
            (pairs, {p[row]: r[spare].tolist() for row, spare in solver.get_alternates(2).items()})
        )
        assert lists == ([1] * 9, loads[r].tolist(), demands[p].tolist())
    assert outcomes[0] == outcomes[1] == outcomes[2]


def test_alternates_are_best_first_and_never_authors_or_in_conflict():
    rules = np.zeros((4, 4), int)
    rules[0, 1] = -1
    solver = solved(TPMSSolver, encoder(constraints=rules), authors=AUTHORS)
    assert solver.get_alternates(5) == {0: [3], 1: [0, 2], 2: [3, 1], 3: [2, 0]}
    assert solver.get_alternates(0) == {0: [], 1: [], 2: [], 3: []}


def shuffled_venue():
    """Six papers and eight reviewers, whose ids are not in the encoder's order."""
    rng = np.random.default_rng(2)
    papers, reviewers = [f"p{at}" for at in rng.permutation(6)], [f"r{at}" for at in rng.permutation(8)]
    scores = rng.random((6, 8)) + np.arange(8) / 8
    return encoder(scores, None, papers, reviewers), dict(zip(papers, reviewers, strict=False))


@pytest.mark.parametrize("kind", [PRCorePlusSolver, TPMSSolver])
def test_attribute_constraints_hold_on_the_encoders_own_columns(kind):
    given, authors = shuffled_venue()
    given.attribute_constraints = [
        SENIOR,
        {"name": "Lab", "comparator": "<=", "bound": 1, "members": [1, 6, 7]},
        {"name": "Student", "comparator": "==", "bound": 1, "members": np.array([2, 3, 4])},
    ]
    flow = kind([0] * 8, [4] * 8, [3] * 6, given, authors=authors).solve()
    assert flow[:, [0, 1]].sum(1).min() >= 1
    assert flow[:, [1, 6, 7]].sum(1).max() <= 1
    assert flow[:, [2, 3, 4]].sum(1).tolist() == [1] * 6


@pytest.mark.parametrize("kind", [PRCorePlusSolver, TPMSSolver])
@pytest.mark.parametrize("usual", [0.7, 1.5])
def test_a_lottery_keeps_each_cells_limit_and_reports_its_share_of_the_optimum(kind, usual):
    given, authors = shuffled_venue()
    loads = [0] * 8, [2] * 8, [2] * 6
    best = (TPMSSolver(*loads, given, authors=authors).solve() * given.aggregate_score_matrix).sum()
    given.prob_limit_matrix = np.full((6, 8), usual)
    given.prob_limit_matrix[:3, 7], given.prob_limit_matrix[4, 6] = 0.25, 0
    solver = kind(*loads, given, authors=authors)
    flow = solver.solve()
    table = solver.result.lottery.probabilities
    chances = np.array([[table[paper].get(name, 0) for name in given.reviewers] for paper in given.papers])
    assert np.all(chances <= given.prob_limit_matrix)
    assert np.all(chances[flow == 1] > 0)
    assert flow.sum(1).tolist() == [2] * 6
    expected = (chances * given.aggregate_score_matrix).sum()
    assert solver.get_fraction_of_opt() == pytest.approx(expected / best, abs=1e-4)
    assert solver.get_fraction_of_opt() < 1


def test_being_assigned_or_an_alternate_keeps_the_limit():
    given = encoder(prob_limit_matrix=np.full((4, 4), 0.5))
    seen, runs = np.zeros((4, 4)), 100
    for seed in range(runs):
        solver = solved(TPMSSolver, given, authors=AUTHORS, draw_seed=seed, search_effort=0)
        seen += solver.flow_matrix
        for paper, spare in solver.get_alternates(3).items():
            seen[paper, spare] += 1
    assert seen[~np.eye(4, dtype=bool)] / runs == pytest.approx(0.5, abs=0.17)


@pytest.mark.parametrize("kind", [PRCoreSolver, PR4ASolver])
@pytest.mark.parametrize(
    ("asked", "cause"),
    [({"attribute_constraints": [SENIOR]}, "rules"), ({"prob_limit_matrix": np.full((4, 4), 0.5)}, "probab")],
)
def test_the_other_solvers_refuse_rules_and_limits_by_name(kind, asked, cause):
    with pytest.raises(InputError, match=f"{kind.name} does not honour {cause}.*PRCorePlus or TPMS"):
        solved(kind, encoder(**asked))
    assert solved(kind, encoder(attribute_constraints=None, prob_limit_matrix=np.ones((4, 4)))).solved


def test_a_default_score_does_not_list_every_pair():
    scores = np.full((4, 4), 0.25)
    scores[0, 1], scores[1, 0] = 0, 0.75
    solver = solved(TPMSSolver, encoder(scores))
    assert len(solver.result.venue.scores.pairs) == 2
    assert (solver.cost, solver.flow_matrix[0, 1]) == (-150, 0)


@pytest.mark.parametrize("name", ["Venue/Reviewers/-/Authorship", "data/authorship_2026.csv"])
def test_authorship_from_a_score_source_beats_inference(name):
    rules = -np.eye(4, k=1, dtype=int)
    solver = solved(
        TPMSSolver, encoder(constraints=rules, score_matrices={"scores.csv": SCORES, name: np.eye(4)})
    )
    assert solver.result.venue.authorship == "score_source"
    assert list(solver.result.venue.authors) == [(n, n) for n in range(4)]
    assert not solver.flow_matrix.trace()


@pytest.mark.parametrize(
    "authors",
    [{"pa": ["A@X.example", "~Student1"]}, {"pa": "a@x.example"}, [("pa", "a@x.example"), ("gone", "~B1")]],
)
def test_given_authors_beat_a_score_source(authors):
    solver = solved(TPMSSolver, encoder(score_matrices={"Authorship": np.eye(4)}), authors=authors)
    assert (solver.result.venue.authorship, list(solver.result.venue.authors)) == ("given", [(0, 0)])


def test_without_ids_authors_are_given_by_position():
    bare = SimpleNamespace(cost_matrix=-np.ones((11, 11)), constraint_matrix=np.zeros((11, 11)))
    solver = TPMSSolver([0] * 11, [1] * 11, [1] * 11, bare, authors={2: [10], 10: 2})
    solver.solve()
    assert list(solver.result.venue.authors) == [(2, 10), (10, 2)]


@pytest.mark.parametrize(
    ("rules", "authorship", "warning"),
    [(-np.eye(4), "inferred", "inferred from the conflicts"), (np.zeros((4, 4)), "none", "vacuous")],
)
def test_without_authors_it_warns(caplog, rules, authorship, warning):
    assert solved(PRCoreSolver, encoder(constraints=rules)).result.venue.authorship == authorship
    assert any(warning in record.message for record in caplog.records if record.levelname == "WARNING")


def test_no_solution_is_explained_in_the_notes_names():
    solver = PRCorePlusSolver([0] * 4, [1] * 4, [2] * 4, encoder())
    with pytest.raises(NoSolutionError, match="max_papers") as caught:
        solver.solve()
    assert "user_demand" in str(caught.value)
    assert (solver.solved, solver.flow_matrix, solver.verdict) == (False, None, None)


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        (encoder(attribute_constraints=[{"name": "Seniority"}]), {}, "needs a name, a comparator"),
        (encoder(attribute_constraints=[SENIOR | {"members": [4]}]), {}, "members of Senior must be"),
        (encoder(attribute_constraints=[SENIOR | {"comparator": ">"}]), {}, "comparator of 'Senior'"),
        (encoder(prob_limit_matrix=1 - np.eye(4) * 2), {}, "from 0 to 1, not -1"),
        (encoder(prob_limit_matrix=np.where(np.eye(4), np.nan, 1)), {}, "from 0 to 1, not nan"),
        (encoder(reviewers=["~A1", "~B1", "~A1", "~D1"]), {}, "these repeat: ~A1"),
        (encoder(np.where(np.eye(4, k=3), np.nan, SCORES)), {}, "~D1 for paper pa is not a finite"),
        (encoder(SCORES[:3], papers=PAPERS[:3]), {}, "demands has 4 values for 3 papers"),
        (encoder(score_matrices={"Authorship": np.ones((4, 4))}), {}, "set its default to 0"),
        (encoder(), {"authors": {"pa": ["~Other1"]}}, "no given author is a reviewer"),
        (encoder(), {"authors": ["pa", "pb"]}, "authors must be"),
    ],
)
def test_what_cannot_be_honoured_is_refused(given, options, cause):
    with pytest.raises(InputError, match=cause):
        solved(PRCorePlusSolver, given, **options)


def test_register_without_the_matcher_says_where_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matcher.core", None)
    with pytest.raises(core_matcher.CoreMatcherError, match="needs openreview-matcher"):
        core_matcher.register()


def test_register_explains_a_matcher_installed_without_its_solvers(tmp_path):
    (tmp_path / "matcher").mkdir()
    (tmp_path / "matcher" / "__init__.py").write_text("raise ModuleNotFoundError(name='matcher.solvers')")
    code = f"import sys, core_matcher; sys.path.insert(0, {str(tmp_path)!r}); core_matcher.register()"
    assert "--editable" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr


def test_the_classes_load_neither_the_matcher_nor_openreview():
    code = (
        "import sys; from core_matcher import TPMSSolver; print({'matcher', 'openreview'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
