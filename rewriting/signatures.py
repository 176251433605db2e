"""Which relations are temporal, and which of those hold at time points without having intervals of their own."""

from collections.abc import Callable, Collection, Container, Iterable, Sequence
from dataclasses import dataclass, replace

from rewriting.model import At, Atom, Body, Compare, Interval, Nested, Not, Predicate, Rule
from rewriting.normalize import BUILTINS, Conjunct, branches, is_builtin
from rewriting.time_types import could_be_time
from rewriting.walk import atoms, map_atoms, rule_atoms


def without_times(predicate: Predicate) -> Predicate:
    return Predicate(predicate.name, predicate.arity - 2)


def with_times(predicate: Predicate) -> Predicate:
    return Predicate(predicate.name, predicate.arity + 2)


@dataclass(frozen=True)
class Signatures:
    """Arities here leave the times out."""

    defined: frozenset[Predicate]
    temporal: frozenset[Predicate]
    pointwise: frozenset[Predicate] = frozenset()  # negation over time or a metric operator shapes their intervals
    after_negation: frozenset[Predicate] = frozenset()  # they depend on one of those in any way
    models: frozenset[Predicate] = frozenset()  # they need all their arguments bound

    def fold_times(self, atom: Atom) -> Atom:
        """`r(S, O, B, E)` as `r(S, O)@[B, E]`, if r is temporal."""
        if atom.time is None and without_times(atom.predicate) in self.temporal:
            return replace(atom, args=atom.args[:-2], time=Interval(*atom.args[-2:]))
        return atom

    def is_untimed(self, conjunct: Conjunct) -> bool:
        """Whether it is a positive atom written without a time, or stands for one."""
        if isinstance(conjunct, Nested):
            inner = (part for branch in branches(conjunct.parts[0]) for part in branch)
            return conjunct.handle.time is None and (not conjunct.is_aggregate or any(map(self.is_untimed, inner)))
        return (
            isinstance(conjunct, Atom)
            and self.fold_times(conjunct).time is None
            and not is_builtin(conjunct, self.defined)
        )

    def varies(self, body: Body) -> bool:
        """Whether its truth depends on the time that a body's atoms share."""
        match body:
            case Atom():
                return body.predicate in self.temporal and self.is_untimed(body)
            case Compare():
                return False
            case Not(inner):
                return self.varies(inner)
            case Nested():
                return body.handle.time is None and self.works_over_time(body)
        return any(map(self.varies, body.parts))

    def works_over_time(self, node: Nested) -> bool:
        return not node.is_aggregate or any(map(self.has_shared_time, branches(node.parts[0])))

    def has_shared_time(self, branch: Sequence[Conjunct]) -> bool:
        return any(map(self.is_untimed, branch)) and any(map(self.varies, branch))

    def negates_over_time(self, branch: Sequence[Conjunct]) -> bool:
        """Or whether it uses a metric operator, which cuts time up as arbitrarily."""
        for node in branch:
            if isinstance(node, Nested) and (
                self.works_over_time(node) or any(map(self.negates_over_time, branches(node.parts[0])))
            ):
                return True
        negations = [conjunct for conjunct in branch if isinstance(conjunct, Not)]
        if any(map(self.is_untimed, branch)) and any(map(self.varies, negations)):
            return True
        return any(self.negates_over_time(inner) for negation in negations for inner in branches(negation.body))

    def chooses_per_binding(self, rule: Rule) -> bool:
        return any(map(self.negates_over_time, branches(rule.body))) or any(
            self.fold_times(atom).predicate in self.after_negation for atom in atoms(rule.body)
        )


def infer_signatures(
    rules: Sequence[Rule],
    facts: Iterable[Atom],
    tabled: Collection[Predicate],
    declared: Iterable[Predicate],
    asked: Iterable[Atom],
) -> Signatures:
    """`tabled` are the relations of the fact table, `declared` those known to be temporal, `asked` the goals' atoms."""
    heads = [*facts, *(head.atom for rule in rules if not rule.is_constraint for head in rule.heads)]
    bodies = [atom for rule in rules for atom in atoms(rule.body)]
    defined = {head.predicate for head in heads} | set(tabled)
    seeds = set(declared) | {head.predicate for head in heads if head.time is not None}
    seeds |= {atom.predicate for atom in bodies if atom.time is not None and not isinstance(atom.time, At)}
    not_times = {head.predicate for head in heads if head.time or not all(map(could_be_time, head.args[-2:]))}
    for atom in [*bodies, *asked]:
        used, longer = atom.predicate, with_times(atom.predicate)
        if used in defined or is_builtin(atom, defined):
            continue
        if longer in defined and longer not in not_times and longer not in tabled:
            seeds.add(used)
        elif without_times(used) in tabled:
            seeds.add(without_times(used))
    while True:
        temporal = _derive_temporal(rules, Signatures(frozenset(defined), frozenset(seeds)))
        # Once r/2 is temporal, r/4 is r/2 with its times, and what was derived from reading it otherwise is void.
        shorter = {predicate for predicate in temporal - seeds if with_times(predicate) in temporal}
        if not shorter:
            break
        seeds |= shorter
    defined = {without_times(p) if without_times(p) in temporal else p for p in defined}
    return _derive_pointwise(rules, Signatures(frozenset(defined), temporal))


def _untimed_heads(rule: Rule, signatures: Signatures, known: Container[Predicate]) -> set[Predicate]:
    heads = (head.atom for head in rule.heads if not rule.is_constraint)
    return {
        head.predicate for head in heads if signatures.fold_times(head).time is None and head.predicate not in known
    }


def _derive_temporal(rules: Sequence[Rule], signatures: Signatures) -> frozenset[Predicate]:
    while True:
        found: set[Predicate] = set()
        for rule in rules:
            heads = _untimed_heads(rule, signatures, signatures.temporal)
            if heads and any(map(signatures.has_shared_time, branches(rule.body))):
                found |= heads
        if not found:
            return signatures.temporal
        signatures = replace(signatures, temporal=signatures.temporal | found)


def _derive_pointwise(rules: Sequence[Rule], signatures: Signatures) -> Signatures:
    def shaped_by_negation(branch: Sequence[Conjunct]) -> bool:
        return signatures.has_shared_time(branch) and any(
            signatures.varies(part)
            and (isinstance(part, Not | Nested) or (isinstance(part, Atom) and part.predicate in signatures.pointwise))
            for part in branch
        )

    while True:
        pointwise, after_negation = set(signatures.pointwise), set(signatures.after_negation)
        for rule in rules:
            if not rule.is_constraint and signatures.chooses_per_binding(rule):
                after_negation |= {signatures.fold_times(head.atom).predicate for head in rule.heads}
                if any(map(shaped_by_negation, branches(rule.body))):
                    pointwise |= _untimed_heads(rule, signatures, ())
        if pointwise == signatures.pointwise and after_negation == signatures.after_negation:
            return signatures
        signatures = replace(signatures, pointwise=frozenset(pointwise), after_negation=frozenset(after_negation))


def with_at_signs(rule: Rule, is_binary: Callable[[str], object] = bool) -> Rule:
    """`r(S, O, B, E)` as `r(S, O)@[B, E]`, where r is known to relate a subject and an object."""

    def folded(atom: Atom) -> Atom:
        if len(atom.args) != 4 or atom.time is not None or atom.predicate in BUILTINS or not is_binary(atom.relation):
            return atom
        return replace(atom, args=atom.args[:2], time=Interval(*atom.args[2:]))

    return map_atoms(rule, folded) if any(len(atom.args) == 4 for atom in rule_atoms(rule)) else rule
