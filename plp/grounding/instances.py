"""From the rows of joins to gates: an AND for each rule instance, and an OR for each atom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Ints, offsets_of, run_starts, sort_order
from plp.grounding.database import Columns
from plp.grounding.demand import Demand, Steps
from plp.grounding.faults import arithmetic_error, check_probabilities
from plp.grounding.join import Join
from plp.grounding.lineage import OR, TRUE
from plp.grounding.workspace import Workspace
from rewriting.core import Clause, is_internal
from rewriting.depth import original
from rewriting.model import Const, Predicate, Var


@dataclass(frozen=True)
class Proofs:
    """Atoms, each with its instances: atom i has `counts[i]` of the `literals`."""

    heads: list[Ints]
    counts: Ints
    literals: Ints


def derive(workspace: Workspace, predicate: Predicate, demand: Demand) -> Steps[None]:
    """Ground a predicate that is not recursive. Each new atom gets all its instances at once."""
    scratch: list[str] = []
    keys = workspace.database.rows(demand.keys, scratch) if len(demand.keys) > 1 else None
    joins = []
    for clause in workspace.definitions.clauses[predicate]:
        if join := (yield from workspace.join(clause, demand, scratch, keys=keys)):
            joins.append(join)
    if predicate in workspace.definitions.merged and not workspace.keeps_proofs and all(j.is_certain for j in joins):
        from plp.grounding.metric.solving import coalesce_heads

        coalesce_heads(workspace, predicate, joins, scratch)
        joins = []
    table, lineage = workspace.table(predicate), workspace.lineage
    heads = [join.head(temporal=workspace.is_temporal(predicate)) for join in joins]
    matches = " AND ".join(f"i.h{index} = known.c{index}" for index in range(predicate.arity)) or "true"
    may_repeat = joins and table.size and not workspace.demands[predicate].never_overlap
    only_new = f"ANTI JOIN {table.sql()} AS known ON {matches}" if may_repeat else ""
    for proofs in find_proofs(workspace, joins, heads, scratch, only_new):
        # A goal's own atoms need no name in an explanation, so one with a single proof is that proof.
        gated = proofs.counts > (1 if is_internal(original(predicate)) else 0)
        literals = proofs.literals[offsets_of(proofs.counts)[:-1]]
        children = proofs.literals[np.repeat(gated, proofs.counts)]
        literals[gated] = lineage.add_gates(OR, proofs.counts[gated], children, predicate)
        table.append(proofs.heads, literals, lineage.is_sure(literals))
    workspace.database.drop(scratch)


def find_proofs(
    workspace: Workspace, joins: Sequence[Join], heads: Sequence[list[str]], scratch: list[str], restriction: str = ""
) -> Iterator[Proofs]:
    """The instances of the joins, grouped by their `heads`. Sorting makes the lineage the same on every run."""
    if not joins:
        return
    arity, width = len(heads[0]), max(len(join.literals) for join in joins)
    flexible = any(isinstance(join.clause.probability, Var) for join in joins)
    queries = []
    for number, (join, head) in enumerate(zip(joins, heads, strict=True)):
        columns = [f"{code} AS h{index}" for index, code in enumerate(head)]
        columns.append(f"{f'if({join.faulty()}, -1, {number})' if join.checks else number}::INT AS clause")
        padded = join.literals + [str(TRUE)] * (width - len(join.literals))
        columns += [f"{literal}::INT AS l{index}" for index, literal in enumerate(padded)]
        if flexible:
            chance = join.clause.probability
            value = join.scope.value(chance).number if isinstance(chance, Var) else "0"
            columns.append(f"coalesce({value}, 'nan'::DOUBLE) AS probability")
        queries.append(join.select(columns))
    sql = f"FROM {workspace.limited(queries, scratch, restriction)} ORDER BY ALL"
    for columns_of_rows in _whole_atoms(workspace.database.batches(sql), arity):
        clause = columns_of_rows[arity]
        raise_faults(workspace, joins, clause)
        literals = _instances(workspace, joins, clause, columns_of_rows[arity + 1 :])
        first = np.flatnonzero(run_starts(*columns_of_rows[:arity])) if arity else np.zeros(1, np.int64)
        yield Proofs(
            [column[first] for column in columns_of_rows[:arity]], np.diff(first, append=len(clause)), literals
        )


def raise_faults(workspace: Workspace, joins: Sequence[Join], clause_numbers: Ints) -> None:
    if len(clause_numbers) and clause_numbers.min() < 0:
        raise next(filter(None, (arithmetic_error(join, workspace.database) for join in joins)))


def _whole_atoms(batches: Iterator[Columns], arity: int) -> Iterator[Columns]:
    """The same rows, in batches that never part the instances of one atom."""
    held: Columns | None = None
    for batch in batches:
        if held is not None:
            starts = np.flatnonzero(run_starts(*held[:arity])) if arity else [0]
            if starts[-1]:
                yield [column[: starts[-1]] for column in held]
            batch = [np.concatenate([old[starts[-1] :], new]) for old, new in zip(held, batch, strict=True)]
        held = batch if len(batch[0]) else None
    if held is not None:
        yield held


def _instances(workspace: Workspace, joins: Sequence[Join], clause_numbers: Ints, columns: Columns) -> Ints:
    counts = np.bincount(clause_numbers, minlength=len(joins))
    workspace.spend([join.clause for join in joins], counts)
    groups = np.split(sort_order(clause_numbers), np.cumsum(counts)[:-1])
    lineage, literals = workspace.lineage, np.empty(len(clause_numbers), np.int32)
    for join, rows in zip(joins, groups, strict=True):
        if not len(rows):
            continue
        clause = join.clause
        children = [column[rows] for column in columns[: len(join.literals)]]
        if isinstance(clause.probability, Const):
            children.append(lineage.add_variables(np.full(len(rows), float(clause.probability.value)), clause))
        elif clause.probability is not None:
            check_probabilities(columns[-1][rows, None], clause.origin)
            children.append(lineage.add_variables(columns[-1][rows], clause))
        children = children or [np.full(len(rows), TRUE)]
        if len(children) == 1 and not applies_a_rule(clause):
            literals[rows] = children[0]
        else:
            literals[rows] = lineage.add_conjunctions(np.column_stack(children), clause)
    return literals


def applies_a_rule(clause: Clause) -> bool:
    """Whether its instances are steps of a proof as the user sees it, and not mere plumbing."""
    return clause.origin is not None and not is_internal(original(clause.head.predicate))
