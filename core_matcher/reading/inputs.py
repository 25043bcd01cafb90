"""A venue's inputs before they are read. Each is a path or Python data, so both meet the same rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..model.venue import SettingNames
from .config import QuotaRule
from .rule_inputs import RuleInputs


@dataclass(frozen=True, eq=False)
class ScoreSource:
    """Scores, and how they count: one entry of the matcher's `scores_specification`.

    `default` is the score of the pairs that `data` does not list. Sources with `normalize` add their weighted
    mean, not their sum. `translate_map` turns labels into scores.
    """

    data: Any
    weight: float = 1.0
    default: float = 0.0
    normalize: bool = False
    translate_map: Mapping[str, float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    scores: tuple[ScoreSource, ...] = ()
    conflicts: tuple[Any, ...] = ()
    forced: Any = None
    authors: Any = None
    quotas: Any = None
    demands: Any = None
    papers: Any = None
    reviewers: Any = None
    aliases: Any = None
    user_groups: Any = None
    user_group: str | None = None
    demand: Any = 3
    min_load: Any = 0
    max_load: Any = None
    quota_rule: QuotaRule = "override"
    allow_zero_scores: bool = False
    rule_inputs: RuleInputs = RuleInputs()  # noqa: RUF009
    names: SettingNames = SettingNames()  # noqa: RUF009
