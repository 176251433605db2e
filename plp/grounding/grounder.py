"""The grounder: it answers demands for atoms, and keeps what it has grounded for later ones."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from coalesce.arrays import Ints
from plp.grounding.choices import make_choices, score_with_model
from plp.grounding.constraints import ground_violations
from plp.grounding.demand import Demand, Steps
from plp.grounding.instances import derive
from plp.grounding.periods import cut_periods
from plp.grounding.recursion import Recursion
from plp.grounding.store import Store
from plp.grounding.workspace import Workspace, Workspaces
from plp.progress import progress
from rewriting.core import Core
from rewriting.model import Predicate


class Grounder:
    """If grounding is cut short, its tables are unfinished: it `is_broken`, and must not be used again."""

    def __init__(self, store: Store, core: Core, most_instances: int, workspace: Workspaces = Workspace) -> None:
        self.workspace = workspace(store, core, most_instances)
        self.store, self.lineage = store, store.lineage
        self._violations: Ints | None = None
        self.is_broken = False

    @contextmanager
    def extended(self, core: Core) -> Iterator[None]:
        """Add the clauses of a goal for a while. What they needed of the program stays grounded."""
        workspace = self.workspace
        before = workspace.definitions.defined()
        workspace.definitions.add(core)
        workspace.spent = 0
        workspace.blame.clear()
        try:
            yield
        finally:
            for predicate in workspace.definitions.defined() - before:
                workspace.forget(predicate)

    def atoms(self, predicate: Predicate) -> tuple[list[Ints], Ints]:
        """The encoded arguments, sorted, and the literal of every atom that can hold."""
        self._drive(self._solve(predicate, Demand()))
        return self.workspace.table(predicate).all_rows()

    def violations(self) -> Ints:
        """A literal for each ground way of breaking a constraint."""
        if self._violations is None:
            found: list[Ints] = [np.zeros(0, np.int32)]
            self._drive(ground_violations(self.workspace, found))
            self._violations = np.concatenate(found)
        return self._violations

    def arguments_of(self, predicate: Predicate, literals: Ints) -> tuple[list[Ints], Ints]:
        """Those of a predicate's atoms that have one of these literals."""
        workspace = self.workspace
        scratch: list[str] = []
        wanted = workspace.database.rows(literals.astype(np.int64)[:, None], scratch)
        tables = workspace.table(predicate), *workspace.spare_tables.get(predicate, ())
        found = [table.select(f"SEMI JOIN {wanted} AS d ON a.lit = d.k0") for table in tables]
        workspace.database.drop(scratch)
        *arguments, matched = map(np.concatenate, zip(*([*columns, rows] for columns, rows in found), strict=True))
        return arguments, matched

    def close(self) -> None:
        for predicate in self.workspace.definitions.defined():
            self.workspace.forget(predicate)

    def _drive(self, steps: Steps[None]) -> None:
        stack, self.is_broken = [steps], True
        with progress("Grounding") as self.workspace.on_progress:
            while stack:
                if request := next(stack[-1], None):
                    stack.append(self._solve(*request))
                else:
                    stack.pop()
        self.is_broken = False

    def _solve(self, predicate: Predicate, asked: Demand) -> Steps[None]:
        workspace, definitions = self.workspace, self.workspace.definitions
        demand = workspace.demands[predicate].take_up(asked) if definitions.derives(predicate) else None
        if demand is None:
            return
        if predicate in definitions.choices:
            make_choices(workspace, definitions.choices[predicate], demand)
        elif predicate in definitions.models:
            score_with_model(workspace, predicate, demand)
        elif predicate in definitions.periods:
            yield from cut_periods(workspace, definitions.periods[predicate], demand)
        elif any(map(definitions.works_on_timelines, members := definitions.dependencies.recursion_of(predicate))):
            from plp.grounding.metric.recursion import TimeRecursion

            yield from TimeRecursion(workspace, members).solve()
        elif members:
            yield from Recursion(workspace, members).solve(predicate, demand)
        elif predicate in definitions.operators:
            from plp.grounding.metric.solving import solve_operator

            yield from solve_operator(workspace, definitions.operators[predicate], demand)
        else:
            yield from derive(workspace, predicate, demand)
