"""Reading a rule file as an order for a graph: targets to meet, and constraints to keep or break."""

from dataclasses import dataclass, replace

from coalesce import allen
from coalesce.errors import InputError, notify
from plp.generation.problem import Target
from plp.learning.scoring.plain import PlainRule, as_plain, conjuncts, is_inequality, skeleton
from rewriting.model import TRUE, And, Atom, Body, Const, Not, Or, Program, Rule, Var
from rewriting.normalize import BUILTINS, branches
from rewriting.signatures import with_at_signs
from rewriting.spelling import Spelling
from rewriting.walk import atoms, map_atoms, nested, required_atoms, rule_atoms, variables

_ROUNDED = 0.05  # how far a written confidence may be from its support's share without comment


@dataclass(frozen=True)
class Constraint:
    rule: Rule
    # The graph that its binary atoms draw, the positive ones first. None if they have constants that no table holds.
    pattern: PlainRule | None
    positives: int
    has_tests: bool  # whether it asks more than that its atoms match and some entities differ

    @property
    def forbidden(self) -> PlainRule | None:
        """Facts that one rule joins share a time, so `one at a time` must be met as `one ever`."""
        if self.pattern is None or not 0 < self.positives == len(self.pattern.body):
            return None
        return self.pattern if self.pattern.differing or not self.has_tests else None

    @property
    def writes_times(self) -> bool:
        return any(not node.is_aggregate for node in nested(self.rule.body)) or (
            self.has_tests and any(atom.time is not None for atom in atoms(self.rule.body))
        )


@dataclass(frozen=True)
class Order:
    rules: list[Rule]  # those of the targets
    targets: list[Target]
    constraints: list[Constraint]

    @staticmethod
    def of(program: Program, body_support: int | None) -> "Order":
        if program.foreign:
            raise program.foreign[0].cause
        if not program.rules:
            raise InputError("there are no rules to generate a graph from")
        spelling = Spelling(())
        rules = [_respelt(rule, spelling) for rule in sorted(program.rules, key=lambda rule: rule.is_constraint)]
        horn = [rule for rule in rules if not rule.is_constraint]
        relations = {atom.relation for rule in horn for atom in rule_atoms(rule)}
        constraints = [_constraint(way, relations) for rule in rules if rule.is_constraint for way in _ways(rule)]
        return Order(horn, [_target(rule, body_support) for rule in horn], constraints)


def _respelt(rule: Rule, spelling: Spelling) -> Rule:
    """With one spelling for each relation, and trailing times written with `@`."""

    def respell(atom: Atom) -> Atom:
        spelling.learn(atom.relation)
        return replace(atom, relation=spelling.match(atom.relation) or atom.relation)

    return map_atoms(with_at_signs(rule), respell)


def _target(rule: Rule, default_body_support: int | None) -> Target:
    if rule.body == TRUE:
        raise InputError("this is a fact: generate takes only Horn rules and constraints", rule.place)
    plain = as_plain(rule)
    if plain is None:
        raise InputError(
            "generate takes constraints, and Horn rules: atoms of two arguments without written times, perhaps"
            " `X \\= Y`, and a head whose variables are in the body",
            rule.place,
        )
    body_support, support = _count(rule, "body_support", least=1), _count(rule, "support", least=0)
    if body_support is None:
        if default_body_support is None:
            raise InputError(
                "this rule has no body support: end its line with `% body_support=100`, or give --body-support",
                rule.place,
            )
        body_support, support = default_body_support, None
    confidence = _confidence(rule)
    if support is None:
        return Target(plain, body_support, round(confidence * body_support))
    if support > body_support:
        raise InputError(f"the support {support} is more than the body support {body_support}", rule.place)
    # A miner's file may give another of its measures as the probability.
    is_explained = rule.heads[0].probability is None or confidence in rule.notes.values()
    if abs(confidence - support / body_support) > _ROUNDED and not is_explained:
        notify(f"aiming at support={support} of {body_support}, and not at the confidence {confidence}", rule.place)
    return Target(plain, body_support, support)


def _count(rule: Rule, name: str, least: int) -> int | None:
    value = rule.notes.get(name)
    if value is not None and (isinstance(value, str) or not float(value).is_integer() or value < least):
        raise InputError(f"{name} must be a whole number of {least} or more, not {value}", rule.place)
    return None if value is None else int(value)


def _confidence(rule: Rule) -> float:
    match rule.heads[0].probability:
        case None:
            return 1.0
        case Const(int() | float() as value) if 0 <= value <= 1:
            return value
    raise InputError("the confidence must be a number from 0 to 1", rule.place)


def _ways(constraint: Rule) -> list[Rule]:
    """A constraint for each choice among alternative atoms. Alternative comparisons stay together."""
    if not any(isinstance(part, Or) and any(atoms(part)) for part in conjuncts(constraint.body)):
        return [constraint]
    return [replace(constraint, body=And(branch)) for branch in branches(constraint.body)]


def _constraint(rule: Rule, relations: set[str]) -> Constraint:
    def is_relation(part: Body) -> bool:
        if not isinstance(part, Atom) or len(part.args) != 2:
            return False
        is_builtin = part.predicate in BUILTINS or allen.comparisons(part.relation) is not None
        return part.time is not None or part.relation in relations or not is_builtin

    parts = list(conjuncts(rule.body))
    positive = [atom for atom in required_atoms(rule.body) if is_relation(atom)]
    negated = [atom for part in parts if isinstance(part, Not) for atom in atoms(part) if is_relation(atom)]
    entities = {term for atom in positive for term in atom.args if isinstance(term, Var)}
    inequalities = [part for part in parts if is_inequality(part) and entities.issuperset(variables(part))]
    times = [term for atom in positive if atom.time is not None for term in variables(replace(atom, args=()))]
    named = [time for time in times if time.name != "_"]
    has_tests = len(positive) + len(inequalities) < len(parts) or len(set(named)) < len(named)
    has_tests |= not set(positive) <= set(parts)
    pattern = skeleton(None, positive + negated, inequalities) if positive else None
    return Constraint(rule, pattern, len(positive), has_tests)
