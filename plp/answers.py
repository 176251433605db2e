"""From the atoms of a query and their probabilities to the table that users see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from coalesce.arrays import Ints, run_starts
from coalesce.facts import time_column
from coalesce.timeline import FUTURE, PAST, Timeline
from plp.grounding.values import Symbols, is_integer
from plp.inference.estimates import METHODS, Estimates
from rewriting.model import Const, Interval, Rule, Term, Var
from rewriting.printing import show_body
from rewriting.queries import Column, Query
from rewriting.walk import map_variables

# Periods whose probabilities differ by less than this share differ only by rounding.
_SAME = 1e-12
_FRAME_TYPES = {pa.int64(): pd.Int64Dtype()}


@dataclass(frozen=True)
class Answers:
    query: Query
    arguments: list[Ints]  # sorted; in a timeline, the last two are the period
    estimates: Estimates
    literals: Ints | None = None  # kept only for explanations

    def __len__(self) -> int:
        return len(self.estimates.probability)

    def take(self, rows: Ints) -> "Answers":
        if len(rows) == len(self):
            return self
        literals = None if self.literals is None else self.literals[rows]
        return Answers(self.query, [column[rows] for column in self.arguments], self.estimates.take(rows), literals)

    def tidied(self) -> "Answers":
        """Without impossible rows, and with maximal periods. A goal without variables keeps a row."""
        answers = self.take(np.flatnonzero(self.estimates.upper > 0))
        if not len(answers) and not self.query.columns:
            always = [np.array([PAST]), np.array([FUTURE])] if self.query.is_timeline else []
            return Answers(self.query, always, Estimates.exact(np.zeros(1)))
        return answers._merged() if self.query.is_timeline and len(answers) else answers

    def _merged(self) -> "Answers":
        *keys, begin, end = self.arguments
        estimates = self.estimates
        starts = run_starts(*keys, estimates.method)
        starts[1:] |= begin[1:] != end[:-1] + 1
        for values in (estimates.probability, *((estimates.lower, estimates.upper) if estimates.method.any() else ())):
            starts[1:] |= np.abs(np.diff(values)) > _SAME * values[1:]
        first = np.flatnonzero(starts)
        merged = self.take(first)
        return replace(merged, arguments=[*merged.arguments[:-1], end[np.append(first[1:], len(end)) - 1]])


def to_frame(answers: Answers, symbols: Symbols, timeline: Timeline) -> pd.DataFrame:
    columns = {column.name: _decoded(column, answers, symbols, timeline) for column in answers.query.columns}
    return _frame(columns, answers, timeline)


def to_atom_frame(every: Sequence[Answers], symbols: Symbols, timeline: Timeline) -> pd.DataFrame:
    """The answers to a program's own queries, each written as an atom."""
    dated = any(answers.query.is_timeline for answers in every)
    frames = []
    for answers in every:
        atoms = pd.array([answer_text(answers, row, symbols, timeline) for row in range(len(answers))], dtype="str")
        frames.append(_frame({"atom": atoms}, answers, timeline, dated=dated))
    table = pd.concat(frames, ignore_index=True)
    return table.drop_duplicates(
        ["atom", "begin", "end", "probability"] if dated else ["atom", "probability"], ignore_index=True
    )


def select_rows(table: pd.DataFrame, top: int | None, min_probability: float | None) -> pd.DataFrame:
    if min_probability is not None:
        table = table[table["probability"] >= min_probability * (1 - _SAME)].reset_index(drop=True)
    if top is not None:
        # Rounding must not reorder rows that are equally probable.
        mantissa, exponent = np.frexp(table["probability"].to_numpy())
        order = np.argsort(-np.ldexp(mantissa.round(12), exponent), kind="stable")
        table = table.iloc[order[:top]].reset_index(drop=True)
    return table


def as_series(values: Any) -> Any:
    """An Arrow or NumPy column for a DataFrame. Integers stay integers where some are missing."""
    return values.to_pandas(types_mapper=_FRAME_TYPES.get) if isinstance(values, pa.Array | pa.ChunkedArray) else values


def _frame(columns: dict[str, Any], answers: Answers, timeline: Timeline, *, dated: bool = False) -> pd.DataFrame:
    if answers.query.is_timeline or dated:
        always = [np.full(len(answers), end) for end in (PAST, FUTURE)]
        begin, end = answers.arguments[-2:] if answers.query.is_timeline else always
        columns |= {"begin": time_column(begin, timeline), "end": time_column(end, timeline)}
    estimates = answers.estimates
    columns |= {"probability": estimates.probability, "lower": estimates.lower, "upper": estimates.upper}
    columns["method"] = pa.array(METHODS, pa.large_string()).take(estimates.method)
    return pd.DataFrame({name: as_series(values) for name, values in columns.items()}, copy=False)


def _decoded(column: Column, answers: Answers, symbols: Symbols, timeline: Timeline) -> Any:
    codes = [answers.arguments[position] for position in column.positions]
    if len(codes) == 2:
        begin, end = (time_column(part, timeline).cast(pa.string()).to_pandas() for part in codes)
        return "[" + begin.fillna("-inf") + ", " + end.fillna("inf") + "]"
    return (
        time_column(codes[0], timeline) if column.is_time and is_integer(codes[0]).all() else symbols.column(codes[0])
    )


def answer_text(answers: Answers, row: int, symbols: Symbols, timeline: Timeline, comma: str = ",") -> str:
    """The goal with one row's values in the place of its variables."""

    def value(position: int, is_time: bool) -> Const:
        decoded = symbols.decode(int(answers.arguments[position][row]))
        shown = timeline.format(decoded) if is_time and isinstance(decoded, int) else None
        return Const(decoded if shown is None else shown)

    values: dict[str, Term] = {}
    for column in answers.query.columns:
        parts = [value(position, column.is_time) for position in column.positions]
        values[column.name] = Interval(parts[0], parts[1]) if len(parts) == 2 else parts[0]
    body = map_variables(
        Rule((), answers.query.goal.body), lambda variable: values.get(variable.name, Var(variable.name))
    ).body
    return show_body(body, comma)
