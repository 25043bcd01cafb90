"""Logging in, and the one way to call the service: with its failures put in plain words."""

import os
import re
import threading
from collections.abc import Callable
from functools import partial
from time import sleep
from typing import Any
from urllib.parse import urlsplit

from openreview import OpenReviewException
from openreview.api import OpenReviewClient
from requests import RequestException

from ...model.errors import CoreMatcherError, InputError

Client = Any
"""An `openreview.api.OpenReviewClient`."""

_LIVE = "https://api2.openreview.net"
_PAUSES = (1, 2, 4, 8, 16, 32, 60)
_TIMEOUT = 900
_BUSY = 429
_BROKEN = (500, 502, 503, 504)


class ServiceError(CoreMatcherError):
    """OpenReview refused a request, could not be reached, or does not hold what was posted."""

    def __init__(self, message: str, name: str = "", status: int | None = None) -> None:
        super().__init__(message)
        self.name, self.status = name, status


class _PasswordClient(OpenReviewClient):
    """A client of ours that can log in again, since a large export may outlast a token."""

    def __init__(self, baseurl: str, group: str | None) -> None:
        super().__init__(baseurl=baseurl)  # reads the username and password from the environment
        self._group, self._renewing = group, threading.Lock()
        if group:
            self.impersonate(group)

    def renew(self, expired: str) -> None:
        # Other threads are using this client. They must never be without a token: a guest is not
        # refused, but sees no edges.
        with self._renewing:
            if self.token == expired:  # type: ignore[has-type]
                fresh = _PasswordClient(self.baseurl, self._group)
                self.headers["Authorization"], self.token = fresh.headers["Authorization"], fresh.token  # type: ignore[has-type]


def connect(baseurl: str | None = None, *, impersonate: str | None = None) -> Client:
    """Log in with `OPENREVIEW_TOKEN`, or else with `OPENREVIEW_USERNAME` and `OPENREVIEW_PASSWORD`.

    `baseurl` defaults to `OPENREVIEW_API_BASEURL_V2`. `impersonate` is a venue id to act as.
    """
    url = _checked_url(baseurl or os.environ.get("OPENREVIEW_API_BASEURL_V2", ""))
    token = os.environ.get("OPENREVIEW_TOKEN", "").strip().removeprefix("Bearer ")
    if token:
        if not re.fullmatch(r"[!-~]+", token):
            raise InputError("OPENREVIEW_TOKEN has spaces or characters that no token has")
        client = _explained("log in", None, partial(OpenReviewClient, baseurl=url, token=token))
        if impersonate:
            call(client, f"act as {impersonate}", partial(client.impersonate, impersonate))
    elif os.environ.get("OPENREVIEW_USERNAME") and os.environ.get("OPENREVIEW_PASSWORD"):
        client = _explained("log in", None, partial(_PasswordClient, url, impersonate))
    else:
        raise InputError("set OPENREVIEW_USERNAME and OPENREVIEW_PASSWORD, or OPENREVIEW_TOKEN")
    client.session.request = partial(client.session.request, timeout=_TIMEOUT)  # it would wait for ever
    return client


def require_login(client: Client) -> None:
    if not hasattr(client, "post_note_edit"):
        raise InputError("the client must be an openreview.api.OpenReviewClient: only API v2 is supported")
    if not client.token:
        raise InputError("the client is not logged in")


def call(client: Client, purpose: str, request: Callable[[], Any], *, repeatable: bool = False) -> Any:
    """Make a request. `purpose` completes "could not ...".

    The client retries no POST, so a 429 is retried here. So is a server error, but only on a `repeatable`
    request: any other may have taken effect.
    """
    pauses, renewed = iter(_PAUSES), False
    while True:
        token = client.token
        try:
            return _explained(purpose, client, request)
        except ServiceError as error:
            if error.name == "TokenExpiredError" and isinstance(client, _PasswordClient) and not renewed:
                _explained("log in again", client, partial(client.renew, token))
                renewed = True
                continue
            passing = error.status == _BUSY or (repeatable and error.status in _BROKEN)
            if not passing or (pause := next(pauses, None)) is None:
                raise
        sleep(pause)


def look_up(client: Client, kind: str, name: str) -> Any:
    """A `group`, `invitation` or `note` by its id, or None if there is none."""

    def request() -> Any:
        try:
            return getattr(client, f"get_{kind}")(name)
        except IndexError:  # the client's answer to an empty reply
            return None

    try:
        return call(client, f"read the {kind} {name}", request)
    except ServiceError as error:
        if error.name == "NotFoundError":
            return None
        raise


def require(client: Client, kind: str, name: str) -> Any:
    found = look_up(client, kind, name)
    if found is None:
        raise InputError(f"OpenReview has no {kind} {name}")
    return found


def _checked_url(url: str) -> str:
    if not url.strip():
        raise InputError(
            f"no server is named: set OPENREVIEW_API_BASEURL_V2 or --baseurl, usually to {_LIVE}"
        )
    try:
        parts = urlsplit(url.strip())
        good = parts.scheme in ("http", "https") and parts.hostname and "@" not in parts.netloc
    except ValueError:
        good = False
    if not good:  # not quoted, as it may hold a password
        raise InputError(f"the server's address must look like {_LIVE}, with no credentials in it")
    return url.strip().rstrip("/")


def _explained(purpose: str, client: Client, request: Callable[[], Any]) -> Any:
    name, status = "", None
    try:
        return request()
    except OpenReviewException as error:
        reply = error.args[0] if error.args else ""
        cause = str(reply)
        if isinstance(reply, dict):
            name, cause = str(reply.get("name", "")), str(reply.get("message", ""))
            parts = [
                str(part.get("message")) for part in reply.get("errors", [])[:3] if isinstance(part, dict)
            ]
            cause = "; ".join(parts) or cause
        # The client keeps only the reply's body, and a proxy's body has no status.
        status = getattr(getattr(error.__context__, "response", None), "status_code", None)
    except ValueError:
        cause = "the reply is not JSON; is this the address of the API?"
    except RequestException as error:
        cause = f"no answer from the server ({type(error).__name__})"
    except (KeyError, TypeError) as error:
        cause = f"the reply is not that of OpenReview's API v2 ({type(error).__name__}: {error})"
    if name == "TokenExpiredError":
        cause = "the token has expired; get a new one"
    elif name == "MfaRequiredError":
        cause = "this account needs a second factor; run in a terminal, or set OPENREVIEW_TOKEN"
    for secret in (
        getattr(client, "token", None),
        os.environ.get("OPENREVIEW_TOKEN", "").strip(),
        os.environ.get("OPENREVIEW_PASSWORD"),
    ):
        if secret:
            cause = cause.replace(secret, "[hidden]")
    # Raised out here so that it is chained to nothing: the first error holds the request and its headers.
    code = f" (HTTP {status})" if status else ""
    raise ServiceError(f"could not {purpose}: {cause[:400].rstrip('.')}{code}", name, status)
