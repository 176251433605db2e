"""The passes in order: from the user's program, and what is known of the facts, to the temporalized program."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coalesce.errors import InputError
from coalesce.timeline import Timeline
from rewriting.bodies import simple_arguments, span_of
from rewriting.checks import (
    check_models,
    report_lone_negations,
    report_rule_choice,
    report_unknown_relations,
    report_untied_atoms,
)
from rewriting.core import Core, Fact, Value, Window
from rewriting.dependencies import Dependencies
from rewriting.model import (
    TRUE,
    At,
    Atom,
    Const,
    Goal,
    Head,
    Interval,
    Op,
    Predicate,
    Program,
    Rule,
)
from rewriting.normalize import BUILTINS, expand_builtins, normalize
from rewriting.ordering import check_safety
from rewriting.probability import constant_probability
from rewriting.signatures import Signatures, infer_signatures, with_times, without_times
from rewriting.spelling import Spelling
from rewriting.stated import StatedFacts
from rewriting.temporalize import temporalize
from rewriting.ticks import TickWriter
from rewriting.time_types import Position, TimeTypes, time_positions, time_types
from rewriting.timelines import choose_timeline, horizon_in_ticks
from rewriting.units import check_table_positions, length_positions, with_lengths
from rewriting.walk import atoms, map_atoms, nested, term_variables, terms


@dataclass(frozen=True)
class Vocabulary:
    """What the passes need to know of the fact table."""

    relations: frozenset[str] = frozenset()
    dated: frozenset[str] = frozenset()
    timeline: Timeline | None = None  # None where there is no table
    models: frozenset[str] = frozenset()  # relations of any arity that Python callables score


@dataclass(frozen=True)
class Lowered:
    """A temporalized program, with what it takes to lower goals against it."""

    core: Core
    facts: Sequence[Fact]
    timeline: Timeline
    signatures: Signatures
    positions: frozenset[Position]
    spelling: Spelling
    names: Iterator[int] = field(default_factory=lambda: itertools.count(1))
    horizon: Window | None = None  # answers are cut to it
    opens_by_a_tick: bool = False
    lengths: frozenset[Position] = frozenset()  # known only where a length needs a unit

    def prepare(self, rule: Rule) -> tuple[Rule, TimeTypes]:
        """A rule as `temporalize` takes it."""
        return self.in_ticks(self.resolve(self.respell(normalize(rule))))

    def typed_by(self, rules: Sequence[Rule], facts: Sequence[Rule] = ()) -> "Lowered":
        """With the arguments that these resolved rules show to hold points or lengths as well."""
        defined, by_use = self.signatures.defined, self.timeline.has_dates
        positions = time_positions(rules, defined, self.positions, by_use=by_use)
        if not self.timeline.needs_units:
            return replace(self, positions=positions)
        lengths = length_positions(rules, facts, positions, self.lengths, defined)
        return replace(self, positions=positions, lengths=lengths)

    def ends_in_times(self, predicate: Predicate) -> bool:
        """Also where its rules write the two times out, so that nothing made it temporal."""
        ends = [(predicate, predicate.arity - back) for back in (1, 2)]
        return predicate in self.core.temporal or (predicate.arity > 2 and self.positions.issuperset(ends))

    def holds_ticks(self, predicate: Predicate, index: int) -> bool:
        """Whether this ordinary argument is a time that reads differently as a tick."""
        if not self.timeline.has_dates:
            return False
        return (without_times(predicate) if predicate in self.core.temporal else predicate, index) in self.positions

    def respell(self, rule: Rule) -> Rule:
        return _respell(rule, self.spelling)

    def resolve(self, rule: Rule) -> Rule:
        return expand_builtins(map_atoms(rule, self.signatures.fold_times), self.signatures.defined)

    def in_ticks(self, rule: Rule) -> tuple[Rule, TimeTypes]:
        types = time_types(rule, self.positions, by_use=self.timeline.has_dates)
        if self.timeline.needs_units:
            types = with_lengths(rule, types, self.lengths)
        if self.timeline.dense:
            from rewriting.metric.dense import check_no_intervals

            check_no_intervals(rule)
        rule = self.writer(rule, types).rule(rule)
        if any(nested(rule.body)):
            from rewriting.metric.ranges import resolve_ranges

            rule = replace(rule, body=resolve_ranges(rule.body, self.timeline, rule.in_ticks))
        return rule, types

    def writer(self, rule: Rule, types: TimeTypes) -> TickWriter:
        return TickWriter(
            self.timeline,
            rule.in_ticks,
            types,
            rule.place,
            positions=self.positions,
            lengths=self.lengths,
            opens_by_a_tick=self.opens_by_a_tick,
        )


def goal_as_rule(goal: Goal) -> Rule:
    return Rule((Head(Atom("false")),), goal.body, goal.place, goal.text, in_ticks=goal.in_ticks)


def asks_for_binding(rule: Rule) -> bool:
    return rule.per_binding or rule.notes.get("choice") == "binding"


def is_fact(rule: Rule) -> bool:
    if rule.body != TRUE or len(rule.heads) > 1 or rule.is_constraint:
        return False
    head = rule.heads[0]
    parts = terms(head.atom)
    computed = any(isinstance(part, Op) and part != Op("-", (Const("inf"),)) for part in parts)
    return not (computed or term_variables(*parts) or (head.probability and term_variables(head.probability)))


def lower(
    program: Program,
    vocabulary: Vocabulary,
    *,
    granularity: Timeline | None = None,
    per_binding: bool = False,
    goals: Sequence[Goal] = (),
    quietly: bool = False,
) -> Lowered:
    """`goals` matter because a goal, too, can show that a relation's last two arguments are times."""
    spelling = _spelling(program, vocabulary)
    stated = [_respell(rule, spelling) for rule in program.rules if is_fact(rule)]
    origins = [rule for rule in program.rules if not is_fact(rule)]
    rules = [normalize(_respell(rule, spelling)) for rule in origins]
    questions = [normalize(_respell(goal_as_rule(g), spelling)) for g in (*program.queries, *program.evidence, *goals)]
    declared = {Predicate(name, 2) for name in vocabulary.dated}
    declared |= {Predicate(spelling.match(name) or name, arity) for name, arity in program.temporal}
    blocks = tuple(replace(b, relation=spelling.match(b.relation) or b.relation) for b in program.blocks)
    in_blocks = {Predicate(block.relation, len(block.arguments)) for block in blocks}
    used = [atom for rule in (*rules, *questions) for atom in atoms(rule.body)]
    models = frozenset(atom.predicate for atom in used if atom.relation in vocabulary.models)
    check_models(vocabulary.models, vocabulary.relations, [*stated, *rules])
    signatures = infer_signatures(
        rules,
        [fact.heads[0].atom for fact in stated],
        {Predicate(name, 2) for name in vocabulary.relations} | models | in_blocks,
        declared | in_blocks,
        [atom for question in questions for atom in atoms(question.body)],
    )
    signatures = replace(signatures, models=models)
    lowered = Lowered(Core(), (), Timeline(), signatures, frozenset(), spelling, opens_by_a_tick=program.dense is False)
    rules = [lowered.resolve(rule) for rule in rules]
    stated = [map_atoms(fact, signatures.fold_times) for fact in stated]
    timeline = choose_timeline(program, vocabulary.timeline, granularity, [*rules, *stated], questions)
    questions = [lowered.resolve(goal) for goal in questions]
    lowered = replace(lowered, timeline=timeline).typed_by([*rules, *questions], stated)
    if timeline.has_dates:
        check_table_positions([*rules, *questions], vocabulary.relations, timeline, lowered.positions, lowered.lengths)

    parts = [Core(temporal=frozenset(map(with_times, signatures.temporal)))]
    for rule, origin in zip(rules, origins, strict=True):
        timed, types = lowered.in_ticks(rule)
        shares = per_binding or asks_for_binding(rule) or signatures.chooses_per_binding(rule)
        parts.append(temporalize(timed, origin, signatures, lowered.names, types.points if shares else None))
    core = replace(Core.of_all(parts), models=models)
    if core.operators or timeline.dense:
        core = replace(core, merged=core.merged | _without_intervals(core, signatures, timeline))
    if any(operator.kind == "exists" for operator in core.operators):
        from rewriting.metric.existentials import check_weakly_acyclic

        check_weakly_acyclic(rules, signatures.defined)
    for clause in core.clauses if models else ():
        check_safety(clause, core.inputs())
    Dependencies(core).check_stratified()
    if not quietly:
        report_unknown_relations(rules, signatures)
        report_untied_atoms(rules, signatures)
        report_lone_negations(rules, signatures)
        report_rule_choice([] if per_binding else [rule for rule in rules if not asks_for_binding(rule)], signatures)
    return replace(
        lowered,
        core=core,
        facts=StatedFacts(tuple(_facts(stated, lowered)), [block.on(timeline) for block in blocks]),
        horizon=program.horizon and horizon_in_ticks(*program.horizon, timeline),
    )


