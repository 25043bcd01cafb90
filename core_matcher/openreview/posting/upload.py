"""Post an assignment as the `Proposed_Assignment` and `Aggregate_Score` edges that the matcher would."""

import json
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ...algorithms.registry import SOLVERS
from ...model.assignments import Assignments
from ...model.errors import InputError
from ...model.venue import Venue
from ...model.wording import count_of
from ...output.result import Result
from ...reading.config import Config, read_config
from ...reading.load import given_assignments, load_venue, read_assignments
from ..exporting.manifest import AUTHORS, CONFLICTS, read_manifest, score_files
from ..service.connection import Client, require, require_login
from ..service.match_settings import MatchSettings, check_label
from ..service.participants import read_participants
from .configuration_note import note_steps
from .edge_templates import EdgeTemplate
from .labelled_edges import LabelledEdges
from .plan import Plan, carry_out
from .upload_checks import Pair, vet_against_export, vet_against_server


def upload_assignments(
    client: Client,
    export: str | PathLike[str],
    assignments: Result | Assignments | str | PathLike[str],
    *,
    title: str | None = None,
    apply: bool = False,
) -> Plan:
    """Make `assignments` the venue's proposed assignment under `title`, by default the config's.

    `export` is the export folder, or a config file in it. `assignments` is a `Result`, the output folder of
    `core-matcher match`, an assignment file, or a dict or edges. Nothing changes unless `apply` is set.
    """
    require_login(client)
    settings, config = _read_export(Path(export))
    label = check_label(config.title if title is None else title)
    venue = load_venue(config)
    assigned, alternates, solver = _read_result(assignments, venue)
    warnings: list[str] = []
    scores = vet_against_export(venue, assigned, alternates, warnings)

    templates = [
        EdgeTemplate(name, require(client, "invitation", name).edit)
        for name in map(settings.invitation, ("assignment_invitation", "aggregate_score_invitation"))
    ]
    roster = read_participants(client, settings)
    chosen = set(assigned)
    scored = vet_against_server(client, settings, roster, venue, list(scores), chosen, warnings)
    proposed = [pair for pair in scored if pair in chosen]
    if not proposed:
        raise InputError("the assignment has no pair to post")

    steps, edges = [], []
    for template, pairs in zip(templates, (proposed, list(scored)), strict=True):
        wanted = [
            template.edge(pair[0], roster.numbers[pair[0]], scored[pair][1], scores[pair], label)
            for pair in pairs
        ]
        if raised := sum(edge["weight"] != scores[pair] for edge, pair in zip(wanted, pairs, strict=True)):
            least = f"{template.least_weight:g}, the least that {template.invitation} takes"
            warnings.append(f"Raised {count_of(raised, 'weight')} to {least}.")
        if not template.access["nonreaders"]:
            readers = ", ".join(template.access["readers"])
            warnings.append(
                f"{template.invitation} names no nonreaders, so authors among {readers} can read it."
            )
        posted = LabelledEdges(client, settings.venue_id, template.invitation, label)
        steps += posted.steps(posted.read(), wanted)
        edges += wanted

    fields = _note_fields(settings, config, label, solver)
    before, after = note_steps(client, settings, fields, warnings, edges_change=bool(steps))
    counts = (
        f"{count_of(len(proposed), 'assignment')} and {count_of(len(scored) - len(proposed), 'alternate')}"
    )
    goal = f"Propose {counts} for {settings.group}, under the title {label!r}."
    return carry_out(goal, [*before, *steps, *after], warnings, edges, apply=apply)


def _read_export(path: Path) -> tuple[MatchSettings, Config]:
    folder = path.parent if path.is_file() else path
    manifest = read_manifest(folder)
    if not manifest.finished:
        raise InputError("this export is unfinished; run `core-matcher export` again to finish it", folder)
    config = read_config(path)
    # However the config was edited, the venue's own conflicts and authors hold.
    constraints = tuple(dict.fromkeys([*config.constraints, folder / CONFLICTS]))
    return manifest.settings, replace(config, constraints=constraints, authors=folder / AUTHORS)


def _read_result(source: Any, venue: Venue) -> tuple[list[Pair], list[Pair], str | None]:
    """The assigned pairs, the alternates and the solver, as far as `source` has them."""
    if isinstance(source, Result):
        assigned = given_assignments(source.assignments, venue)
        return assigned, given_assignments(source.alternates, venue), source.solver
    if not isinstance(source, str | PathLike):
        return given_assignments(source, venue), [], None
    path = Path(source)
    if not path.is_dir():
        return read_assignments(path, venue), [], None
    assigned = read_assignments(path / "assignments.json", venue)
    spare, solver = path / "alternates.json", None
    with suppress(OSError, ValueError, KeyError, TypeError):  # the report only lends the note a name
        solver = json.loads((path / "report.json").read_bytes())["solver"]
    alternates = read_assignments(spare, venue) if spare.exists() else []
    return assigned, alternates, solver if solver in SOLVERS else None


def _note_fields(settings: MatchSettings, config: Config, title: str, solver: str | None) -> dict[str, Any]:
    """The settings that were used. Deployment takes the reviewers' default quota from `max_papers`."""
    counts = {
        name: getattr(config, name) for name in ("user_demand", "min_papers", "max_papers", "alternates")
    }
    fields: dict[str, Any] = {name: str(value) for name, value in counts.items() if value is not None}
    fields["allow_zero_score_assignments"] = "Yes" if config.allow_zero_score_assignments else "No"
    weights = {source.data.name: source.weight for source in config.scores}
    used = {
        invitation: settings.sources[invitation] | {"weight": weights.get(name, 0)}
        for invitation, name in score_files(settings).items()
    }
    if used != settings.sources:
        fields["scores_specification"] = settings.fields["scores_specification"] | used
    return {"title": title} | fields | ({"solver": solver} if solver else {})
