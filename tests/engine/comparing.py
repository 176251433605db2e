"""Asking plp and the oracle the same question."""

import bisect
import datetime
import random
from functools import reduce

import pandas as pd
import pytest

import plp
from tests.oracle.syntax import INF, Years, body_text, is_variable
from tests.oracle.worlds import POINTS


class Centuries(Years):
    """Time point k is a stretch of days, some decades long."""

    def __init__(self, seed):
        self._first_days = sorted(random.Random(seed).sample(range(400_000, 800_000), len(POINTS) + 1))

    def _day(self, point, offset):
        if is_variable(point) or abs(point) == INF:
            return Years.begin(self, point)
        return datetime.date.fromordinal(self._first_days[point + offset - POINTS[0]] - offset).isoformat()

    def begin(self, point):
        return self._day(point, 0)

    def end(self, point):
        return self._day(point, 1)

    def point(self, shown):
        return bisect.bisect_right(self._first_days, datetime.date.fromisoformat(shown).toordinal()) - 1 + POINTS[0]


def knowledge_base(program, times, **options):
    return plp.KnowledgeBase(rules=plp.parse_rules(program.text(times)), **options)


def check_goal(kb, program, worlds, goal, window, times, **options):
    """`window` is None for a timeline, or (option, begin, end). Returns how many answers were uncertain."""
    branches, columns = goal
    options["evidence"] = [body_text([body], times) for body in program.evidence]
    if window:
        ends = times.begin(window[1]), times.end(window[2])
        options[window[0]] = ends[0] if window[0] == "at" else ends
    text = body_text(branches, times)
    if worlds.consistency() == 0:
        with pytest.raises(plp.NoAnswerError):
            kb.query(text, **options)
        return 0
    table = kb.query(text, **options)
    is_timeline = window is None and worlds.varies(branches)
    expected = _expected(worlds, branches, columns, window, is_timeline)
    found = _found(table, columns, is_timeline, times)
    context = f"{program.text(times)}\n?- {text} {options}\n{table}"
    assert (table["method"] == "exact").all(), context
    assert len(table) or columns, context
    for key in expected.keys() | found.keys():
        assert found.get(key, 0) == pytest.approx(expected.get(key, 0), abs=1e-9), f"{key} in\n{context}"
    return sum(1e-9 < probability < 1 - 1e-9 for probability in expected.values())


def _expected(worlds, branches, columns, window, is_timeline):
    expected = {}
    for binding, truths in worlds.answers(branches, columns).items():
        if is_timeline:
            expected |= {(*binding, point): worlds.probability(truth) for point, truth in truths.items()}
            continue
        mode, begin, end = window or ("sometime", -INF, INF)
        end = begin if mode == "at" else end
        inside = [truth for point, truth in truths.items() if begin <= point <= end]
        expected[binding] = worlds.probability(
            reduce((lambda a, b: a & b) if mode == "throughout" else (lambda a, b: a | b), inside)
        )
    return expected


def _found(table, columns, is_timeline, times):
    def point(shown, name):
        return times.point(shown) if not pd.isna(shown) else -INF if name[0] in "Bb" else INF

    assert set(table.columns) == {
        *columns,
        *(["begin", "end"] * is_timeline),
        "probability",
        "lower",
        "upper",
        "method",
    }
    found = {}
    for row in table.to_dict("records"):
        binding = tuple(row[name] if name in "XYZ" else point(row[name], name) for name in columns)
        keys = [binding]
        if is_timeline:
            begin, end = point(row["begin"], "begin"), point(row["end"], "end")
            keys = [(*binding, t) for t in POINTS if begin <= t <= end]
            before = found.get((*binding, begin - 1))
            assert before is None or abs(before - row["probability"]) > 1e-13, f"periods are not maximal:\n{table}"
        for key in keys:
            assert key not in found, f"{key} has two rows:\n{table}"
            found[key] = row["probability"]
    return found


def random_window(rng, *, single_points=True):
    mode = rng.choice([None, None, "sometime", "throughout", "throughout", *["at"] * single_points])
    begin = rng.randint(-1, 5)
    if mode == "at":
        return mode, begin, begin
    return mode and (
        mode,
        -INF if rng.random() < 0.1 else begin,
        INF if rng.random() < 0.1 else begin + rng.randint(0, 3),
    )
