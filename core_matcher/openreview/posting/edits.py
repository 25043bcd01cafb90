"""Saving notes and invitations in the venue's name."""

from functools import partial
from time import time
from typing import Any

from openreview.api import Note

from ..service.connection import Client, call


def create_note(client: Client, venue_id: str, form_id: str, fields: dict[str, Any]) -> str:
    """Returns the new note's id."""
    return str(_post(client, venue_id, form_id, Note(content=_wrapped(fields)))["note"]["id"])


def edit_note(client: Client, venue_id: str, note_id: str, fields: dict[str, Any]) -> None:
    """Through the venue's `Edit` invitation, as the matcher sets a status. None removes a field."""
    _post(client, venue_id, f"{venue_id}/-/Edit", Note(id=note_id, content=_wrapped(fields)))


def delete_note(client: Client, venue_id: str, note_id: str) -> None:
    _post(client, venue_id, f"{venue_id}/-/Edit", Note(id=note_id, ddate=int(time() * 1000)))


def save_invitation(client: Client, venue_id: str, invitation: Any) -> None:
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


def _post(client: Client, venue_id: str, invitation: str, note: Any) -> Any:
    request = partial(client.post_note_edit, invitation=invitation, signatures=[venue_id], note=note)
    return call(client, "save the configuration note", request)


def _wrapped(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: {"value": {"delete": True} if value is None else value} for name, value in fields.items()}
