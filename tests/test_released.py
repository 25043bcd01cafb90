"""Files that a release stored still open. Never make `released/` anew: add a folder for each release."""

import json
from pathlib import Path

import pytest

import core_matcher
from core_matcher.openreview.exporting.manifest import read_manifest

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("run", sorted(RELEASED.glob("*/*/report.json")), ids=lambda path: path.parent.name)
def test_a_stored_run_is_read_as_before_and_its_certificate_holds(run):
    venue, before = core_matcher.read_venue(run.parent), json.loads(run.read_text())
    certificate = json.loads(run.with_name("certificate.json").read_text())
    core_matcher.verify(venue, run.with_name("assignments.json"), certificate)
    assert core_matcher.match(venue, "TPMS").welfare == pytest.approx(before["baseline"]["welfare"])


@pytest.mark.parametrize("manifest", sorted(RELEASED.glob("*/*/export.json")))
def test_a_stored_export_still_names_its_venue(manifest):
    assert read_manifest(manifest.parent).settings.venue_id in manifest.read_text()
