"""Ready a venue for a matcher service that has the plugin: our solver names, and authorship as edges."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from openreview.api import Invitation

from ...algorithms.registry import SOLVERS
from ...model.errors import InputError
from ...model.wording import count_of
from ..service.connection import Client, ServiceError, call, look_up, require, require_login
from ..service.match_settings import MatchSettings, field_rules, read_settings
from ..service.participants import read_participants
from .configuration_note import choices_of, edit_note
from .edge_templates import EdgeTemplate
from .labelled_edges import LabelledEdges
from .plan import Plan, Step, carry_out

_LABEL = "Author"
_SOURCE = {"weight": 0, "default": 0}
_NEEDS_PLUGIN = (
    "A matcher service without the plugin accepts these solver names and silently runs MinMax. "
    "Offer them only if its workers load core_matcher.plugin.worker."
)


def prepare_venue(client: Client, source: str, *, committee: str | None = None, apply: bool = False) -> Plan:
    """Offer our solvers on the configuration form, and post `Authorship` edges for the chairs alone.

    `source` is a configuration note's id or a venue id. Nothing changes unless `apply` is set.
    """
    require_login(client)
    settings = read_settings(client, source, committee)
    venue_id, name = settings.venue_id, f"{settings.group}/-/Authorship"
    form = require(client, "invitation", settings.invitation("config_invitation"))
    roster = read_participants(client, settings)

    invitation = _authorship_invitation(settings, name)
    template = EdgeTemplate(name, invitation.edge)
    edges = [
        template.edge(p, roster.numbers[p], author, 1, _LABEL) for p, author in roster.reviewing_authors()
    ]
    posted = LabelledEdges(client, venue_id, name, _LABEL)
    if existing := look_up(client, "invitation", name):
        if EdgeTemplate(name, existing.edit).access["readers"] != [venue_id]:
            raise InputError(
                f"{name} exists, and others than the chairs can read its edges; restrict it first"
            )
        steps = posted.steps(posted.read(), edges)
    else:
        text = f"create {name}, readable by {venue_id} (the chairs) alone"
        steps = [Step(text, partial(_save, client, venue_id, invitation)), *posted.steps([], edges)]

    # The names come last, so that none can be chosen before the authorship is there.
    listed = settings.fields.get("scores_specification") or {}
    if settings.note_id and listed.get(name) != _SOURCE:
        change = {"scores_specification": listed | {name: _SOURCE}}
        text = f"add {name} at weight 0 to the scores_specification of the note {settings.note_id}"
        steps.append(Step(text, partial(edit_note, client, venue_id, settings.note_id, change)))
    steps += [
        Step(text, partial(_set_rule, client, venue_id, form.id, field, rule))
        for text, field, rule in _form_changes(form, name)
    ]
    goal = f"Prepare {settings.group} for the service: {count_of(len(edges), 'Authorship edge')}."
    return carry_out(goal, steps, [*roster.warnings(), _NEEDS_PLUGIN], edges, apply=apply)


def _authorship_invitation(settings: MatchSettings, name: str) -> Any:
    chairs = [settings.venue_id]
    date = {"param": {"range": [0, 9999999999999], "optional": True, "deletable": True}}
    submissions = settings.fields["paper_invitation"].partition("&")[0]
    return Invitation(
        id=name,
        invitees=chairs,
        readers=chairs,
        writers=chairs,
        signatures=chairs,
        edge={
            "id": {"param": {"withInvitation": name, "optional": True}},
            "cdate": date,
            "ddate": date,
            "readers": chairs,
            "nonreaders": [],
            "writers": chairs,
            "signatures": chairs,
            "head": {"param": {"type": "note", "withInvitation": submissions}},
            "tail": {"param": {"type": "profile", "options": {"group": settings.group}}},
            "weight": {"param": {"minimum": -1}},
            "label": {"param": {"regex": ".*", "optional": True, "deletable": True}},
        },
    )


def _form_changes(form: Any, authorship: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    rules = field_rules(form)
    if not {"solver", "scores_specification"} <= set(rules):
        raise InputError(
            f"{form.id} lacks the solver or scores_specification field of a matcher configuration"
        )
    scores, solver = rules["scores_specification"], rules["solver"]
    default = scores.get("default") or {}
    if default.get(authorship) != _SOURCE:
        text = f"add {authorship} at weight 0 to the default scores_specification of {form.id}"
        yield text, "scores_specification", scores | {"default": default | {authorship: _SOURCE}}
    if (choices := choices_of(solver)) and (new := [name for name in SOLVERS if name not in choices]):
        described = isinstance(solver["enum"][0], dict)
        added = [{"value": name, "description": name} if described else name for name in new]
        yield (
            f"add {', '.join(new)} to the solvers of {form.id}",
            "solver",
            solver | {"enum": solver["enum"] + added},
        )


def _set_rule(client: Client, venue_id: str, form_id: str, field: str, rule: dict[str, Any]) -> None:
    _save(
        client,
        venue_id,
        Invitation(id=form_id, edit={"note": {"content": {field: {"value": {"param": rule}}}}}),
    )
    if field_rules(require(client, "invitation", form_id)).get(field) != rule:
        raise ServiceError(f"{form_id} does not show the change to its {field} field")


def _save(client: Client, venue_id: str, invitation: Any) -> None:
    chairs = [venue_id]
    request = partial(
        client.post_invitation_edit,
        invitations=f"{venue_id}/-/Edit",
        readers=chairs,
        writers=chairs,
        signatures=chairs,
        invitation=invitation,
    )
    call(client, f"save the invitation {invitation.id}", request)
