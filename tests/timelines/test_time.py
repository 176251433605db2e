import datetime
import itertools

import numpy as np
import pytest

from coalesce.arrays import sort_order
from coalesce.timeline import FUTURE, PAST, Moment, Timeline, convert, parse_moment
from tests.asking import ask

ALLEN = {
    "before": lambda a, b, c, d: b < c,
    "meets": lambda a, b, c, d: b == c,
    "overlaps": lambda a, b, c, d: a < c < b < d,
    "starts": lambda a, b, c, d: a == c and b < d,
    "during": lambda a, b, c, d: c < a and b < d,
    "finishes": lambda a, b, c, d: c < a and b == d,
    "equals": lambda a, b, c, d: a == c and b == d,
}
INVERSES = {"after": "before", "met_by": "meets", "overlapped_by": "overlaps", "started_by": "starts"}
INVERSES |= {"contains": "during", "finished_by": "finishes"}


def test_exactly_one_of_allens_relations_holds_for_any_pair():
    spans = [(b, e) for b in (-np.inf, 1, 2, 3) for e in (1, 2, 3, np.inf) if b <= e]
    text = "".join(f"i({n})@[{b}, {e}]. " for n, (b, e) in enumerate(spans))
    text += "".join(f"r(X, Y, {name}) :- i(X)@I, i(Y)@J, {name}(I, J). " for name in [*ALLEN, *INVERSES])
    expected = []
    for (x, (a, b)), (y, (c, d)) in itertools.product(enumerate(spans), repeat=2):
        holding = [name for name, test in ALLEN.items() if test(a, b + 1, c, d + 1)]
        holding += [name for name, inverse in INVERSES.items() if ALLEN[inverse](c, d + 1, a, b + 1)]
        assert len(holding) == 1
        expected.append((x, y, holding[0], 1))
    assert ask(text, "r(X, Y, R)") == expected


@pytest.mark.parametrize(("other", "intersects", "precedes"), [("[5, 9]", 1, 0), ("[6, 9]", 0, 1), ("[7, 9]", 0, 1)])
def test_intersects_and_precedes(other, intersects, precedes):
    assert ask("a@[1, 5].", f"a@_I, intersects(_I, {other})") == [(intersects,)]
    assert ask("a@[1, 5].", f"a@_I, precedes(_I, {other})") == [(precedes,)]


def test_days_agree_with_pythons_calendar():
    timeline = Timeline("day")
    for ordinal in range(1, 3_600_000, 9973):
        date = datetime.date.fromordinal(ordinal)
        tick = timeline.span(parse_moment(date))[0]
        assert tick == (date - datetime.date(1970, 1, 1)).days
        assert timeline.format(tick) == date.isoformat()


def test_a_coarse_time_spans_its_period():
    day = Timeline("day")
    assert [day.format(tick) for tick in day.span(Moment.of(2000, 2))] == ["2000-02-01", "2000-02-29"]
    assert [day.format(tick) for tick in day.span(Moment.of(-44))] == ["-0044-01-01", "-0044-12-31"]
    assert convert(np.array([PAST, -1, FUTURE]), "day", "year").tolist() == [PAST, 1969, FUTURE]


@pytest.mark.parametrize("text", ["1990-13", "1900-02-29", "soon", "19.5", ""])
def test_impossible_times_are_refused(text):
    with pytest.raises(ValueError, match=r"month|write an integer"):
        parse_moment(text)


def test_sorting_wide_and_narrow_columns():
    rng = np.random.default_rng(0)
    extremes = np.array([-(2**63), -1, 0, 5, 2**62, 2**63 - 1])
    columns = [
        rng.integers(0, 3, 2000),
        rng.choice(extremes, 2000),
        np.zeros(2000, np.int32),
        rng.integers(-9, 9, 2000),
    ]
    assert (sort_order(*columns) == np.lexsort(columns[::-1])).all()
