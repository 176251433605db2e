"""What a release wrote keeps its meaning. Add a folder for a new format; never rewrite one."""

import json
import shlex
from pathlib import Path

import pytest

from tests.asking import command

CASES = [
    pytest.param(path.parent, line, expected, id=f"{path.parent.name}: {line}")
    for path in sorted(Path(__file__).parent.glob("*/answers.json"))
    for line, expected in json.loads(path.read_text(encoding="utf-8")).items()
]


@pytest.mark.parametrize(("folder", "line", "expected"), CASES)
def test_stored_files_give_their_answers(folder, line, expected, monkeypatch):
    monkeypatch.chdir(folder)
    outcome = command(*shlex.split(line), "--strict", "--format", "json")
    assert outcome.status == 0, outcome.err
    assert "changed after the export" not in outcome.err
    found = [{name: row[name] for name in expected[0]} for row in json.loads(outcome.out)]
    assert found == [pytest.approx(row, abs=1e-6) for row in expected]
