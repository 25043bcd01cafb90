"""Seeded venues in which everyone wants the same reviewers, and those reviewers write most of the papers."""

import numpy as np

from core_matcher import Venue, build_venue

_DEMAND, _DIMENSIONS, _PAPERS_PER_TOPIC = 3, 12, 12


def contested_venue(n_papers: int, seed: int, *, tight: bool = False) -> Venue:
    """With `tight`, capacity equals demand, and `n_papers` must be a multiple of 4."""
    rng = np.random.default_rng([n_papers, seed])
    m = n_papers * 3 // 4 if tight else round(n_papers * rng.uniform(0.8, 1.3))
    topics = rng.normal(size=(max(n_papers // _PAPERS_PER_TOPIC, 2), _DIMENSIONS))

    def near(centres: np.ndarray) -> np.ndarray:
        points = centres + 0.8 * rng.normal(size=centres.shape)
        return points / np.linalg.norm(points, axis=1, keepdims=True)

    reviewers, papers = (near(topics[rng.integers(len(topics), size=size)]) for size in (m, n_papers))
    # With no capacity to spare, a milder contest is hard enough.
    fame, fit = rng.beta(1.5, 4, m) * (rng.uniform(0.2, 1) if tight else 1), papers @ reviewers.T
    scores = 0.3 + 0.25 * fit + 0.4 * fame * rng.uniform(0.3, 1.3, (n_papers, 1))
    odds = np.exp(4 * fit + 2 * fame)
    authors = np.zeros((n_papers, m), bool)
    for paper, size in enumerate(rng.choice([1, 2, 3], n_papers, p=[0.45, 0.35, 0.2])):
        authors[paper, rng.choice(m, size, replace=False, p=odds[paper] / odds[paper].sum())] = True
    load = -(-_DEMAND * n_papers // m)
    return build_venue(
        scores.clip(0.001, 1).round(3), authors=authors, demand=_DEMAND, max_load=load, min_load=load * tight
    )
