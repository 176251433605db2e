"""From the atoms of a query and their probabilities to the table that users see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints, run_starts
from coalesce.facts import bounds_column, time_column
from coalesce.timeline import FUTURE, PAST, Timeline
from plp.grounding.values import Symbols, is_integer
from plp.inference.estimates import METHODS, Estimates
from rewriting.model import Atom, Const, Interval, Rule, Term, Var
from rewriting.printing import KEYWORDS, show_body, show_relation, show_value
from rewriting.queries import Column, Query
from rewriting.walk import map_variables

if TYPE_CHECKING:
    from plp.grounding.metric.repetition import Frame

# Periods whose probabilities differ by less than this share differ only by rounding.
_SAME = 1e-12
_FRAME_TYPES = {pa.int64(): pd.Int64Dtype()}


@dataclass(frozen=True)
class Answers:
    query: Query
    arguments: list[Ints]  # sorted; in a timeline, the last two are the period
    estimates: Estimates
    literals: Ints | None = None  # kept only for explanations
    frame: "Frame | None" = None  # where the timeline repeats
    repeats: Ints | None = None  # for each row, after how many ticks it comes again: 0 for never, below 0 in the past

    def __len__(self) -> int:
        return len(self.estimates.probability)

    def take(self, rows: Ints) -> "Answers":
        if len(rows) == len(self):
            return self
        literals = None if self.literals is None else self.literals[rows]
        arguments = [column[rows] for column in self.arguments]
        return replace(self, arguments=arguments, estimates=self.estimates.take(rows), literals=literals)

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
    repeating = any(answers.repeats is not None for answers in every)
    frames = []
    for answers in every:
        if repeating and answers.repeats is None:
            answers = replace(answers, repeats=np.zeros(len(answers), np.int64))
        frames.append(_frame({"atom": _atom_texts(answers, symbols, timeline)}, answers, timeline, dated=dated))
    table = pd.concat(frames, ignore_index=True)
    bodies = [answers.query.goal.body for answers in every]
    if len({body.predicate for body in bodies if isinstance(body, Atom)}) == len(every):
        return table
    return table.drop_duplicates(
        [name for name in table if name not in ("lower", "upper", "method")], ignore_index=True
    )


def _atom_texts(answers: Answers, symbols: Symbols, timeline: Timeline) -> pa.Array:
    atom, columns = answers.query.goal.body, answers.query.columns
    is_plain = isinstance(atom, Atom) and atom.time is None and atom.args == tuple(Var(c.name) for c in columns)
    if not (isinstance(atom, Atom) and is_plain and columns and not any(column.is_time for column in columns)):
        texts = [answer_text(answers, row, symbols, timeline) for row in range(len(answers))]
        return pa.array(texts, pa.string())
    shown = [_shown(codes, symbols) for codes in answers.arguments[: len(columns)]]
    inside = pc.binary_join_element_wise(*shown, ",")
    return pc.binary_join_element_wise(f"{show_relation(atom.relation)}(", inside, ")", "")


def _shown(codes: Ints, symbols: Symbols) -> pa.Array:
    """Each value as in a rule."""
    encoded = pc.dictionary_encode(pa.array(codes, pa.int64()))
    values = symbols.column(encoded.dictionary.to_numpy())
    if isinstance(values, pa.Array):
        texts = values.cast(pa.string())
        bare = pc.and_not(pc.match_substring_regex(texts, "^[a-z][A-Za-z0-9_]*$"), pc.is_in(texts, pa.array(KEYWORDS)))
        quoted = pa.array(map(show_value, texts.filter(pc.invert(bare)).to_pylist()), pa.string())
        return pc.replace_with_mask(texts, pc.invert(bare), quoted).take(encoded.indices)
    return pa.array(map(show_value, values.tolist()), pa.string()).take(encoded.indices)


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
    if not isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    # A table hands its strings over as they are, where a lone column makes a Python object of each.
    return pa.table({"": values}).to_pandas(types_mapper=_FRAME_TYPES.get)[""].rename(None)


def _frame(columns: dict[str, Any], answers: Answers, timeline: Timeline, *, dated: bool = False) -> pd.DataFrame:
    if answers.query.is_timeline or dated:
        always = [np.full(len(answers), end) for end in (PAST, FUTURE)]
        begin, end = answers.arguments[-2:] if answers.query.is_timeline else always
        columns |= {"begin": time_column(begin, timeline), "end": time_column(end, timeline)}
        if timeline.dense:
            columns["bounds"] = bounds_column(begin, end)
    if answers.repeats is not None:
        units = (
            answers.repeats / timeline.ticks_a_unit if timeline.scale > 1 else answers.repeats // timeline.ticks_a_unit
        )
        columns["repeats_every"] = pa.array(units, mask=answers.repeats == 0)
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
