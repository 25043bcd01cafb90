import os

import pytest
from openreview import tools
from openreview.api import OpenReviewClient
from urllib3.util import Retry

from core_matcher.openreview import export_venue
from core_matcher.openreview.posting import labelled_edges
from core_matcher.openreview.service import connection
from tests.openreview.conference import NOTE, VENUE, populate
from tests.openreview.library import Library
from tests.openreview.standin import PASSWORD, USERNAME, StandIn, acting_as


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """The stand-in. The environment names no other server and holds no real credentials."""
    for name in [name for name in os.environ if name.startswith(("OPENREVIEW_", "CELERY_", "FLASK_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(Retry, "sleep", lambda *_: None)
    for module in (connection, labelled_edges):
        monkeypatch.setattr(module, "sleep", lambda _: None)
    with StandIn() as standin:
        for name in ("OPENREVIEW_API_BASEURL_V2", "OPENREVIEW_API_V2_URL"):
            monkeypatch.setenv(name, standin.url)
        for name in ("OPENREVIEW_API_BASEURL", "OPENREVIEW_API_V1_URL"):
            monkeypatch.setenv(name, f"{standin.url}/v1")
        # Some of openreview-py makes clients of its own, for addresses that it read on import.
        monkeypatch.setattr(tools, "get_base_urls", lambda _: [f"{standin.url}/v1", standin.url])
        populate(standin)
        yield standin


@pytest.fixture
def client(server):
    """A caller's own client, which acts as the venue."""
    return OpenReviewClient(baseurl=server.url, token=server.new_token(acting_as(VENUE)))


@pytest.fixture
def password(monkeypatch):
    monkeypatch.setenv("OPENREVIEW_USERNAME", USERNAME)
    monkeypatch.setenv("OPENREVIEW_PASSWORD", PASSWORD)


@pytest.fixture
def library(server, client):
    return Library(server, client)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "venue"


@pytest.fixture
def exported(client, folder):
    return export_venue(client, NOTE, folder).folder
