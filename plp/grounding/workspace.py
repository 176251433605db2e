"""What the grounding steps share: the tables so far, and how a clause is joined over them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from coalesce.arrays import Ints
from plp.grounding.database import Table
from plp.grounding.definitions import Definitions
from plp.grounding.demand import Demand, Demands, Steps, distinct_rows
from plp.grounding.expressions import Sql, constant
from plp.grounding.faults import ExplosionError
from plp.grounding.join import Join
from plp.grounding.store import Store
from plp.grounding.values import is_integer
from plp.grounding.windows import buckets_for
from rewriting.core import ALWAYS, Absent, Call, Clause, Core, Window, shares_time
from rewriting.model import Predicate, Rule

if TYPE_CHECKING:
    from plp.grounding.metric.patterns import Pattern
    from plp.grounding.metric.repetition import Frame

_MOST_UNITED = 48  # queries in one statement; DuckDB's planning grows faster than linearly

# For each call of a clause: whether to ask for its atoms, and a filter on `{}.lit`.
Versions = Callable[[Call], tuple[bool, str | None]]


class Workspace:
    def __init__(self, store: Store, core: Core, most_instances: int) -> None:
        self.store, self.database, self.lineage, self.symbols = store, store.database, store.lineage, store.symbols
        self.definitions = Definitions(core, store.has_facts)
        self.demands: dict[Predicate, Demands] = defaultdict(Demands)
        self.most_instances = most_instances
        self.blame: Counter[Rule] = Counter()
        self.spent = 0
        self.on_progress: Callable[[float], None] = lambda count: None
        self.most_computing_rounds: int | None = None  # where fewer than usual will do
        self.keeps_proofs = True  # otherwise what metric rules derive for certain is coalesced, and simply TRUE
        self.patterns: dict[Predicate, list[Pattern | None]] = {}  # of the relations that turned out to be periodic
        self.solved_with: dict[Predicate, list[Predicate]] = {}  # the periodic ones that a recursion took in
        self.spare_tables: dict[Predicate, list[Table]] = defaultdict(list)  # their atoms as it found them
        self.frame: Frame | None = None  # how far those are written out
        self._tables: dict[Predicate, Table] = {}

    def table(self, predicate: Predicate) -> Table:
        if not self.definitions.derives(predicate):
            return self.store.table(self.definitions.facts_of.get(predicate, predicate))
        if predicate not in self._tables:
            self._tables[predicate] = Table(self.database, predicate.arity)
        return self._tables[predicate]

    def replace_table(self, predicate: Predicate, table: Table) -> None:
        self.table(predicate).drop()
        self._tables[predicate] = table

    @contextmanager
    def setting_aside(self, predicates: Sequence[Predicate]) -> Iterator[None]:
        """Inside, they are grounded afresh. Afterwards they are as they were."""
        tables = {predicate: self.table(predicate) for predicate in predicates}
        demands = {predicate: self.demands.pop(predicate, Demands()) for predicate in predicates}
        patterns = {predicate: self.patterns.pop(predicate) for predicate in predicates if predicate in self.patterns}
        for predicate in predicates:
            del self._tables[predicate]
        yield
        for predicate in predicates:
            self.spare_tables[predicate].append(self.table(predicate))
            self.patterns.pop(predicate, None)
        self._tables |= tables
        self.demands |= demands
        self.patterns |= patterns

    def forget(self, predicate: Predicate) -> None:
        for spare in self.spare_tables.pop(predicate, ()):
            spare.drop()
        if table := self._tables.pop(predicate, None):
            table.drop()
        self.demands.pop(predicate, None)
        self.definitions.remove(predicate)

    def is_temporal(self, predicate: Predicate) -> bool:
        return predicate in self.definitions.temporal

    def spend(self, clauses: Sequence[Clause], counts: Ints) -> None:
        """Count the instances of these clauses against the limit."""
        for clause, count in zip(clauses, counts.tolist(), strict=True):
            self.spent += count
            if clause.origin and count:
                self.blame[clause.origin] += count
        self.on_progress(int(counts.sum()))
        if self.spent > self.most_instances:
            raise ExplosionError(f"the goal needs more than {self.most_instances:,} rule instances", self.blame)

    def limited(self, queries: Sequence[str], scratch: list[str], restriction: str = "") -> str:
        """All their rows, cut off just past the limit, so that no join can run away. They are `i` in `restriction`."""
        limit = f"LIMIT {self.most_instances - self.spent + 1}"
        if len(queries) <= _MOST_UNITED:
            return f"(SELECT i.* FROM ({' UNION ALL '.join(queries)}) AS i {restriction} {limit})"
        scratch.append(name := self.database.new_name())
        for first in range(0, len(queries), _MOST_UNITED):
            action = f"INSERT INTO {name}" if first else f"CREATE TABLE {name} AS"
            self.database.run(
                f"{action} FROM {self.limited(queries[first : first + _MOST_UNITED], scratch, restriction)}"
            )
            if self.database.fetch(f"SELECT count(*) FROM {name}")[0][0] > self.most_instances - self.spent:
                break
        return name

    def join(
        self,
        clause: Clause,
        demand: Demand,
        scratch: list[str],
        *,
        keys: str | None = None,
        versions: Versions | None = None,
    ) -> Steps[Join | None]:
        """The instances of the clause whose heads are demanded, or None where there plainly are none.

        `keys` is the demand's relation, if it has one already.
        """
        join = Join(clause, self.symbols, is_certain=clause.probability is None)
        if len(demand.keys) == 1:
            values = [constant(code) for code in demand.keys[0].tolist()]
        else:
            alias = join.add_source(keys or self.database.rows(demand.keys, scratch))
            whole = [bool(is_integer(column).all()) for column in demand.keys.T]
            values = [Sql(f"{alias}.k{index}", whole[index], demand_column=index) for index in range(len(whole))]
        for position, value in zip(demand.positions, values, strict=True):
            arg = clause.head.args[position]
            if join.knows(arg) and value.constant is not None and join.scope.value(arg).constant != value.constant:
                return None
            join.unify(arg, value)
        pending = demand.window != ALWAYS
        for literal in self.definitions.ordered(clause, frozenset(join.bindings)):
            # As soon as it can, so that no model or choice is asked about events outside the window.
            pending = pending and not _keep_head_in(demand.window, join)
            call = literal.body[0] if isinstance(literal, Absent) and literal.body else literal
            if isinstance(call, Call):
                window = demand.window if call.contains_head else call.window
                asks, version = versions(call) if versions else (True, None)
                if asks and (needed := self._demand_for(call, window, join, demand)):
                    yield call.predicate, needed
                table = self.table(call.predicate)
                join.is_certain &= table.all_sure
                if isinstance(literal, Absent):
                    if table.size:
                        join.add_negated_atom(call, table.sql())
                elif not table.size:
                    return None
                else:
                    alias = self._add_atom(call, table, window, join)
                    if version:
                        join.require(version.format(alias))
            elif isinstance(literal, Absent):
                join.add_negated_tests([test for test in literal.body if not isinstance(test, Call | Absent)])
            else:
                assert not isinstance(literal, Call)
                join.add_test(literal)
        if pending:
            _keep_head_in(demand.window, join)
        return join

    def _add_atom(self, call: Call, table: Table, window: Window, join: Join) -> str:
        temporal = self.is_temporal(call.predicate)
        buckets = buckets_for(call, table, join) if temporal else None
        alias = join.add_atom(call, buckets.source if buckets else table.sql(), temporal=temporal, window=window)
        passes_on = self.frame and self.is_temporal(join.clause.head.predicate) and shares_time(call, join.clause)
        if self.frame and call.predicate in self.frame.repeating and not passes_on:
            join.require_touching(f"{alias}.c{table.arity - 2}", f"{alias}.c{table.arity - 1}", self.frame.trusted)
        if buckets:
            join.require(f"{alias}.bucket = {buckets.anchor}")
        return alias

    def _demand_for(self, call: Call, window: Window, join: Join, outer: Demand) -> Demand | None:
        predicate, definitions = call.predicate, self.definitions
        operator = definitions.operators.get(predicate)
        if operator or predicate in definitions.periods or predicate in definitions.merged:
            window = ALWAYS  # where a period begins depends on atoms outside any window
        if not definitions.derives(predicate) or self.demands[predicate].cover_everything_in(window):
            return None
        inputs = definitions.inputs.get(predicate)
        if inputs is None:
            # In a recursion, a demand for computed values could go on for ever where the atoms themselves do not.
            recursive = predicate in definitions.dependencies.recursion_of(join.clause.head.predicate)
            key_size = operator.key_size if operator else len(call.args) - 2 * self.is_temporal(predicate)
            positions = tuple(
                index
                for index, arg in enumerate(call.args[:key_size])
                if join.knows(arg) and not (recursive and join.scope.value(arg).computed)
            )
        else:
            positions = tuple(range(inputs))
        values = [join.scope.value(call.args[index]) for index in positions]
        if not values:
            return Demand(window=window)
        if inputs is None and all(value.constant is not None or value.demand_column is not None for value in values):
            columns = [
                np.full(len(outer.keys), value.constant)
                if value.demand_column is None
                else outer.keys[:, value.demand_column]
                for value in values
            ]
            return Demand(positions, distinct_rows(np.column_stack(columns)), window)
        named = [f"{value.code} AS k{index}" for index, value in enumerate(values)]
        present = " AND ".join(f"{value.code} IS NOT NULL" for value in values if value.computed) or "true"
        rows = self.limited([join.select(named, also=present)], [])
        *columns, counts = self.database.fetch(f"SELECT *, count(*) FROM {rows} GROUP BY ALL ORDER BY ALL")
        if counts.sum() > self.most_instances - self.spent:
            self.spend([join.clause], counts.sum(keepdims=True))
        return Demand(positions, np.column_stack(columns), window)


def _keep_head_in(window: Window, join: Join) -> bool:
    """False if the head's times are not known yet."""
    times = join.clause.head.args[-2:]
    if known := all(map(join.knows, times)):
        begin, end = (join.scope.value(arg).code for arg in times)
        join.require_touching(begin, end, window)
    return known


Workspaces = Callable[[Store, Core, int], Workspace]
