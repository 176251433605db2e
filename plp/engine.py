"""A program and its facts, grounded as far as the questions so far have needed."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from coalesce.arrays import Ints
from coalesce.errors import InputError, LimitError, counted, notify
from coalesce.facts import FactTable
from plp.grounding.faults import ExplosionError
from plp.grounding.grounder import Grounder
from plp.grounding.lineage import FALSE
from plp.grounding.store import Store
from plp.grounding.workspace import Workspace, Workspaces
from plp.inference.conditions import Conditions, split_conditions
from plp.inference.nesting import deepest_proof
from plp.inputs import gather_facts
from plp.models import Model, ModelPredicate
from rewriting.core import VIOLATION, Core, calls, literal_constants
from rewriting.depth import limit_depth
from rewriting.lowering import Lowered
from rewriting.model import Goal
from rewriting.queries import Query

if TYPE_CHECKING:
    from plp.grounding.metric.repetition import Frame

# About 3 GB of lineage and tables. More facts, or a larger --memory, raise it.
_MOST_INSTANCES = 20_000_000
_INSTANCES_PER_FACT = 12
_BYTES_PER_INSTANCE = 150
_DEPTHS_TRIED = 6
_MOST_FRAMES = 6

Atoms = tuple[list[Ints], Ints]  # encoded arguments, and literals


@dataclass(frozen=True)
class Ground:
    """The lineage of some questions. Its grounder still knows their clauses."""

    grounder: Grounder
    answers: list[Atoms]  # for each query
    evidence: Sequence[Query]
    observed: Ints  # for each piece of evidence, the literal that must hold
    violations: Ints  # literals that must not hold
    frames: "Sequence[Frame | None]" = ()  # for each query, if its timeline repeats; the answers end with one period

    @property
    def required(self) -> Ints:
        return np.concatenate([self.observed, self.violations ^ 1])


class Engine:
    def __init__(
        self,
        tables: Sequence[FactTable],
        lowered: Lowered,
        *,
        per_binding: bool,
        policy: str | None,
        memory: int | None,
        models: Mapping[str, Model] | None = None,
    ) -> None:
        self.lowered, self.per_binding, self.memory = lowered, per_binding, memory
        self.facts, self.stated = gather_facts(tables, lowered, policy)
        self.models = models or {}
        if lowered.horizon:
            from plp.horizon import with_working_window

            self.lowered = with_working_window(lowered, self.facts, self.stated)
        self.most_instances = max(
            _MOST_INSTANCES, _INSTANCES_PER_FACT * len(self.facts), (memory or 0) // _BYTES_PER_INSTANCE
        )
        self._grounders: dict[bool, Grounder] = {}  # by whether they keep proofs
        self._conditions: tuple[Grounder, tuple[Goal, ...], Conditions] | None = None

    @cached_property
    def store(self) -> Store:
        clauses = self.lowered.core.clauses
        constants = (value for c in clauses for literal in (c.head, *c.body) for value in literal_constants(literal))
        names = [value for value in constants if isinstance(value, str)]
        store, lowered = Store(self.facts, self.stated, self.lowered.core.temporal, names, self.memory), self.lowered
        store.models = {
            model: ModelPredicate(
                model, self.models[model.name], [i for p, i in lowered.positions if p == model], lowered.timeline
            )
            for model in lowered.core.models
        }
        return store

    def load(self) -> None:
        """Put the facts that the rules use into the database now, so that no question pays for it."""
        for predicate in {
            call.predicate: None for clause in self.lowered.core.clauses for call, _ in calls(clause.body)
        }:
            if self.store.has_facts(predicate):
                self.store.table(predicate)

    def report_facts_outside_table(self) -> None:
        """For the commands that work on the fact table alone."""
        if self.stated:
            verb = "is" if len(self.stated) == 1 else "are"
            problem = f"{counted(len(self.stated), 'fact')} in rule files {verb} left out, this one first"
            notify(f"{problem}: a fact table has room only for a subject and an object", self.stated[0].place)

    def program_for(self, queries: Sequence[Query], evidence: Sequence[Query], depth: int | None) -> tuple[Core, bool]:
        """The whole program that answers these queries, and whether the depth changed it."""
        core = reduce(Core.__add__, (query.core for query in (*queries, *evidence)), self.lowered.core)
        answers, observed = ([query.answer for query in group] for group in (queries, evidence))
        limited = None if depth is None else limit_depth(core, depth, answers, observed)
        return limited or core, limited is not None

    @contextmanager
    def ground(
        self,
        queries: Sequence[Query],
        evidence: Sequence[Query],
        depth: int | None = None,
        workspace: Workspaces | None = None,
        *,
        proofs: bool = True,
    ) -> Iterator[Ground]:
        """A depth that cuts, or another kind of workspace, gets a grounder of its own.

        Without `proofs`, what metric rules derive from certain facts no longer leads back to them.
        """
        core, is_cut = self.program_for(queries, evidence, depth) if depth is not None or workspace else (None, False)
        try:
            with ExitStack() as stack:
                grounder = stack.enter_context(
                    self._own_grounder(core, self.most_instances, workspace or Workspace)
                    if core and (is_cut or workspace)
                    else self._shared_grounder(queries, evidence, proofs)
                )
                grounder.workspace.keeps_proofs = proofs
                ground = _ground(grounder, queries, evidence)
                if grounder.workspace.patterns:
                    ground = self._written_out(ground, queries, stack)
                if self.lowered.horizon:
                    from plp.horizon import cut_to_horizon

                    ground = replace(ground, answers=cut_to_horizon(self.lowered, queries, ground.answers))
                if is_cut and depth is not None:
                    self.report_cut(queries, depth, grounder.workspace.spent)
                yield ground
        except ExplosionError as error:
            raise LimitError(f"{error}\n{self._advice(queries, evidence, depth)}") from None

    def conditions(self, ground: Ground) -> Conditions:
        """Raises ImpossibleError where it is plain that they cannot hold."""
        key = ground.grounder, tuple(query.goal for query in ground.evidence)
        if self._conditions is None or self._conditions[:2] != key:
            self._conditions = *key, split_conditions(self.store.lineage, ground.required)
        return self._conditions[2]

    def _written_out(self, ground: Ground, queries: Sequence[Query], stack: ExitStack) -> Ground:
        """Ground again with the periodic relations written out, until that is as far as the questions need."""
        from plp.grounding.metric.repetition import frame_for
        from plp.horizon import within

        evidence, proofs = ground.evidence, ground.grounder.workspace.keeps_proofs
        roots = [VIOLATION, *(query.answer for query in (*queries, *evidence))]
        for _ in range(_MOST_FRAMES):
            frame = frame_for(ground.grounder.workspace, roots)
            if frame is None:
                return ground
            if frame == ground.grounder.workspace.frame:
                frames = [frame if query.is_timeline and query.answer in frame.repeating else None for query in queries]
                answers = [within(a, f.first_periods) if f else a for a, f in zip(ground.answers, frames, strict=True)]
                return replace(ground, answers=answers, frames=frames)
            core, _ = self.program_for([frame.fold(query) for query in queries], evidence, None)
            grounder = stack.enter_context(self._own_grounder(core, self.most_instances))
            grounder.workspace.frame, grounder.workspace.keeps_proofs = frame, proofs
            ground = _ground(grounder, queries, evidence)
        raise LimitError("the periodic relations here settle into no common pattern; give --horizon A B")

    @contextmanager
    def _shared_grounder(self, queries: Sequence[Query], evidence: Sequence[Query], proofs: bool) -> Iterator[Grounder]:
        core = self.lowered.core
        kind = proofs or not (core.operators or core.merged)
        if kind not in self._grounders:
            self._grounders[kind] = Grounder(self.store, core, self.most_instances)
        grounder = self._grounders[kind]
        try:
            with grounder.extended(reduce(Core.__add__, (query.core for query in (*queries, *evidence)), Core())):
                yield grounder
        finally:
            if grounder.is_broken:
                del self._grounders[kind]
                grounder.close()

    @contextmanager
    def _own_grounder(self, core: Core, most_instances: int, workspace: Workspaces = Workspace) -> Iterator[Grounder]:
        grounder = Grounder(self.store, core, most_instances, workspace)
        try:
            yield grounder
        finally:
            grounder.close()

    def report_cut(self, queries: Sequence[Query], depth: int, instances: int) -> None:
        """Rules may allow deep proofs that these facts do not have; look, if that costs little."""
        with (
            suppress(LimitError, InputError),
            self._own_grounder(self.program_for(queries, (), None)[0], min(instances + 50_000, 500_000)) as grounder,
        ):
            grounder.workspace.most_computing_rounds = 2 * depth + 4  # demands go down, and then atoms come up
            roots = np.concatenate([grounder.atoms(query.answer)[1] for query in queries])
            if deepest_proof(grounder.lineage, roots) <= depth:
                return
        notify(f"--depth {depth} cut deeper proofs: answers are exact for the bounded program, and may be lower for it")

    def _advice(self, queries: Sequence[Query], evidence: Sequence[Query], asked: int | None) -> str:
        """Find a depth that works by trying it, with room to spare for counting."""
        works = None
        with suppress(ExplosionError):
            for depth in range(1, min(asked or _DEPTHS_TRIED + 1, _DEPTHS_TRIED + 1)):
                with suppress(InputError):
                    core, is_cut = self.program_for(queries, evidence, depth)
                    if not is_cut:
                        break
                    with self._own_grounder(core, self.most_instances // (200 if works else 1)) as grounder:
                        _ground(grounder, queries, evidence)
                    works = depth
        narrower = "ask a narrower goal, leave out rules, or raise the limit with a larger --memory"
        return f"--depth {works} works; or {narrower}" if works else f"No --depth helps: {narrower}"


def _ground(grounder: Grounder, queries: Sequence[Query], evidence: Sequence[Query]) -> Ground:
    violations = grounder.violations()
    observed = np.array([next(iter(grounder.atoms(query.answer)[1]), FALSE) for query in evidence], np.int32)
    return Ground(grounder, [grounder.atoms(query.answer) for query in queries], evidence, observed, violations)
