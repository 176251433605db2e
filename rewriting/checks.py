"""Checks on the relations that rules use, and warnings about what is legal but probably not meant."""

from collections.abc import Collection, Sequence

from coalesce.errors import InputError, counted, notify
from rewriting.model import At, Atom, Const, Nested, Not, Rule
from rewriting.normalize import Conjunct, branches, is_builtin
from rewriting.printing import show_relation
from rewriting.signatures import Signatures
from rewriting.spelling import did_you_mean, nearest
from rewriting.walk import atoms, term_variables, time_terms

_MOST_NAMED = 5


def check_models(models: Collection[str], tabled: Collection[str], rules: Sequence[Rule]) -> None:
    defined = {*tabled, *(head.atom.relation for rule in rules for head in rule.heads)}
    for name in sorted(defined.intersection(models)):
        raise InputError(f"{show_relation(name)} has a model, so it cannot have facts or rules as well")
    for atom in (atom for rule in rules for atom in atoms(rule.body)):
        if atom.relation in models and atom.time is not None:
            raise InputError("a model predicate has no time of its own; pass it the time as an argument", atom.place)


def describe_unknown(atom: Atom, signatures: Signatures) -> str:
    arities = sorted(arity for name, arity in signatures.defined if name == atom.relation)
    name = show_relation(atom.relation)
    if arities:
        takes = " or ".join(map(str, arities))
        return f"unknown relation {name}/{len(atom.args)}: {name} takes {takes} arguments, times apart"
    if atom.relation == "exists":
        return "exists takes one variable: write exists(Y), exists(Z)"
    known = {predicate.name for predicate in signatures.defined}
    close = nearest(atom.relation, known)
    if not close and 0 < len(known) <= 2 * _MOST_NAMED:
        return f"unknown relation {name}; there are {', '.join(map(show_relation, sorted(known)))}"
    return f"unknown relation {name}{did_you_mean(map(show_relation, close))}"


def unknown_atoms(rules: Sequence[Rule], signatures: Signatures) -> list[Atom]:
    """The first use of each relation that has neither facts nor rules."""
    found = {
        atom.predicate: atom
        for rule in reversed(rules)
        for atom in reversed(list(atoms(rule.body)))
        if atom.predicate not in signatures.defined and not is_builtin(atom, signatures.defined)
    }
    return sorted(found.values(), key=lambda atom: (atom.place.line, atom.place.column) if atom.place else (0, 0))


def report_unknown_relations(rules: Sequence[Rule], signatures: Signatures) -> None:
    unknown = unknown_atoms(rules, signatures)
    for atom in unknown[:_MOST_NAMED]:
        notify(f"no fact or rule defines this, so it never holds: {describe_unknown(atom, signatures)}", atom.place)
    if len(unknown) > _MOST_NAMED:
        notify(f"the rules use {counted(len(unknown) - _MOST_NAMED, 'more relation')} that no fact or rule defines")


def report_untied_atoms(rules: Sequence[Rule], signatures: Signatures) -> None:
    for rule in rules:
        untied = (atom for branch in branches(rule.body) for atom in _untied(branch, signatures))
        if atom := next(untied, None):
            notify(
                f"nothing ties the time of {show_relation(atom.relation)} to the atoms written without a time, which"
                " may hold at any other; write them with `at`, or write no times at all",
                atom.place,
            )


def report_lone_negations(rules: Sequence[Rule], signatures: Signatures) -> None:
    """One side of a `;` follows the time, and the other seems to but does not."""
    for rule in rules:
        sides = branches(rule.body)
        lone = [side for side in sides if not any(map(signatures.is_untimed, side))]
        negations = [part for side in lone for part in side if isinstance(part, Not) and signatures.varies(part)]
        if negations and any(map(signatures.has_shared_time, sides)):
            notify(
                "on its side of `;` this negation has no positive atom beside it, so it means never, whatever the time;"
                " put such an atom there, or write `\\+ p(a, b) at T`",
                next(atoms(negations[0])).place or rule.place,
            )


def _untied(branch: Sequence[Conjunct], signatures: Signatures) -> list[Atom]:
    """Dated atoms beside untimed temporal ones: no variable can link the two kinds."""
    positive = [part for part in branch if isinstance(part, Atom)]
    if not any(signatures.varies(part) for part in branch if isinstance(part, Atom | Nested)):
        return []
    # `at 1990` says plainly that the atom has a time of its own.
    fixed = [atom for atom in positive if isinstance(atom.time, At) and not term_variables(*time_terms(atom))]
    return [atom for atom in positive if atom.time is not None and atom not in fixed]


def report_rule_choice(rules: Sequence[Rule], signatures: Signatures) -> None:
    affected = [
        rule
        for rule in rules
        if any(head.probability not in (None, Const(1), Const(1.0)) for head in rule.heads)
        and signatures.chooses_per_binding(rule)
    ]
    if affected:
        others = f" So do {counted(len(affected) - 1, 'more rule')}." if len(affected) > 1 else ""
        notify(
            "this rule depends on negation over time or a metric operator, so it makes one choice per binding, shared"
            f" across time, as with --rule-choice binding.{others}",
            affected[0].place,
        )
