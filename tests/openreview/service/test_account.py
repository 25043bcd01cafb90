import pytest
from openreview.api import OpenReviewClient

from core_matcher import InputError, read_venue
from core_matcher.openreview import ServiceError, connect, export_venue, prepare_venue
from tests.openreview.conference import AFFINITY, NOTE, PAPERS, REVIEWERS, VENUE, add_paper
from tests.openreview.standin import CHAIR, USERNAME, acting_as


@pytest.fixture(params=["password", "token"])
def chair(request, server, monkeypatch):
    if request.param == "token":
        monkeypatch.setenv("OPENREVIEW_TOKEN", server.new_token())
    else:
        request.getfixturevalue("password")
    return connect()


@pytest.fixture
def own_paper(server):
    add_paper(server, "paperOwn", 9, ["~Chair1"])
    server.add_edge(AFFINITY, "paperOwn", REVIEWERS[0], weight=0.5)


def test_by_default_it_acts_as_the_venue_to_find_an_author_by_address(server, chair, folder):
    add_paper(server, PAPERS[0], 1, ["r3@uni.example"])
    token = chair.token
    export_venue(chair, NOTE, folder)
    assert f"{PAPERS[0]},~Reviewer3" in (folder / "authors.csv").read_text()
    assert len(prepare_venue(chair, VENUE, apply=True).edges) == 8
    assert (chair.token, chair.headers["Authorization"]) == (token, f"Bearer {token}")


def test_a_callers_own_client_is_told_to_impersonate(server, folder):
    add_paper(server, PAPERS[0], 1, ["r3@uni.example"])
    client = OpenReviewClient(baseurl=server.url, token=server.new_token())
    with pytest.raises(ServiceError, match=rf"client\.impersonate\('{VENUE}'\)"):
        export_venue(client, NOTE, folder)
    client.impersonate(VENUE)
    assert export_venue(client, NOTE, folder).rows["papers.csv"] == 8


def test_an_account_that_may_not_act_as_the_venue_goes_on_as_itself(server, chair, folder):
    server.fail("POST", "/impersonate", 403, times=2)
    assert export_venue(chair, NOTE, folder).rows["papers.csv"] == 8
    add_paper(server, PAPERS[0], 1, ["r3@uni.example"])
    with pytest.raises(ServiceError, match="program chair's account"):
        export_venue(chair, NOTE, folder, overwrite=True)


@pytest.mark.usefixtures("own_paper")
def test_an_author_is_refused_unless_they_accept_it(chair, folder):
    with pytest.raises(InputError, match=r"~Chair1, is an author of paperOwn.*chair who has no conflict"):
        export_venue(chair, NOTE, folder)
    assert not folder.exists()
    assert "who reviews it" in export_venue(chair, NOTE, folder, allow_own_papers=True).summary()
    assert len(read_venue(folder).scores.pairs) == 8 * 8 + 1


@pytest.mark.usefixtures("own_paper")
def test_an_author_may_prepare_since_that_shows_no_reviewer(chair):
    assert prepare_venue(chair, NOTE, apply=True).applied


@pytest.mark.usefixtures("own_paper")
@pytest.mark.parametrize("user", [{"id": USERNAME}, {"id": USERNAME, "profile": {"id": "~Old_Chair1"}}])
def test_an_author_is_known_by_any_name_in_their_token(server, folder, monkeypatch, user):
    next(p for p in server.profiles if USERNAME in p["emails"])["usernames"].append("~Old_Chair1")
    monkeypatch.setenv("OPENREVIEW_TOKEN", server.new_token(user))
    with pytest.raises(InputError, match="~Chair1, is an author"):
        export_venue(connect(), NOTE, folder)


@pytest.mark.usefixtures("own_paper")
def test_an_author_who_chose_to_impersonate_is_warned(client, folder):
    assert "~Chair1, is an author of paperOwn" in export_venue(client, NOTE, folder).summary()


def test_a_token_that_hides_its_owner_is_pointed_out(server, folder):
    user = acting_as(VENUE) | {"impersonator": None}
    client = OpenReviewClient(baseurl=server.url, token=server.new_token(user))
    assert "cannot tell whose account" in export_venue(client, NOTE, folder).summary()


@pytest.mark.usefixtures("own_paper")
def test_an_author_whose_client_cannot_see_their_paper_is_always_refused(server, folder):
    client = OpenReviewClient(baseurl=server.url, token=server.new_token(CHAIR))
    with pytest.raises(InputError, match=r"hidden from it.*impersonate"):
        export_venue(client, NOTE, folder, allow_own_papers=True)
