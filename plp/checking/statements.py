"""A program as statements about graphs: wherever this matches, one of those matches too."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from coalesce.errors import InputError, counted, notify
from coalesce.timeline import UNITS, Timeline, common_timeline
from plp.checking.counting import with_copies
from plp.checking.values import untranslatable
from plp.grounding.distances import Distances, implied_bounds
from rewriting.core import VIOLATION, Absent, Call, Clause, Core, Literal, calls, is_internal
from rewriting.lowering import Lowered, Vocabulary, is_fact, lower
from rewriting.model import Compare, Const, Duration, Program, Rule, Var
from rewriting.ordering import bound_by, order_body
from rewriting.timelines import written_units
from rewriting.walk import leaves, nested, rule_atoms, subterms, terms

Pattern = tuple[Literal, ...]  # in an order in which it can be matched; only comparisons are negated in it
_MOMENT = Var("T#moment")


@dataclass(frozen=True, eq=False)
class Case:
    """One alternative of a rule's body."""

    premise: Pattern
    exceptions: tuple[Pattern, ...]  # what the body negates
    head: Call | None  # None in a constraint
    conclusion: Pattern | None
    looks_ahead: bool  # the head begins no earlier than any atom of the premise, and nothing is negated


@dataclass(frozen=True, eq=False)
class Statement:
    rule: Rule
    clauses: tuple[Clause, ...]
    cases: tuple[Case, ...]
    obstacle: str | None  # what keeps it from being translated, in which case it has no cases


def statements_of(program: Program, granularity: str | None, *, sometime: bool) -> tuple[list[Statement], Lowered]:
    """One for each rule. With `sometime`, a head is an event at one point of its window."""
    if program.foreign:
        raise program.foreign[0].cause
    if program.dense:
        raise InputError("check reasons about discrete time, and these rules are for a dense timeline")
    rules = [rule for rule in program.rules if not is_fact(rule) and rule.heads[0].probability not in _NEVER]
    facts = [rule for rule in program.rules if is_fact(rule)]
    certain = [rule for rule in facts if rule.heads[0].probability in (None, Const(1), Const(1.0))]
    if left_out := len(program.rules) - len(rules) - len(certain):
        notify(f"left out {counted(left_out, 'line')}: uncertain facts, and rules of probability 0, need not hold")
    if program.blocks:
        notify("left out the facts of a data file: plp debug checks facts")
    if program.evidence:
        notify("left out the evidence: to check it, write it as a fact or a constraint", program.evidence[0].place)
    if not rules:
        raise InputError("there are no rules to check")
    plain = [with_copies(_certain(rule)) for rule in rules]
    # `at` alone does not make a relation temporal, but a rule that writes it is meant for dated facts.
    dated = {atom.predicate for rule in plain for atom in rule_atoms(rule) if atom.time is not None}
    prepared = replace(
        program, rules=(*certain, *plain), queries=(), evidence=(), blocks=(), temporal=program.temporal | dated
    )
    lowered = lower(prepared, Vocabulary(), granularity=_timeline(program, granularity), quietly=True)
    written = {head.atom.relation for rule in rules for head in rule.heads}
    for name in sorted(written):
        if (same := lowered.spelling.match(name)) in written - {name}:
            notify(f"{name} and {same} are checked as one relation, which they are beside a fact table")
    clauses = defaultdict(list)
    for clause in lowered.core.clauses:
        clauses[id(clause.origin)].append(clause)
    pairs = zip(rules, plain, strict=True)
    return [_statement(rule, own, clauses[id(own)], lowered.core, sometime) for rule, own in pairs], lowered


_NEVER = (Const(0), Const(0.0))


def _certain(rule: Rule) -> Rule:
    return replace(rule, heads=(replace(rule.heads[0], probability=None),)) if len(rule.heads) == 1 else rule


def _timeline(program: Program, granularity: str | None) -> Timeline:
    """Without facts, it is as fine as the finest date or duration in the rules."""
    if unit := next((unit for unit in UNITS if unit == granularity), None):
        return replace(program.timeline or Timeline(), unit=unit, inferred=False)
    leaf_terms = (t for r in program.rules for leaf in (*rule_atoms(r), *leaves(r.body)) for t in terms(leaf))
    ranges = (node.range for rule in program.rules for node in nested(rule.body) if node.range)
    units = {part.unit for term in (*leaf_terms, *ranges) for part in subterms(term) if isinstance(part, Duration)}
    return program.timeline or common_timeline([Timeline(unit) for unit in {*units, *written_units(program.rules)}])


def _statement(rule: Rule, plain: Rule, clauses: Sequence[Clause], core: Core, sometime: bool) -> Statement:
    obstacle = next(_obstacles(plain, clauses), None)
    cases = () if obstacle else tuple(_case(clause, core, sometime) for clause in clauses)
    return Statement(rule, tuple(clauses), cases, obstacle)


def _obstacles(rule: Rule, clauses: Sequence[Clause]) -> Iterator[str]:
    yield from (node.name for node in nested(rule.body))
    if len(rule.heads) > 1:
        yield "several heads"
    yield from ("exists" for atom in rule_atoms(rule) if atom.predicate == ("exists", 1))
    for clause in clauses:
        if any(is_internal(call.predicate) for call, _ in calls(clause.body)):
            yield "negation over time"
        for exception in filter(_is_exception, clause.body):
            if isinstance(exception, Absent) and any(map(_is_exception, exception.body)):
                yield "a negation inside another"
        yield from filter(None, map(untranslatable, _flattened(clause.body)))


def _flattened(body: Sequence[Literal]) -> Iterator[Literal]:
    for literal in body:
        yield from _flattened(literal.body) if isinstance(literal, Absent) else [literal]


def _is_exception(literal: Literal) -> bool:
    return isinstance(literal, Absent) and any(calls(literal.body))


def _case(clause: Clause, core: Core, sometime: bool) -> Case:
    premise = _ordered([literal for literal in clause.body if not _is_exception(literal)], ())
    negated = [literal.body for literal in clause.body if isinstance(literal, Absent) and _is_exception(literal)]
    exceptions = tuple(_ordered(body, bound_by(premise)) for body in negated)
    head = clause.head
    if head.predicate == VIOLATION:
        return Case(premise, exceptions, None, None, False)
    if head.predicate not in core.temporal:
        return Case(premise, exceptions, head, (head,), False)
    conclusion: Pattern = (head,)
    written = clause.origin is not None and clause.origin.heads[0].atom.time is not None
    if sometime and written:
        event = replace(head, args=(*head.args[:-2], _MOMENT, _MOMENT))
        conclusion = event, Compare("=<", head.args[-2], _MOMENT), Compare("=<", _MOMENT, head.args[-1])
    distances = Distances(implied_bounds(premise))
    begins = [call.args[-2] for call, _ in calls(premise) if call.predicate in core.temporal]
    looks_ahead = not exceptions and all(distances.most(begin, head.args[-2]) <= 0 for begin in begins)
    return Case(premise, exceptions, head, conclusion, looks_ahead)


def _ordered(body: Sequence[Literal], given: Sequence[Var]) -> Pattern:
    return tuple(order_body(tuple(body), given, {}))
