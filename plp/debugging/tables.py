"""The tables of a diagnosis."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints, run_starts
from coalesce.facts import COLUMNS, MalformedRow, time_column
from coalesce.timeline import FUTURE, PAST
from plp.debugging.atoms import Derived
from plp.debugging.findings import MALFORMED, REASONS, Findings
from plp.debugging.labels import TEXT, joined, listed, listed_facts, malformed_table, time_columns
from plp.engine import Engine
from plp.grounding.values import Symbols, is_integer
from plp.horizon import within

_MOST_LISTED = 20


def removed_table(findings: Findings) -> pa.Table:
    """In the order of the input, with the malformed rows last."""
    facts = findings.labels.facts
    table = findings.labels.table(findings.removed)
    table = pa.concat_tables([table, malformed_table(facts, table.schema)])
    causes = pa.array([f"{row.place}: {describe_malformed(row)}" for row in facts.malformed], TEXT)
    columns = {
        "reason": pa.array(REASONS, TEXT).take(np.append(findings.reasons, np.full(len(causes), MALFORMED))),
        "conflicts_with": pa.concat_arrays([_clash_texts(findings), causes]),
        findings.score_name: pa.array(np.append(findings.scores, np.full(len(causes), np.nan)), from_pandas=True),
    }
    return pa.table([*table.columns, *columns.values()], names=[*table.column_names, *columns])


def kept_table(findings: Findings, numbers: Ints) -> pa.Table:
    table = findings.labels.table(numbers, with_extras=True)
    if findings.truths is None:
        return table
    if findings.score_name in table.column_names:
        # As after an earlier run. Earlier columns of this kind move along too, so that all names stay different.
        names = table.column_names
        table = table.rename_columns([re.sub(rf"^(input_)*{findings.score_name}$", r"input_\g<0>", n) for n in names])
    return table.append_column(findings.score_name, pa.array(findings.truths[numbers]))


def describe_malformed(row: MalformedRow) -> str:
    cells = [f"{name} {cell}" for name, cell in zip(COLUMNS[3:], row.cells[3:], strict=True) if cell]
    return f"{row.cause} ({', '.join(cells)})" if cells else row.cause


def _clash_texts(findings: Findings) -> pa.Array:
    """Such as `rules.pl:3 with p(a, b)@[1990, 1995], p(a, c)@[1996, 1997]; rules.pl:8`."""
    clashes = findings.clashes
    starts = run_starts(clashes.fact, clashes.constraint)
    group, has_other = np.cumsum(starts) - 1, clashes.other >= 0
    others = listed_facts(findings.labels, group[has_other], int(starts.sum()), clashes.other[has_other], _MOST_LISTED)
    names = pa.array([constraint.name for constraint in findings.constraints], TEXT).take(clashes.constraint[starts])
    texts = pc.if_else(pa.array(has_other[starts], pa.bool_()), joined(names, " with ", others), names)
    return listed(np.searchsorted(findings.removed, clashes.fact[starts]), len(findings.removed), texts, "; ")


def conflict_table(findings: Findings) -> pa.Table:
    conflicts, constraints = findings.conflicts, findings.constraints
    size, is_kept = len(conflicts.constraint), findings.is_kept[conflicts.member]
    kept, removed = (
        listed_facts(findings.labels, conflicts.member_of[rows], size, conflicts.member[rows], _MOST_LISTED)
        for rows in (is_kept, ~is_kept)
    )
    return pa.table(
        {
            "place": pa.array([constraint.name for constraint in constraints], TEXT).take(conflicts.constraint),
            "constraint": pa.array([constraint.text for constraint in constraints], TEXT).take(conflicts.constraint),
            "kept": kept,
            "removed": removed,
            "outcome": pa.array(["resolved", "tolerated"], TEXT).take(conflicts.is_tolerated.astype(np.int8)),
            "open_end": pa.array(findings.on_open_end, pa.bool_()),
        }
    )


def derived_table(engine: Engine, every: Sequence[Derived]) -> pa.Table:
    """The six columns without `probability`: these facts simply hold in the world."""
    timeline, symbols = engine.facts.timeline, engine.store.symbols
    tables = [engine.facts.take(np.zeros(0, np.int64)).to_arrow().drop_columns("probability")]
    for derived in sorted(every, key=lambda derived: derived.predicate):
        always = [np.full(derived.count, end) for end in (PAST, FUTURE)]
        is_tick = [bool(is_integer(column).all()) for column in derived.arguments]
        has_span = engine.lowered.ends_in_times(derived.predicate) and all(is_tick[-2:])
        *codes, begin, end = derived.arguments + ([] if has_span else always)
        if engine.lowered.horizon and derived.predicate in engine.lowered.core.temporal:
            (*codes, begin, end), _ = within(([*codes, begin, end], np.arange(derived.count)), engine.lowered.horizon)
        names = [
            time_column(column, timeline).cast(TEXT).fill_null("")
            if is_tick[index] and engine.lowered.holds_ticks(derived.predicate, index)
            else _names(symbols, column)
            for index, column in enumerate(codes)
        ]
        nothing = pa.nulls(len(begin), TEXT)
        columns = [
            names[0] if names else nothing,
            pa.repeat(pa.scalar(derived.predicate.name, TEXT), len(begin)),
            pc.binary_join_element_wise(*names[1:], pa.scalar(", ", TEXT)) if names[1:] else nothing,
            *time_columns(begin, end, timeline).values(),
        ]
        tables.append(pa.table(columns, names=tables[0].column_names))
    return pa.concat_tables(tables)


def _names(symbols: Symbols, codes: Ints) -> pa.Array:
    different, inverse = np.unique(codes, return_inverse=True)
    values = symbols.column(different)
    return (values if isinstance(values, pa.Array) else pa.array(map(str, values.tolist()), TEXT)).take(inverse)
