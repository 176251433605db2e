from xml.etree import ElementTree

import pytest

import plp
from tests.asking import knowledge

pytest.importorskip("matplotlib")
FACTS = [("$x_1$ <b>", "r", "o", "1984-10-26", "1993-06", 0.9), ("b", "r", "o", "1990", None, 0.25)]


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_each_answer_has_a_lane_over_real_dates(tmp_path):
    knowledge("", FACTS).query("r(X, _)", plot=tmp_path / "a.svg")
    assert {"$x_1$ <b>", "b", "0.9", "0.25", "1990", "Probability of r(X, _)"} <= set(texts(tmp_path / "a.svg"))


@pytest.mark.parametrize(
    ("span", "mark"), [(("2020-02-25", "2020-03-03"), "2020-02-28"), ((-500, -100), "-300"), ((None, 5), "6")]
)
def test_marks_suit_the_span(tmp_path, span, mark):
    knowledge("", [("a", "r", "o", *span, 0.5)]).query("r(X, _)", plot=tmp_path / "a.svg")
    assert mark in texts(tmp_path / "a.svg")


def test_too_many_lanes_are_cut_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr("plp.report.plot.MOST_LANES", 1)
    with pytest.warns(plp.Notice, match="the 1 most probable of 2 answers"):
        assert len(knowledge("", FACTS).query("r(X, _)", plot=tmp_path / "a.png")) == 2
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("goal", "name", "options", "cause"),
    [
        ("r(X, _)", "a.gif", {}, ".png or"),
        ("r(X, _)", "a.png", {"at": 1990}, "without --at"),
        ("r(X, _, B, E)", "a.png", {}, "has none"),
    ],
)
def test_what_cannot_be_drawn_is_refused(tmp_path, goal, name, options, cause):
    with pytest.raises(plp.InputError, match=cause):
        knowledge("", FACTS).query(goal, plot=tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []
