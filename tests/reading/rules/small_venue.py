"""Three papers and five reviewers. Ann wrote p1 and Bo wrote p2."""

from core_matcher import build_venue

PEOPLE = ["~Ann1", "~Bo1", "~Cy1", "~Di1", "ed@x.org"]
SCORES = {paper: dict.fromkeys(PEOPLE, 0.5) for paper in ("p1", "p2", "p3")}


def small_venue(**changes):
    settings = {"demand": 2, "max_load": 2, "authors": {"p1": ["~Ann1"], "p2": ["~Bo1"]}} | changes
    return build_venue(settings.pop("scores", SCORES), **settings)


def groups_of(venue):
    return {
        group.name: ([venue.reviewers[r] for r in group.members], group.low, min(group.high, 99), group.soft)
        for group in venue.rules.groups
    }


def named(venue, pairs):
    return [(venue.papers[paper], venue.reviewers[reviewer]) for paper, reviewer in pairs]


def warnings_of(venue):
    return {notice.kind: notice.message for notice in venue.warnings}


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path
