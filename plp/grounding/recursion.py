"""Grounding mutually recursive predicates: first their atoms, in semi-naive rounds, and then their instances.

The rounds only count instances, so a closure that explodes is stopped before any of them is stored.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coalesce.arrays import Ints, run_starts
from plp.grounding.demand import Demand, Pattern, Steps
from plp.grounding.faults import ExplosionError
from plp.grounding.instances import find_proofs, raise_faults
from plp.grounding.join import Join
from plp.grounding.lineage import OR
from plp.grounding.workspace import Versions, Workspace
from rewriting.core import Call, Clause
from rewriting.model import Predicate, Var

# Only a recursion that computes new numbers can go on for ever.
MOST_COMPUTING_ROUNDS = 2_000


class Recursion:
    def __init__(self, workspace: Workspace, members: tuple[Predicate, ...]) -> None:
        self._workspace, self._members = workspace, members
        self._first_literal = 2 * workspace.lineage.size
        self._old: dict[tuple[Predicate, Pattern], Demand] = {}
        self._asked: dict[tuple[Predicate, Pattern], Demand] = {}
        self._fresh_from: dict[Predicate, int] = {}  # the first literal of the last round's atoms
        self._grew: set[Predicate] = set()
        self._computes = False

    def solve(self, predicate: Predicate, demand: Demand) -> Steps[None]:
        workspace = self._workspace
        self._asked[predicate, demand.pattern] = demand
        spent, blame = workspace.spent, workspace.blame.copy()
        most = workspace.most_computing_rounds or MOST_COMPUTING_ROUNDS
        for rounds in itertools.count():
            if not (self._asked or self._fresh_from):
                break
            if self._computes and rounds > most:
                cause = f"a recursion still computes new numbers after {most:,} rounds"
                raise ExplosionError(cause, workspace.blame)
            yield from self._round()
        # The instances were counted above, and are counted again as they are stored.
        workspace.spent, workspace.blame = spent, blame
        for member in self._members:
            if member in self._grew:
                yield from self._connect(member)
        if workspace.definitions.operators:  # an aggregate pays for each match that it takes to be uncertain
            workspace.lineage.settle(self._first_literal >> 1)

    def _round(self) -> Steps[None]:
        workspace = self._workspace
        new, self._asked = self._asked, {}
        scratch: list[str] = []
        joins: dict[Predicate, list[Join]] = defaultdict(list)
        for is_new, demands in ((True, new), (False, self._old)):
            for (predicate, _), demand in demands.items():
                keys = workspace.database.rows(demand.keys, scratch) if len(demand.keys) > 1 else None
                for clause in workspace.definitions.clauses[predicate]:
                    for versions in [None] if is_new else self._variants(clause, demand):
                        steps = workspace.join(clause, demand, scratch, keys=keys, versions=versions)
                        if join := (yield from self._holding_back(steps)):
                            joins[predicate].append(join)
        for key, demand in new.items():
            self._old[key] = _merged(self._old.get(key), demand)
        # All heads are found before any table grows: a round sees only the atoms of earlier ones.
        found = {predicate: self._new_atoms(predicate, group, scratch) for predicate, group in joins.items()}
        self._fresh_from = {}
        for predicate, (arguments, count) in found.items():
            if count:
                literals = workspace.lineage.reserve(count, OR, predicate)
                workspace.table(predicate).append(arguments, literals, np.zeros(count, np.bool_))
                self._fresh_from[predicate] = int(literals[0])
                self._grew.add(predicate)
        workspace.database.drop(scratch)

    def _variants(self, clause: Clause, demand: Demand) -> Iterator[Versions]:
        """For each recursive atom: that one fresh, those before it old, and those after it either."""
        given = frozenset(arg for index in demand.positions if isinstance(arg := clause.head.args[index], Var))
        order = self._workspace.definitions.ordered(clause, given)
        position = {id(literal): index for index, literal in enumerate(order)}
        for fresh, chosen in enumerate(order):
            if isinstance(chosen, Call) and chosen.predicate in self._fresh_from:

                def versions(call: Call, fresh: int = fresh) -> tuple[bool, str | None]:
                    # Up to the fresh atom, the bindings are old ones, whose demands were made in their round.
                    index, boundary = position.get(id(call), len(order)), self._fresh_from.get(call.predicate)
                    if index > fresh or boundary is None:
                        return index > fresh, None
                    return False, f"{{}}.lit {'>=' if index == fresh else '<'} {boundary}"

                yield versions

    def _holding_back(self, steps: Steps[Join | None]) -> Steps[Join | None]:
        """Pass on the demands for lower predicates, and keep those for the members until the next round."""
        while True:
            try:
                predicate, demand = next(steps)
            except StopIteration as stop:
                join: Join | None = stop.value
                return join
            if predicate not in self._members:
                yield predicate, demand
            elif new := self._workspace.demands[predicate].take_up(demand):
                self._asked[predicate, new.pattern] = _merged(self._asked.get((predicate, new.pattern)), new)

    def _new_atoms(self, predicate: Predicate, joins: list[Join], scratch: list[str]) -> tuple[list[Ints], int]:
        workspace, table = self._workspace, self._workspace.table(predicate)
        queries = []
        for number, join in enumerate(joins):
            head = join.head(temporal=workspace.is_temporal(predicate))
            self._computes |= any(join.scope.value(arg).computed for arg in join.clause.head.args)
            columns = [f"{code} AS h{index}" for index, code in enumerate(head)]
            queries.append(join.select([*columns, f"if({join.faulty()}, -1, {number}) AS clause"]))
        matches = " AND ".join(f"i.h{index} = known.c{index}" for index in range(predicate.arity)) or "true"
        # Known atoms lose their arguments, which leaves one row per clause for all of them.
        heads = "".join(f"if(known.lit IS NULL, coalesce(i.h{n}, 0), 0) AS h{n}, " for n in range(predicate.arity))
        is_new, *arguments, clause, counts = workspace.database.fetch(
            f"SELECT known.lit IS NULL AS is_new, {heads} clause, sum(n)::BIGINT"
            f" FROM (SELECT *, count(*) AS n FROM {workspace.limited(queries, scratch)} GROUP BY ALL) AS i"
            f" LEFT JOIN {table.sql()} AS known ON {matches} GROUP BY ALL ORDER BY ALL"
        )
        raise_faults(workspace, joins, clause)
        workspace.spend([join.clause for join in joins], np.bincount(clause, counts, len(joins)).astype(np.int64))
        first = is_new & run_starts(is_new, *arguments)
        return [column[first] for column in arguments], int(first.sum())

    def _connect(self, predicate: Predicate) -> Steps[None]:
        """Find each instance of the new atoms once, however many demands led to it."""
        workspace, table = self._workspace, self._workspace.table(predicate)
        scratch: list[str] = []
        joins, heads = [], []
        for clause in workspace.definitions.clauses[predicate]:
            steps = workspace.join(clause, Demand(), scratch, versions=lambda call: (False, None))
            if join := (yield from steps):
                alias = join.add_atom(clause.head, table.sql(), temporal=False)
                join.require(f"{alias}.lit >= {self._first_literal}")
                heads.append([join.literals.pop()])
                joins.append(join)
        for proofs in find_proofs(workspace, joins, heads, scratch):
            workspace.lineage.connect(proofs.heads[0] >> 1, proofs.counts, proofs.literals)
        workspace.database.drop(scratch)


def _merged(earlier: Demand | None, demand: Demand) -> Demand:
    return demand if earlier is None else replace(demand, keys=np.concatenate([earlier.keys, demand.keys]))
