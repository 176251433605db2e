"""Stock ProbLog's results on an exported file, decoded by what the docs say and with none of the exporter's code."""

import datetime
import math
from urllib.parse import unquote

import pandas as pd
import pytest

from translators.problog_import import problog_environment


def run_problog(text):
    """The probability of each ground query, by its arguments."""
    with problog_environment():
        from problog import get_evaluatable
        from problog.program import PrologString

        results = get_evaluatable("sdd").create_from(PrologString(text)).evaluate()
    return {tuple(_value(arg.functor) for arg in atom.args): p for atom, p in results.items() if p > 1e-12}


def _value(functor):
    return unquote(functor[1:-1]) if isinstance(functor, str) and functor[0] == "'" else functor


def tick(time, unit, open_end):
    if pd.isna(time) or time in ("inf", "-inf"):
        return open_end
    parts = [int(time)] if unit == "year" else [int(part) for part in str(time).split("-")]
    if unit == "day":
        return (datetime.date(*parts) - datetime.date(1970, 1, 1)).days
    return parts[0] if unit == "year" else 12 * parts[0] + parts[1] - 1


def rows_in_ticks(table, unit, *, explicit_times):
    """plp's answers in the form of `run_problog`."""
    rows = {}
    for *values, probability, _, _, _ in table.itertuples(index=False):
        if explicit_times == "interval":
            values[-1:] = values[-1][1:-1].split(", ")
        if explicit_times or "begin" in table:
            values[-2:] = tick(values[-2], unit, -math.inf), tick(values[-1], unit, math.inf)
        if probability > 1e-12:
            rows[tuple(values)] = probability
    return rows


def with_maximal_periods(rows):
    merged = []
    for (*key, begin, end), probability in sorted(rows.items(), key=lambda row: (repr(row[0][:-2]), row[0][-2])):
        if (
            merged
            and merged[-1][0] == key
            and merged[-1][2] + 1 == begin
            and merged[-1][3] == pytest.approx(probability)
        ):
            merged[-1][2] = end
        else:
            merged.append([key, begin, end, probability])
    return {(*key, begin, end): probability for key, begin, end, probability in merged}


def assert_problog_agrees(text, table, case):
    explicit = "interval" if "@" in case.goal else case.goal.count(", ") == 3 and case.goal.count("(") == 1
    expected = {repr(key): p for key, p in rows_in_ticks(table, case.unit, explicit_times=explicit).items()}
    found = with_maximal_periods(run_problog(text)) if "begin" in table else run_problog(text)
    assert {repr(key): p for key, p in found.items()} == pytest.approx(expected, abs=1e-9)


def assert_same_answers(found, expected):
    pd.testing.assert_frame_equal(found, expected, atol=1e-9)
