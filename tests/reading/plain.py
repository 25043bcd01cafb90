"""Venues as plain Python values, and inputs as files."""

import json

from core_matcher import read_venue

SCORES = [
    ("p1", "~Ann1", 0.5),
    ("p1", "~Bob1", 0.25),
    ("p2", "~Ann1", -0.125),
    ("p2", "cy@uni.edu", 1.0),
    ("p3", "~Bob1", 0.75),
    ("p3", "cy@uni.edu", 0.0625),
]
SCORE_OF = {(paper, reviewer): score for paper, reviewer, score in SCORES}


def csv_text(rows, delimiter=",", end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in rows)


def write(path, content):
    """Bytes and text as they are, and anything else as JSON."""
    text = content if isinstance(content, str | bytes) else json.dumps(content)
    path.unlink(missing_ok=True)  # writing over a file makes some file systems wait for the disk
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def venue_of(folder, *, max_load=2, demand=1, min_load=None, allow_zero_scores=None, **files):
    """The venue of these files' contents. The scores are SCORES unless they are given."""
    files = {"scores": csv_text(SCORES), **files}
    paths = {name: write(folder / f"{name}.csv", content) for name, content in files.items()}
    settings = {"max_load": max_load, "demand": demand, "min_load": min_load}
    return read_venue(**paths, **settings, allow_zero_scores=allow_zero_scores)


def named(venue, pairs):
    return {(venue.papers[paper], venue.reviewers[reviewer]) for paper, reviewer in pairs}


def scores_of(venue):
    pairs = [(venue.papers[paper], venue.reviewers[reviewer]) for paper, reviewer in venue.scores.pairs]
    return dict(zip(pairs, venue.scores.values.tolist(), strict=True))


def facts(venue):
    return {
        "papers": venue.papers,
        "reviewers": venue.reviewers,
        "scores": scores_of(venue),
        "default": venue.scores.default,
        **{name: named(venue, getattr(venue, name)) for name in ("conflicts", "forced", "authors")},
        **{name: getattr(venue, name).tolist() for name in ("demand", "min_load", "max_load")},
    }


def notice(venue, kind):
    """The text of the venue's warnings of one kind."""
    return " ".join(warning.message for warning in venue.warnings if warning.kind == kind)
