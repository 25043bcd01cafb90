import gzip
import signal
import subprocess
import sys
import time
import traceback
from email.utils import formatdate

import openreview
import pytest

from core_matcher import InputError
from core_matcher.openreview import ServiceError, connect, export_venue, prepare_venue
from core_matcher.openreview.service import connection
from tests.openreview.conference import BID, NOTE, PAPERS, VENUE
from tests.openreview.standin import PASSWORD, StandIn


def expire_midway(server):
    server.intercept("GET", "/edges", lambda _: server.expire_tokens(), invitation=BID, head=PAPERS[4])


@pytest.mark.usefixtures("password")
@pytest.mark.parametrize("impersonate", [None, VENUE])
def test_with_a_password_an_expired_token_is_renewed_once(server, folder, impersonate):
    expire_midway(server)
    assert export_venue(connect(impersonate=impersonate), NOTE, folder).rows["scores-bid.csv.gz"] == 7
    assert [path for _, path, _ in server.log if path in ("/login", "/impersonate")] == [
        "/login",
        "/impersonate",
    ] * 2
    for path in folder.iterdir():
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        assert PASSWORD.encode() not in data
        assert b"secret-token" not in data


def test_with_a_token_alone_the_export_stops_and_a_new_token_carries_on(server, folder, monkeypatch):
    expire_midway(server)
    monkeypatch.setenv("OPENREVIEW_TOKEN", server.new_token())
    with pytest.raises(ServiceError, match="the token has expired"):
        export_venue(connect(), NOTE, folder)
    monkeypatch.setenv("OPENREVIEW_TOKEN", f"Bearer {server.new_token()}\n")
    assert export_venue(connect(), NOTE, folder).rows["scores-bid.csv.gz"] == 7


@pytest.mark.usefixtures("password")
def test_a_reply_that_echoes_a_credential_does_not_reach_the_error(server, client, folder):
    server.fail("GET", "/notes", 400, message=f"bad {client.token} or {PASSWORD}")
    with pytest.raises(ServiceError, match=r"bad \[hidden\] or \[hidden\]") as caught:
        export_venue(client, NOTE, folder)
    assert "secret-token" not in "".join(traceback.format_exception(caught.value))


@pytest.mark.usefixtures("password")
def test_a_wrong_password(monkeypatch):
    monkeypatch.setenv("OPENREVIEW_PASSWORD", "wrong-one")
    with pytest.raises(ServiceError, match="could not log in: Invalid username or password"):
        connect()


@pytest.mark.usefixtures("password")
def test_a_second_factor_without_a_terminal_asks_for_a_token(server):
    server.post_login = lambda _: {"mfaPending": True, "mfaPendingToken": "pending", "mfaMethods": ["totp"]}
    with pytest.raises(ServiceError, match=r"second factor.*OPENREVIEW_TOKEN"):
        connect()


@pytest.mark.usefixtures("password")
def test_a_server_that_is_down():
    with StandIn() as stopped:
        pass
    with pytest.raises(ServiceError, match="no answer from the server"):
        connect(stopped.url)


def test_a_rate_limit_that_never_lifts_ends_in_an_error(server, client, folder):
    server.fail("POST", "/profiles/search", 429, times=1000)
    with pytest.raises(ServiceError, match=r"look up profiles.*HTTP 429"):
        export_venue(client, NOTE, folder)


@pytest.mark.parametrize("in_seconds", [True, False], ids=["seconds", "a date"])
def test_a_wait_lasts_as_long_as_the_server_asks(server, client, monkeypatch, caplog, in_seconds):
    waits = []
    monkeypatch.setattr(connection, "sleep", waits.append)
    asked = 1800 if in_seconds else formatdate(time.time() + 1800, usegmt=True)
    server.fail("POST", "/profiles/search", 429, retry_after=asked)
    prepare_venue(client, NOTE)
    assert waits == [pytest.approx(1800, abs=30)]
    assert "waiting 30 minutes" in caplog.text


@pytest.mark.usefixtures("password")
def test_ctrl_c_ends_a_long_wait(server, folder):
    server.fail("GET", "/edges", 429, retry_after=1800, times=1000, invitation=BID)
    command = [sys.executable, "-um", "core_matcher", "export", NOTE, "--output_dir", str(folder)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as export:
        try:
            next(line for line in export.stderr if "RateLimitError" in line)
            export.send_signal(signal.SIGINT)
            assert export.wait(20) == 130
        finally:
            export.kill()


def test_nothing_is_sent_without_a_server_and_credentials(server, monkeypatch):
    with pytest.raises(InputError, match="set OPENREVIEW_USERNAME"):
        connect()
    monkeypatch.setenv("OPENREVIEW_TOKEN", "two\nlines")
    with pytest.raises(InputError, match="characters that no token has"):
        connect()
    with pytest.raises(InputError, match="no credentials in it") as caught:
        connect(server.url.replace("//", f"//chair:{PASSWORD}@"))
    assert PASSWORD not in str(caught.value)
    monkeypatch.delenv("OPENREVIEW_API_BASEURL_V2")
    with pytest.raises(InputError, match="no server is named"):
        connect()
    assert server.log == []


def test_a_guest_or_an_api_1_client_is_refused(server, folder):
    with pytest.raises(InputError, match="not logged in"):
        export_venue(openreview.api.OpenReviewClient(baseurl=server.url), NOTE, folder)
    with pytest.raises(InputError, match="only API v2"):
        export_venue(openreview.Client(baseurl=f"{server.url}/v1", token="any"), NOTE, folder)
