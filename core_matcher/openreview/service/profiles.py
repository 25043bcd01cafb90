"""One person may be an e-mail address and several `~Ids`. Their profile joins them."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from .connection import Client, ServiceError, call, is_refusal
from .login import acts_as_group

_BATCH = 1000


def folded(name: str) -> str:
    return name.strip().lower() if "@" in name else name.strip()


class Profiles:
    """Finds each person's current profile id. It only reads, unlike `replace_members_with_ids`."""

    def __init__(self, client: Client, venue_id: str) -> None:
        self._client, self._venue_id = client, venue_id
        self._ids: dict[str, str] = {}
        self._with_profile: set[str] = set()

    def __getitem__(self, name: str) -> str:
        """The profile id behind a name that was learnt, or the name itself if it has no profile."""
        return self._ids[name]

    def has_profile(self, name: str) -> bool:
        return self[name] in self._with_profile

    def aliases(self) -> dict[str, str]:
        return {name: person for name, person in self._ids.items() if name != person and name == folded(name)}

    def learn(self, names: Iterable[str]) -> None:
        new = set(names).difference(self._ids)
        wanted = sorted({folded(name) for name in new}.difference(self._ids))
        ids = [name for name in wanted if name.startswith("~")]
        for profile in (profile for batch in self._search("ids", ids) for profile in batch):
            self._record(profile)
        emails = [name for name in wanted if "@" in name and name not in self._ids]
        for batch in self._search("confirmedEmails", emails):
            for email, profile in batch.items():
                self._record(profile, email)
        for name in new:
            self._ids[name] = self._ids.setdefault(folded(name), folded(name))

    def _search(self, by: str, names: list[str]) -> Iterable[Any]:
        for first in range(0, len(names), _BATCH):
            search = partial(self._client.search_profiles, **{by: names[first : first + _BATCH]})
            try:
                found = call(self._client, "look up profiles", search, repeatable=True)
            except ServiceError as error:
                if by == "ids" or not is_refusal(error) or acts_as_group(self._client):
                    raise
                advice = (
                    "Only the venue may look up e-mail addresses. Use a program chair's account, and with a "
                    f"client of your own, call client.impersonate({self._venue_id!r}) first"
                )
                raise ServiceError(f"{error}. {advice}", error.name, error.status) from None
            yield found

    def _record(self, profile: Any, *emails: str) -> None:
        content = profile.content or {}
        usernames = [name.get("username") for name in content.get("names", [])]
        self._with_profile.add(profile.id)
        for name in (profile.id, *usernames, *content.get("emailsConfirmed", []), *emails):
            if name and not name.startswith("*"):  # `****@x.org` is a hidden address, shared by many
                self._ids.setdefault(folded(name), profile.id)
