"""A workspace that has the joins of event patterns done in parts.

Parts return matches, never probabilities. Each match is found by the one part that owns its anchor, and names its
atoms by their literals in the one lineage. So an answer with proofs in two parts is counted as if there were none.
"""

import math
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from coalesce.arrays import Ints, distinct
from coalesce.errors import LimitError
from coalesce.timeline import FUTURE, PAST, is_known
from plp.grounding.demand import Demand, Steps
from plp.grounding.join import Join
from plp.grounding.store import Store
from plp.grounding.workspace import Versions, Workspace
from plp.inference.pool import Runner
from plp.splitting.balancing import Part, balanced_parts
from plp.splitting.job import Matching
from plp.splitting.patterns import Pattern, Patterns
from rewriting.core import Call, Clause, Core, Window, calls

# Only numbers and the database's own names enter the SQL of a join.
_TABLE_NAME = re.compile(r"\bt\d+\b")
_Reaches = dict[str, Window]  # by table


class SplitWorkspace(Workspace):
    def __init__(
        self, store: Store, core: Core, most_instances: int, *, patterns: Patterns, parts: int, runner: Runner
    ) -> None:
        super().__init__(store, core, most_instances)
        self._patterns, self._parts, self._runner = patterns, parts, runner
        self._unmatched: dict[Clause, list[str]] = {}  # joins under way, each with its scratch tables

    def join(
        self,
        clause: Clause,
        demand: Demand,
        scratch: list[str],
        *,
        keys: str | None = None,
        versions: Versions | None = None,
    ) -> Steps[Join | None]:
        self._unmatched[clause] = scratch
        join = yield from super().join(clause, demand, scratch, keys=keys, versions=versions)
        if join:
            self._match(join, demand)
        self._unmatched.pop(clause, None)
        return join

    def _demand_for(self, call: Call, window: Window, join: Join, outer: Demand) -> Demand | None:
        # Models, shared choices and negations come last in a body, and are asked about the matches of the rest.
        if call.predicate in self.definitions.inputs:
            self._match(join, outer)
        return super()._demand_for(call, window, join, outer)

    def _match(self, join: Join, demand: Demand) -> None:
        """Run the join so far in parts, and make it read their results."""
        pattern = self._patterns.of(join.clause)
        if not pattern or join.clause not in self._unmatched or not all(map(join.knows, pattern.anchor.args)):
            return
        scratch = self._unmatched.pop(join.clause)
        variables = [variable for variable, value in join.bindings.items() if value.constant is None]
        values = [join.bindings[variable].code for variable in variables]
        values += [*join.literals, *(check for check, _ in join.checks)]
        matches = self._run(join, pattern, [f"{value} AS m{n}" for n, value in enumerate(values)], demand.window)
        scratch.append(name := self.database.new_name())
        self.database.store(name, dict(zip(matches.column_names, matches.columns, strict=True)), create=True)

        matched = replace(join, bindings=dict(join.bindings), _sources=[], _conditions=[])
        alias = matched.add_source(name)
        columns = (f"{alias}.{column}" for column in matches.column_names)
        matched.bindings |= {variable: replace(join.bindings[variable], code=next(columns)) for variable in variables}
        matched.literals = [next(columns) for _ in join.literals]
        matched.checks = [(next(columns), test) for _, test in join.checks]
        vars(join).update(vars(matched))

    def _run(self, join: Join, pattern: Pattern, columns: list[str], window: Window) -> pa.Table:
        reaches, time = self._reaches(join.clause, pattern), join.scope.value(pattern.time).code
        whole = join.select(columns)
        tables = {name: self._fetch(name) for name in set(_TABLE_NAME.findall(whole))}
        reaches = {name: reach for name, reach in reaches.items() if name in tables}
        anchor = ", ".join(join.scope.value(arg).code for arg in pattern.anchor.args)

        def job(part: Part) -> Matching:
            owned = f"{time} BETWEEN {part.first} AND {part.last}"
            owned += f" AND hash({anchor}) % {part.shares} = {part.share}" if part.shares > 1 else ""
            slices = {name: _touching(tables[name], part, reach) for name, reach in reaches.items()}
            return Matching(f"FROM {self.limited([join.select(columns, also=owned)], [])}", tables | slices)

        ticks = self._anchor_ticks(pattern, tables, window)
        parts = balanced_parts(ticks, *_loads(ticks, tables, reaches), self._parts)
        # A part that owns nothing still tells the types of the columns.
        results = list(self._runner.run(list(map(job, parts)), math.inf, math.inf)) or [job(Part(1, 0))()]
        if any(result is None for result in results):
            raise LimitError("a part ran out of memory, or its worker was lost; give more --parts or a larger --memory")
        matches = pa.concat_tables(results)
        if len(matches) > self.most_instances - self.spent:
            self.spend([join.clause], np.array([len(matches)]))
        return matches

    def _reaches(self, clause: Clause, pattern: Pattern) -> _Reaches:
        """A table that the clause uses several times is cut to suit every use."""
        reaches: _Reaches = {}
        for call, negated in calls(clause.body):
            name = self.table(call.predicate).sql()
            first, last = (PAST, FUTURE) if negated else pattern.reaches.get(call, (PAST, FUTURE))
            known = reaches.get(name, (first, last))
            reaches[name] = min(first, known[0]), max(last, known[1])
        return {name: reach for name, reach in reaches.items() if reach != (PAST, FUTURE)}

    def _fetch(self, name: str) -> pa.Table:
        [names] = self.database.fetch(f"SELECT column_name FROM (DESCRIBE {name})")
        return pa.table(self.database.fetch(f"FROM {name}"), names=names.tolist())

    def _anchor_ticks(self, pattern: Pattern, tables: dict[str, pa.Table], window: Window) -> Ints:
        times = _times(tables[self.table(pattern.anchor.predicate).sql()])
        ticks = distinct(times[pattern.anchor.args[-2:].index(pattern.time)])
        first, last = pattern.anchors_for(window)
        return ticks[(ticks >= first) & (ticks <= last)]


def _times(table: pa.Table) -> tuple[Ints, Ints]:
    begin, end = [name for name in table.column_names if name.startswith("c")][-2:]
    return table[begin].to_numpy(), table[end].to_numpy()


def _shifted(ticks: Ints, amount: int) -> Ints:
    return np.where(is_known(ticks), ticks + amount, ticks)


def _touching(table: pa.Table, part: Part, reach: Window) -> pa.Table:
    begin, end = _times(table)
    first, last = (_shifted(np.array(tick), amount) for tick, amount in zip(part[:2], reach, strict=True))
    return table.filter((begin <= last) & (end >= first))


def _loads(ticks: Ints, tables: dict[str, pa.Table], reaches: _Reaches) -> tuple[Ints, Ints]:
    """For an anchor at each tick, how many atoms have begun by the end of its reach, and ended before its start."""
    begun, ended = np.zeros((2, len(ticks)), np.int64)
    for name, (first, last) in reaches.items():
        begin, end = map(np.sort, _times(tables[name]))
        begun += np.searchsorted(begin, _shifted(ticks, last), side="right")
        ended += np.searchsorted(end, _shifted(ticks, first), side="left")
    return begun, ended
