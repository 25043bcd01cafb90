"""Against the invitations that openreview-py itself makes for a venue, and through its own deployment."""

import pytest

import core_matcher
from core_matcher.openreview import export_venue, prepare_venue, upload_assignments
from tests.openreview.conference import DEPLOYED, PAPERS, VENUE, fields_of


@pytest.mark.parametrize("prepared", [False, True])
def test_an_upload_fits_its_invitations_and_deploys(server, client, folder, library, prepared):
    if prepared:
        prepare_venue(client, VENUE, apply=True)
    export_venue(client, VENUE, folder, title="ours", user_demand=2)
    result = core_matcher.match(core_matcher.read_venue(folder), "PRCore")
    upload_assignments(client, folder, result, apply=True)
    (note,) = (fields_of(note) for name, note in server.notes.items() if name.startswith("note"))
    assert (note["title"], note["status"], note["solver"]) == ("ours", "Complete", "PRCore")
    assert upload_assignments(client, folder, result).steps == ()

    library.deploy("ours")
    assert library.reviewing() == sorted((p, e["user"]) for p, row in result.assignments.items() for e in row)
    deployed = server.find_edges({"invitation": DEPLOYED, "head": PAPERS[4]})
    assert [edge["nonreaders"] for edge in deployed] == [[f"{VENUE}/Submission5/Authors"]] * 2
