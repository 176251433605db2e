"""ProbLog programs as they are: each carries its expected numbers in comments."""

import re
import warnings
from pathlib import Path

import pytest

import plp

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.pl"))
SHARED = Path(__file__).parents[3] / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the shared data")


def answers(table):
    return dict(zip(table["atom"], table["probability"], strict=True))


@pytest.mark.parametrize("options", [{}, {"backend": "problog", "compiler": "ddnnf"}], ids=["plp", "problog"])
@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_a_program_gives_its_expected_numbers(path, options, in_process):
    text = path.read_text()
    expected = {atom: float(number) for atom, number in re.findall(r"^% expect (.*) (\S+)$", text, re.MULTILINE)}
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", plp.Notice)
        table = plp.KnowledgeBase(path).query(**options)
    assert answers(table) == pytest.approx(expected, abs=1e-9)
    assert list(table.columns) == ["atom", "probability", "lower", "upper", "method"]
    assert any("ProbLog runs this program" in str(n.message) for n in notices) == text.startswith("% foreign")


@needs_shared
def test_problogs_own_suite(in_process):
    paths = sorted((SHARED / "problog-suite").glob("*.pl"))
    assert paths
    causes = {"UnknownClause": "unknown relation", "InconsistentEvidenceError": "impossible", "NegativeCycle": "cycle"}
    for path in paths:
        outcome = re.search(r"Expected outcome:.*\n((?:% .*\n)+)", path.read_text())[1]
        expected = dict(line.split()[1:] for line in outcome.splitlines())
        if "ERROR" in expected:
            with pytest.raises(plp.Error, match=causes[expected["ERROR"]]):
                plp.KnowledgeBase(path).query()
        else:
            numbers = {atom: float(number) for atom, number in expected.items()}
            assert answers(plp.KnowledgeBase(path).query()) == pytest.approx(numbers, abs=1e-7), path.name


@needs_shared
def test_nell_loads():
    path = SHARED / "nell" / "sports.pl"
    stated = re.findall(r"^(?:[0-9.]+ *:: *)?teamplaysinleague\((.*)\)\.", path.read_text(), re.MULTILINE)
    assert len(plp.KnowledgeBase(path).query("teamplaysinleague(X, Y)")) == len(set(stated)) > 0
