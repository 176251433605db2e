"""The engines of one knowledge base: one for each way of reading its program that has been asked for."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from coalesce.errors import InputError
from coalesce.facts import FactTable
from coalesce.policies import POLICIES
from plp.arguments import check_choice
from plp.engine import Engine
from plp.inputs import Inputs
from plp.questions import Time, two_times
from rewriting.checks import unknown_atoms
from rewriting.coalescing_rules import rules_for_coalescing
from rewriting.lowering import Lowered, Vocabulary, goal_as_rule, is_fact, lower
from rewriting.model import Goal, Predicate, Program, Rule, Term
from rewriting.normalize import BUILTINS, normalize
from rewriting.signatures import without_times
from rewriting.walk import rule_atoms
from translators.facts.folders import is_benchmark_folder, read_splits

RULE_CHOICES = ("instance", "binding")


@dataclass(frozen=True)
class Reading:
    rule_choice: str = "instance"
    coalesce: str | None = None
    horizon: tuple[Term, Term] | None = None

    def __post_init__(self) -> None:
        check_choice("rule_choice", self.rule_choice, RULE_CHOICES)
        check_choice("coalesce", self.coalesce, POLICIES)

    def but(self, rule_choice: str | None, coalesce: str | None, horizon: Sequence[Time] | None = None) -> "Reading":
        ends = self.horizon if horizon is None else two_times("horizon", horizon)
        return Reading(rule_choice or self.rule_choice, coalesce or self.coalesce, ends)


class Engines:
    def __init__(self, inputs: Inputs, memory: int | None) -> None:
        self._inputs, self._memory = inputs, memory
        self._vocabulary = replace(inputs.vocabulary(), models=frozenset(inputs.models))
        self._engines: dict[tuple[Reading, Hashable], Engine] = {}

    def get(self, reading: Reading, goals: Sequence[Goal] = ()) -> Engine:
        if (reading, None) not in self._engines:
            self._engines[reading, None] = self.build(reading, self._lower(reading, quietly=bool(self._engines)))
        engine = self._engines[reading, None]
        lowered = engine.lowered
        asked = [lowered.resolve(lowered.respell(normalize(goal_as_rule(goal)))) for goal in goals]
        if not (
            _needs_finer_steps(lowered, goals)
            or unknown_atoms(asked, lowered.signatures)
            or _types_arguments(lowered, asked)
        ):
            return engine
        # A goal can show that arguments are times, by omitting them or by how it uses them. It may have more decimals.
        lowered = self._lower(reading, goals=goals, quietly=True)
        variant = _variant(lowered)
        if variant == _variant(engine.lowered):
            return engine
        if (reading, variant) not in self._engines:
            self._engines[reading, variant] = self.build(reading, lowered)
        return self._engines[reading, variant]

    def for_export(self, reading: Reading, goals: Sequence[Goal], *, coalescing_rules: bool) -> Engine:
        """Without a fact table, rules are temporalized for the dated one that they are meant to meet."""
        vocabulary = self._vocabulary
        if self._inputs.tables or self._inputs.program.blocks or not (assumed := self._relations_left_to_a_table()):
            engine = self.get(reading, goals)
        else:
            vocabulary = Vocabulary(assumed, assumed, models=vocabulary.models)
            engine = self.build(reading, self._lower(reading, goals=goals, vocabulary=vocabulary, quietly=False))
        if not coalescing_rules:
            return engine
        stated = {Predicate(name, 2) for name in vocabulary.dated} | {
            without_times(f.predicate) for f in engine.lowered.facts
        }
        extra = Program(rules_for_coalescing(stated & engine.lowered.signatures.temporal))
        return self.build(reading, self._lower(reading, goals=goals, vocabulary=vocabulary, extra=extra, quietly=True))

    def _relations_left_to_a_table(self) -> frozenset[str]:
        """Every relation of two arguments; but if the rule files have facts of their own, only the undefined ones."""
        rules = self._inputs.program.rules
        used = [
            atom for rule in rules if not is_fact(rule) for atom in rule_atoms(normalize(rule)) if len(atom.args) == 2
        ]
        defined = {head.atom.relation for rule in rules for head in rule.heads} if any(map(is_fact, rules)) else set()
        taken = {name.casefold() for name in (*defined, *self._vocabulary.models)}
        names = {atom.relation.casefold(): atom.relation for atom in reversed(used) if atom.predicate not in BUILTINS}
        return frozenset(name for key, name in names.items() if key not in taken)

    def training_facts(self, reading: Reading) -> tuple[FactTable, FactTable | None]:
        """A benchmark folder's train and valid splits, or else all the facts."""
        folders = [s for s in self._inputs.sources if isinstance(s, str | os.PathLike) and is_benchmark_folder(s)]
        if not folders:
            engine = self.facts_only(reading)
            engine.report_facts_outside_table()
            return discrete_facts(engine, "learn"), None
        if len(self._inputs.tables) > 1:
            raise InputError("learn takes a benchmark folder on its own, since it keeps the folder's splits apart")
        splits = read_splits(folders[0], self._inputs.options)
        timeline = self._inputs.granularity or splits.train.timeline
        return splits.train.on(timeline), splits.valid and splits.valid.on(timeline)

    def facts_only(self, reading: Reading) -> Engine:
        """An engine for reading the facts, which need not wait for thousands of rules to be temporalized."""
        if (reading, None) in self._engines:
            return self._engines[reading, None]
        program = self._inputs.program
        program = replace(program, rules=tuple(filter(is_fact, program.rules)), queries=(), evidence=())
        return self.build(reading, lower(program, self._vocabulary, granularity=self._inputs.granularity))

    def build(self, reading: Reading, lowered: Lowered) -> Engine:
        per_binding = reading.rule_choice == "binding"
        tables, models = self._inputs.tables, self._inputs.models
        return Engine(
            tables, lowered, per_binding=per_binding, policy=reading.coalesce, memory=self._memory, models=models
        )

    def _lower(
        self,
        reading: Reading,
        *,
        quietly: bool,
        goals: Sequence[Goal] = (),
        vocabulary: Vocabulary | None = None,
        extra: Program | None = None,
    ) -> Lowered:
        program = self._inputs.program
        if program.foreign:
            raise program.foreign[0].cause
        return lower(
            replace(program + (extra or Program()), horizon=reading.horizon or program.horizon),
            vocabulary or self._vocabulary,
            granularity=self._inputs.granularity,
            per_binding=reading.rule_choice == "binding",
            goals=goals,
            quietly=quietly,
        )


def discrete_facts(engine: Engine, command: str) -> FactTable:
    if engine.facts.timeline.dense:
        raise InputError(f"{command} counts the steps between facts, so it needs --timeline discrete")
    return engine.facts


def _variant(lowered: Lowered) -> Hashable:
    return lowered.signatures.temporal | lowered.core.models, lowered.timeline, lowered.positions, lowered.lengths


def _types_arguments(lowered: Lowered, goals: Sequence[Rule]) -> bool:
    """Whether the goals take an argument for a time, or a length of time, that the rules do not."""
    if not lowered.timeline.has_dates:
        return False
    typed = lowered.typed_by(goals)
    return (typed.positions, typed.lengths) != (lowered.positions, lowered.lengths)


def _needs_finer_steps(lowered: Lowered, goals: Sequence[Goal]) -> bool:
    if not lowered.timeline.dense:
        return False
    from rewriting.metric.dense import scale_of

    return scale_of(map(goal_as_rule, goals)) > lowered.timeline.scale
