"""Grounding constraints: one AND for each way of breaking one."""

from collections import defaultdict

import numpy as np

from coalesce.arrays import Ints, group_numbers
from plp.grounding.demand import Demand, Steps, distinct_rows
from plp.grounding.instances import raise_faults
from plp.grounding.join import Join
from plp.grounding.lineage import TRUE
from plp.grounding.workspace import Workspace
from rewriting.core import VIOLATION
from rewriting.model import Const, Predicate

_NO_ATOM = -1


def ground_violations(workspace: Workspace, found: list[Ints]) -> Steps[None]:
    """Append the literals of the violations to `found`. Their gates' origin is the constraint's clause."""
    alternatives: dict[int, list[Join]] = defaultdict(list)
    for clause in workspace.definitions.clauses.get(VIOLATION, ()):
        if join := (yield from workspace.join(clause, Demand(), [])):
            alternatives[id(clause.origin)].append(join)
    for joins in alternatives.values():
        rows = [_fetch(workspace, join) for join in joins]
        choices = _soft_choices(workspace, joins, [arguments for _, arguments in rows])
        for join, (literals, _), choice in zip(joins, rows, choices, strict=True):
            # A symmetric body finds each violation in both orders.
            children = distinct_rows(np.sort(np.column_stack([literals, *choice]), axis=1))
            found.append(workspace.lineage.add_conjunctions(children, join.clause))


def _fetch(workspace: Workspace, join: Join) -> tuple[Ints, Ints]:
    """Row for row, the literals of each instance, and the arguments of the atoms that break a soft constraint."""
    literals = join.literals or [str(TRUE)]
    arguments = [join.scope.value(arg).code for call in join.clause.breakers or () for arg in call.args]
    columns = [
        f"{code} AS v{index}" for index, code in enumerate([f"if({join.faulty()}, -1, 0)", *literals, *arguments])
    ]
    faults, *values = workspace.database.fetch(f"FROM {workspace.limited([join.select(columns)], [])}")
    raise_faults(workspace, [join], faults)
    workspace.spend([join.clause], np.array([len(faults)]))
    matrix = np.column_stack(values)
    return matrix[:, : len(literals)], matrix[:, len(literals) :]


def _soft_choices(workspace: Workspace, joins: list[Join], arguments: list[Ints]) -> list[list[Ints]]:
    """For each join, a column with the choice of each instance: one choice per set of atoms. None if it is hard."""
    clause = joins[0].clause
    if not isinstance(clause.probability, Const):
        return [[] for _ in joins]
    breakers = [join.clause.breakers or () for join in joins]
    sets = [np.full((len(rows), max(1, *map(len, breakers))), _NO_ATOM) for rows in arguments]
    slots: dict[Predicate, list[tuple[Ints, Ints]]] = defaultdict(list)
    for calls, rows, atoms in zip(breakers, arguments, sets, strict=True):
        parts = np.split(rows, np.cumsum([len(call.args) for call in calls]), axis=1)
        for index, call in enumerate(calls):
            slots[call.predicate].append((parts[index], atoms[:, index]))
    numbered = 0
    for uses in slots.values():
        stacked = np.concatenate([rows for rows, _ in uses])
        numbers = numbered + group_numbers(np.zeros(len(stacked), np.int64), *stacked.T)
        numbered += len(stacked)
        for (_, column), part in zip(uses, _split_like(numbers, [rows for rows, _ in uses]), strict=True):
            column[:] = part
    atoms = np.sort(np.concatenate(sets), axis=1)
    atoms[:, 1:][atoms[:, 1:] == atoms[:, :-1]] = _NO_ATOM
    numbers = group_numbers(*np.sort(atoms, axis=1).T)
    chances = np.full(numbers.max(initial=-1) + 1, float(clause.probability.value))
    return [[part] for part in _split_like(workspace.lineage.add_variables(chances, clause)[numbers], arguments)]


def _split_like(values: Ints, parts: list[Ints]) -> list[Ints]:
    return np.split(values, np.cumsum([len(part) for part in parts])[:-1])