def check_has_no_operators(lowered: Lowered, goals: Sequence[Goal], target: str) -> None:
    places = [operator.place for operator in lowered.core.operators]
    places += [node.place for goal in goals for node in nested(goal.body)]
    if places or lowered.timeline.dense:
        construct = "metric operators, aggregates or existentials" if places else "a dense timeline"
        raise InputError(f"--to {target} cannot express {construct}; export to ProbLog", next(iter(places), None))


def _without_intervals(core: Core, signatures: Signatures, timeline: Timeline) -> frozenset[Predicate]:
    """On a dense timeline no body sees an interval, so only a choice per instance could tell."""
    per_instance = any(clause.probability for clause in core.clauses) or any(
        variable.name.startswith("B#") for choice in core.choices for variable in choice.key
    )
    hidden = signatures.temporal if timeline.dense and not per_instance else signatures.pointwise
    return frozenset(map(with_times, hidden)) & {clause.head.predicate for clause in core.clauses}


def _spelling(program: Program, vocabulary: Vocabulary) -> Spelling:
    """Facts decide how a relation is spelt. Without a table, heads do too: in ProbLog, `aB` and `ab` differ."""
    stated = {rule.heads[0].atom.relation for rule in program.rules if is_fact(rule)}
    stated |= {block.relation for block in program.blocks}
    heads = [head.atom.relation for rule in program.rules if not rule.is_constraint for head in rule.heads]
    if vocabulary.timeline is None and stated:
        return Spelling([*heads, *stated, *vocabulary.models])
    spelling = Spelling(vocabulary.relations | vocabulary.models | {block.relation for block in program.blocks})
    for name in (*heads, *(atom.relation for rule in program.rules for atom in atoms(rule.body))):
        spelling.learn(name)
    return spelling


