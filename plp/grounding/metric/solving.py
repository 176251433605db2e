"""Answering a demand for an operator, or for a relation whose certain intervals may be coalesced."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coalesce.arrays import Ints
from plp.grounding.database import Database, Table
from plp.grounding.demand import Demand, Steps, distinct_rows
from plp.grounding.instances import raise_faults
from plp.grounding.join import Join
from plp.grounding.lineage import TRUE
from plp.grounding.metric import operators
from plp.grounding.metric.aggregates import aggregate
from plp.grounding.metric.spans import Spans, Wiring, among, coalesced
from plp.grounding.metric.trends import trends
from plp.grounding.periods import demanded_atoms
from plp.grounding.workspace import Workspace
from rewriting.core import Operator, plain_name
from rewriting.model import Predicate
from rewriting.printing import show_value


class Snapshot(Table):
    """A table that is replaced and never grows, so its rows stay at hand."""

    def __init__(self, database: Database, columns: list[Ints], literals: Ints, *, sure: bool) -> None:
        super().__init__(database, len(columns))
        self.columns, self.literals = columns, literals
        self.append(columns, literals, np.full(len(literals), sure))


def spans_of(workspace: Workspace, predicate: Predicate, demand: Demand) -> Spans:
    table = workspace.table(predicate)
    if not isinstance(table, Snapshot):
        return Spans.of(*demanded_atoms(workspace, predicate, demand))
    return _agreeing(Spans.of(table.columns, table.literals), demand)


def _agreeing(spans: Spans, demand: Demand) -> Spans:
    if not demand.positions:
        return spans
    return spans.take(among([spans.keys[position] for position in demand.positions], list(demand.keys.T)))


def extent_of(workspace: Workspace, predicate: Predicate) -> list[int]:
    """The first and last known tick among its atoms so far, if it has any."""
    return spans_of(workspace, predicate, Demand()).extent() if workspace.is_temporal(predicate) else []


def apply_operator(workspace: Workspace, operator: Operator, demand: Demand, wiring: Wiring) -> Steps[Spans]:
    """In order and disjoint."""
    source = yield from _source(workspace, operator, -1, demand)
    if operator.kind in ("diamond", "box"):
        return (operators.diamond if operator.kind == "diamond" else operators.box)(operator, source, wiring)
    if operator.kind in ("since", "until"):
        anchors = np.column_stack(source.keys) if source.keys else np.zeros((len(source), 0), np.int64)
        left = yield from _source(workspace, operator, 0, Demand(operator.columns[1], anchors))
        return _agreeing(operators.since(operator, left, source, wiring), demand)
    is_trend = operator.kind in ("rising", "falling")
    values = replace(operator, kind="max") if is_trend else operator
    found = aggregate(values, source, demand.keys, wiring, workspace.symbols)
    return wiring.tidied((trends(operator, found, wiring) if is_trend else found).ordered())


def _source(workspace: Workspace, operator: Operator, number: int, demand: Demand) -> Steps[Spans]:
    """The atoms of one source that agree with the demand on the operator."""
    source, columns = operator.sources[number], operator.columns[number]
    positions = tuple(index for index, column in enumerate(columns) if column in demand.positions)
    if inputs := workspace.definitions.inputs.get(source):
        positions = tuple(range(inputs))
    if not len(demand.keys):
        return Spans.empty(source.arity)
    asked = Demand(positions, distinct_rows(demand.keys[:, [demand.positions.index(columns[p]) for p in positions]]))
    yield source, asked
    return spans_of(workspace, source, asked)


def solve_operator(workspace: Workspace, operator: Operator, demand: Demand) -> Steps[None]:
    if operator.kind == "exists":
        _invent(workspace, operator, demand)
        return
    wiring = Wiring(workspace.lineage, coalesces=not workspace.keeps_proofs)
    found = yield from apply_operator(workspace, operator, demand, wiring)
    _add_new_keys(workspace, operator.predicate, found, operator.key_size)


def _invent(workspace: Workspace, operator: Operator, demand: Demand) -> None:
    symbols, stem = workspace.symbols, f"_:{plain_name(operator.predicate)}"
    arguments = [", ".join(show_value(symbols.decode(code)) for code in row) for row in demand.keys.tolist()]
    names = symbols.encode_all([f"{stem}({text})" if text else stem for text in arguments])
    literals = np.full(len(names), TRUE)
    workspace.table(operator.predicate).append(
        [*np.ascontiguousarray(demand.keys.T), names], literals, literals == TRUE
    )


def coalesce_heads(workspace: Workspace, predicate: Predicate, joins: Sequence[Join], scratch: list[str]) -> None:
    """For joins over nothing but certain atoms."""
    if joins:
        found = Spans.of(*possible_heads(workspace, predicate, joins, scratch))
        _add_new_keys(workspace, predicate, coalesced(found), predicate.arity - 2)


def possible_heads(
    workspace: Workspace, predicate: Predicate, joins: Sequence[Join], scratch: list[str]
) -> tuple[list[Ints], Ints]:
    """The head of each instance, with TRUE for its literal."""
    queries = []
    for number, join in enumerate(joins):
        head = [
            f"{code} AS h{index}" for index, code in enumerate(join.head(temporal=workspace.is_temporal(predicate)))
        ]
        queries.append(join.select([*head, f"if({join.faulty()}, -1, {number})::INT AS clause"]))
    *heads, clause = workspace.database.fetch(f"FROM {workspace.limited(queries, scratch)}")
    raise_faults(workspace, joins, clause)
    workspace.spend([join.clause for join in joins], np.bincount(clause, minlength=len(joins)))
    return [np.asarray(column, np.int64) for column in heads], np.full(len(clause), TRUE, np.int32)


def _add_new_keys(workspace: Workspace, predicate: Predicate, spans: Spans, key_size: int) -> None:
    """A demand gets whole timelines, so a key that an earlier one has brought is complete."""
    table = workspace.table(predicate)
    if table.size and not workspace.demands[predicate].never_overlap:
        spans = spans.take(~among(spans.keys[:key_size], table.all_rows()[0][:key_size]))
    table.append(spans.columns, spans.literals, workspace.lineage.is_sure(spans.literals))
