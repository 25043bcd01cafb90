"""The configuration note that lists an upload. The site browses and deploys a match through its note."""

from functools import partial
from typing import Any

from openreview.api import Note

from ...model.errors import InputError
from ..service.connection import Client, call, look_up
from ..service.match_settings import MatchSettings, field_rules, values_of
from ..service.participants import read_notes
from .plan import Step

_IDLE = ("Initialized", "Error", "No Solution", "Complete", "Cancelled")
_UNFINISHED = {
    "status": "Error",
    "error_message": "An upload by core-matcher has not finished. Run it again.",
}


def edit_note(client: Client, venue_id: str, note_id: str, fields: dict[str, Any]) -> None:
    """Through the venue's `Edit` invitation, as the matcher sets a status."""
    _post(client, f"{venue_id}/-/Edit", venue_id, Note(id=note_id, content=_wrapped(fields)))


def choices_of(rule: dict[str, Any]) -> list[Any] | None:
    """The values that a field is limited to, if it is."""
    listed = rule.get("enum")
    return listed and [choice.get("value") if isinstance(choice, dict) else choice for choice in listed]


def note_steps(
    client: Client,
    settings: MatchSettings,
    fields: dict[str, Any],
    warnings: list[str],
    *,
    edges_change: bool,
) -> tuple[list[Step], list[Step]]:
    """What to do before and after posting the edges, so that the note is Complete only while they are."""
    venue_id, title, form_id = settings.venue_id, fields["title"], settings.invitation("config_invitation")
    form = look_up(client, "invitation", form_id)
    if form is None:
        warnings.append(f"There is no invitation {form_id}, so the site will not list this assignment.")
        return [], []
    notes = {note.id: values_of(note.content) for note in read_notes(client, form_id, venue_id)}
    notes = {note: content for note, content in notes.items() if content.get("title") == title}
    done = fields | {"status": "Complete"}
    if not notes:
        content = _new_content(form_id, field_rules(form), settings.fields, done)
        text = f"create the configuration note {title!r} with the status Complete"
        return [], [Step(text, partial(_create, client, venue_id, form_id, content, done))]

    before, after = [], []
    for note, content in notes.items():
        status = content.get("status", "Initialized")
        if status not in _IDLE:
            raise InputError(
                f"the configuration {title!r} has the status {status}; upload under another title"
            )
        changes = {name: value for name, value in done.items() if content.get(name) != value}
        if edges_change:
            if status == "Complete":
                earlier = f"the finished {content.get('solver', 'earlier')} run {title!r}"
                warnings.append(f"This replaces {earlier} and any edits to it. Another title would keep it.")
            text = (
                f"mark the configuration note {note} ({status}) as unfinished, so that it cannot be deployed"
            )
            before.append(Step(text, partial(edit_note, client, venue_id, note, _UNFINISHED)))
            changes["status"] = "Complete"
        if changes:
            text = (
                f"set {', '.join(f'{name} to {_brief(value)}' for name, value in changes.items())} on {note}"
            )
            after.append(
                Step(text, partial(edit_note, client, venue_id, note, changes | {"error_message": ""}))
            )
    return before, after


def _new_content(
    form_id: str, rules: dict[str, dict[str, Any]], source: dict[str, Any], fields: dict[str, Any]
) -> dict[str, Any]:
    """The exported note's fields with ours on top, as far as the form takes them."""
    stale = ("error_message", "randomized_", "perturbedmaximization_", "constraints_specification")
    known = {name: value for name, value in source.items() if not name.startswith(stale)} | fields
    content = {}
    for name, rule in rules.items():
        value = rule.get("const", known.get(name, None if rule.get("optional") else rule.get("default")))
        if name == "solver" and (choices := choices_of(rule)) and value not in choices:
            value = choices[0]  # the form insists on one of its own; the true name follows in an edit
        if value is not None:
            content[name] = value
        elif not rule.get("optional"):
            raise InputError(
                f"{form_id} requires {name}; make the configuration {fields['title']!r} on the site first"
            )
    return content


def _create(
    client: Client, venue_id: str, form_id: str, content: dict[str, Any], fields: dict[str, Any]
) -> None:
    edit = _post(client, form_id, venue_id, Note(content=_wrapped(content)))
    if rest := {name: value for name, value in fields.items() if content.get(name) != value}:
        edit_note(client, venue_id, edit["note"]["id"], rest)


def _post(client: Client, invitation: str, venue_id: str, note: Any) -> Any:
    request = partial(client.post_note_edit, invitation=invitation, signatures=[venue_id], note=note)
    return call(client, "save the configuration note", request)


def _wrapped(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: {"value": value} for name, value in fields.items()}


def _brief(value: Any) -> str:
    return value if isinstance(value, str) else "that of config.json"
