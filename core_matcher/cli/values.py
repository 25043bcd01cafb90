"""Types for flags, so that a bad value fails before any file is read."""

import math
from argparse import ArgumentTypeError
from difflib import get_close_matches
from pathlib import Path

from ..algorithms.registry import SOLVERS


def path(text: str) -> Path:
    if not text:  # an unset shell variable, which Path would take for the current folder
        raise ArgumentTypeError("the path is empty")
    return Path(text)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def amount(text: str) -> float:
    if number(text) < 0:
        raise ArgumentTypeError(f"{text} is below 0")
    return number(text)


def count(text: str) -> int:
    if not text.strip().isdecimal():
        raise ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)


def positive_count(text: str) -> int:
    if not count(text):
        raise ArgumentTypeError("it must be 1 or more")
    return count(text)


def solver(text: str) -> str:
    if text in SOLVERS:
        return text
    by_lower = {name.lower(): name for name in SOLVERS}
    by_lower |= {"minmax": "TPMS", "fairflow": "PR4A"}  # the matcher's solvers, and ours with the same aim
    near = get_close_matches(text.lower(), by_lower, n=1)
    hint = f" Did you mean {by_lower[near[0]]}?" if near else ""
    raise ArgumentTypeError(f"unknown solver {text!r}; choose from {', '.join(SOLVERS)}.{hint}")
