"""Kinds of file that were once misread. Each folder's case.json has commands, and what is right for each."""

import json
import shlex
from pathlib import Path

import pytest

from core_matcher.cli import main

RUNS = [
    pytest.param(path.parent, run, id=f"{path.parent.name}-{at}")
    for path in sorted(Path(__file__).with_name("cases").glob("*/case.json"))
    for at, run in enumerate(json.loads(path.read_text())["runs"], 1)
]


@pytest.mark.parametrize(("folder", "run"), RUNS)
def test_case(folder, run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    code = main([*shlex.split(run["command"]), "--output_dir", str(tmp_path)])
    shown = capsys.readouterr().err
    if code or run.keys() == {"command", "refuses"}:
        assert code == 2
        assert all(word in shown for word in run["refuses"])
        return
    report = json.loads((tmp_path / "report.json").read_text())
    result = tmp_path / "assignments.json"
    teams = json.loads(result.read_text()) if result.exists() else {}
    found = {"papers": sorted(teams), "welfare": round(report["welfare"], 6), "verdict": report["verdict"]}
    assert {key: found[key] for key in run if key in found} == {key: run[key] for key in run if key in found}
    assert not any(
        [paper, entry["user"]] in run.get("never", ()) for paper in teams for entry in teams[paper]
    )
    assert all(f"warning: {word}" in shown for word in run.get("warns", ()))