def _respell(rule: Rule, spelling: Spelling) -> Rule:
    def respell(atom: Atom) -> Atom:
        name = atom.relation if atom.predicate in BUILTINS else spelling.match(atom.relation) or atom.relation
        return atom if name == atom.relation else replace(atom, relation=name)

    return map_atoms(rule, respell)


def _facts(stated: Sequence[Rule], lowered: Lowered) -> Iterator[Fact]:
    for rule in stated:
        head = rule.heads[0]
        atom = lowered.writer(rule, TimeTypes()).atom(head.atom)
        predicate, parts = atom.predicate, list(simple_arguments(atom))
        values: list[Value] = [part.value for part in parts if isinstance(part, Const)]
        if predicate in lowered.signatures.temporal:
            begin, end = _interval(atom)
            if begin > end:
                raise InputError("this fact ends before it begins", atom.place or rule.place)
            predicate, values = with_times(predicate), [*values, begin, end]
        yield Fact(predicate, tuple(values), constant_probability(head.probability, rule.place), rule.place)


def _interval(atom: Atom) -> tuple[float, float]:
    if not isinstance(atom.time, At | Interval):
        return -math.inf, math.inf
    ends = span_of(atom.time) if isinstance(atom.time, At) else (atom.time.begin, atom.time.end)
    values = [end.value for end in ends if isinstance(end, Const) and not isinstance(end.value, str)]
    if any(isinstance(value, float) and math.isfinite(value) for value in values):
        raise InputError("a time must be an integer or a date, unless you give --timeline dense", atom.place)
    return values[0], values[1]
