"""Venues for scripts: from edges, dicts, arrays or files, all under the rules of the file readers."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from ..model.errors import InputError
from ..model.venue import Venue
from .config import read_config
from .formats.matrices import is_matrix
from .inputs import Inputs, ScoreSource
from .load import inputs_of, whole_venue
from .rule_inputs import RuleInputs
from .setting_values import real_number, yes_or_no
from .tables.cells import shown


def build_venue(
    scores: Any,
    *,
    max_load: Any = None,
    demand: Any = 3,
    min_load: Any = 0,
    conflicts: Any = None,
    forced: Any = None,
    authors: Any = None,
    quotas: Any = None,
    demands: Any = None,
    papers: Any = None,
    reviewers: Any = None,
    aliases: Any = None,
    allow_zero_scores: bool = False,
    attributes: Any = None,
    rules: Any = None,
    prefer: Any = None,
    no_mutual_reviews: bool | None = None,
    attribute_constraints: Any = None,
    probability_limits: Any = None,
    keep: Any = None,
) -> Venue:
    """Build a venue from data in memory. Any argument may also be a file's path.

    `scores` is `(paper, reviewer, score)` or OpenReview edges, `{paper: {reviewer: score}}`, a NumPy array
    or a SciPy sparse matrix; or a `ScoreSource`, or a list of them. `conflicts`, `forced` and `authors` are
    `(paper, person)` edges, `{paper: [person, ...]}` or a matrix whose non-zero cells mark the pairs.

    `papers` and `reviewers` limit the venue to those ids, and name a matrix's rows and columns ("0", "1", ...
    by default). The venue holds its ids as text, sorted. `demand`, `min_load` and `max_load` are one number,
    or one for each in the order of those lists. `demands` and `quotas` map some ids to their own numbers.
    `max_load` is required unless every reviewer has a quota. `aliases` maps other ids to a person's main id.

    `rules` and `prefer` are hard and soft rules, such as `"seniority=senior >= 1"`, on the columns of
    `attributes`, which is `{reviewer: {column: value}}`. `attribute_constraints` holds rules in the matcher's
    form. `probability_limits` is one number or `(paper, reviewer, limit)` edges, and makes the result a
    lottery. `keep` is an assignment whose pairs stay.
    """
    inputs = Inputs(
        scores=_sources(scores),
        conflicts=_several(conflicts),
        forced=forced,
        authors=authors,
        quotas=quotas,
        demands=demands,
        papers=papers,
        reviewers=reviewers,
        aliases=aliases,
        demand=demand,
        min_load=min_load,
        max_load=max_load,
        allow_zero_scores=yes_or_no(allow_zero_scores, "allow_zero_scores"),
        rule_inputs=RuleInputs().with_given(
            attributes=attributes,
            rules=rules,
            prefer=prefer,
            no_mutual_reviews=no_mutual_reviews,
            attribute_constraints=attribute_constraints,
            probability_limits=probability_limits,
            keep=keep,
        ),
    )
    return whole_venue(inputs)


def read_venue(
    config: str | PathLike[str] | None = None,
    *,
    scores: Any = None,
    max_load: Any = None,
    demand: Any = None,
    min_load: Any = None,
    conflicts: Any = None,
    forced: Any = None,
    authors: Any = None,
    quotas: Any = None,
    demands: Any = None,
    papers: Any = None,
    reviewers: Any = None,
    aliases: Any = None,
    allow_zero_scores: bool | None = None,
    attributes: Any = None,
    rules: Any = None,
    prefer: Any = None,
    no_mutual_reviews: bool | None = None,
    attribute_constraints: Any = None,
    probability_limits: Any = None,
    keep: Any = None,
) -> Venue:
    """Read a venue from a config file or an export folder, or from the files that the keywords name.

    The keywords are those of `build_venue`. With a config, each one given replaces that part of it.
    """
    changes: dict[str, Any] = {
        "scores": None if scores is None else _sources(scores),
        "conflicts": None if conflicts is None else _several(conflicts),
        "forced": forced,
        "authors": authors,
        "quotas": quotas,
        "demands": demands,
        "papers": papers,
        "reviewers": reviewers,
        "aliases": aliases,
        "demand": demand,
        "min_load": min_load,
        "max_load": max_load,
        "allow_zero_scores": None
        if allow_zero_scores is None
        else yes_or_no(allow_zero_scores, "allow_zero_scores"),
    }
    inputs = Inputs() if config is None else inputs_of(read_config(config))
    changes["rule_inputs"] = inputs.rule_inputs.with_given(
        attributes=attributes,
        rules=rules,
        prefer=prefer,
        no_mutual_reviews=no_mutual_reviews,
        attribute_constraints=attribute_constraints,
        probability_limits=probability_limits,
        keep=keep,
    )
    return whole_venue(
        replace(inputs, **{name: value for name, value in changes.items() if value is not None})
    )


def _several(data: Any) -> tuple[Any, ...]:
    """A list of paths, sources or matrices is several inputs. Any other list is the rows of one."""
    if data is None:
        return ()
    several = isinstance(data, list | tuple) and len(data) > 0
    whole = str | PathLike | ScoreSource
    return (
        tuple(data)
        if several and any(isinstance(part, whole) or is_matrix(part) for part in data[:9])
        else (data,)
    )


def _sources(scores: Any) -> tuple[ScoreSource, ...]:
    return tuple(
        _checked(part if isinstance(part, ScoreSource) else ScoreSource(part)) for part in _several(scores)
    )


def _checked(source: ScoreSource) -> ScoreSource:
    labels = {} if source.translate_map is None else source.translate_map
    if not isinstance(labels, Mapping):
        raise InputError(f"translate_map must map labels to scores, not {shown(labels)}")
    return ScoreSource(
        source.data,
        real_number(source.weight, "weight"),
        real_number(source.default, "default"),
        yes_or_no(source.normalize, "normalize"),
        {str(label): real_number(score, f"translate_map[{shown(label)}]") for label, score in labels.items()}
        or None,
    )
