"""How far PRCorePlus is from the best certified assignment, and how little its seed matters.

python -m benchmarks.seeds small    venues of 20 to 40 papers, beside the exact best
python -m benchmarks.seeds tight    venues of 100 to 2,000 papers whose capacity equals their demand
"""

import argparse
import time

import core_matcher

from .best_certified import best_certified
from .contested import contested_venue

_SMALL = (20, 20, 24, 24, 28, 28, 32, 36, 40, 40)
_TIGHT = (
    100,
    100,
    100,
    100,
    160,
    160,
    200,
    200,
    200,
    300,
    300,
    400,
    400,
    600,
    600,
    600,
    1000,
    1000,
    2000,
    2000,
)
_EXACT_SECONDS = 150


def _runs(venue: core_matcher.Venue, seeds: int) -> tuple[list[core_matcher.Result], str]:
    """The results, and the processor time of the slowest."""
    results, seconds = [], []
    for seed in range(seeds):
        began = time.process_time()
        results.append(core_matcher.match(venue, seed=seed, search_effort=0))
        seconds.append(time.process_time() - began)
    return results, f"{max(seconds):.1f}"


def small(seeds: int) -> None:
    print("| papers | best certified | worst seed | distance in points | seconds |\n" + "|---" * 5 + "|")
    for index, size in enumerate(_SMALL):
        venue = contested_venue(size, index)
        (results, seconds), best = _runs(venue, seeds), best_certified(venue, _EXACT_SECONDS)
        if best.welfare is None or not all(result.certificate for result in results):
            certified = sum(bool(result.certificate) for result in results)
            print(
                f"| {size} | {'unknown' if best.welfare else 'none'} | {certified} certified | | {seconds} |"
            )
            continue
        most, least = (
            100 * w / results[0].baseline.welfare for w in (best.welfare, min(r.welfare for r in results))
        )
        bound = "" if best.exact else "at most "
        print(
            f"| {size} | {bound}{most:.2f}% | {least:.2f}% | {bound}{abs(most - least):.2f} | {seconds} |",
            flush=True,
        )


def tight(seeds: int) -> None:
    print("| papers | seeds certified | worst share | gap over TPMS's | seconds |\n" + "|---" * 5 + "|")
    for index, size in enumerate(_TIGHT):
        results, seconds = _runs(contested_venue(size, index, tight=True), seeds)
        certified, baseline = sum(bool(result.certificate) for result in results), results[0].baseline
        share = min(result.welfare for result in results) / baseline.welfare
        gap = max(result.gap for result in results) / (baseline.gap or 1)
        print(f"| {size:,} | {certified} of {seeds} | {share:.2%} | {gap:.2f} | {seconds} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("venues", choices=["small", "tight"])
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    {"small": small, "tight": tight}[args.venues](args.seeds)
