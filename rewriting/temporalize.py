"""From one of the user's rules to clauses with explicit times and explicit choices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coalesce.errors import InputError
from rewriting.bodies import BodyWriter, Branch, Simple, simple_arguments, span_of
from rewriting.core import (
    OPEN_BEGIN,
    OPEN_END,
    VIOLATION,
    Call,
    Choice,
    Clause,
    Core,
    Literal,
    internal,
    is_internal,
)
from rewriting.model import At, Atom, Compare, Const, Interval, Rule, Var
from rewriting.normalize import branches
from rewriting.ordering import bound_by, check_safety, unsafe
from rewriting.probability import SUM_TOLERANCE, constant_probability
from rewriting.signatures import Signatures, with_times, without_times
from rewriting.walk import term_variables

_UNBOUND = Const("none")  # in the key of a choice, for a variable that this alternative does not have


def temporalize(
    rule: Rule, origin: Rule, signatures: Signatures, names: Iterator[int], times: set[Var] | None = None
) -> Core:
    """`rule` is normalized and in ticks. With `times`, its time variables, it chooses once per binding of the rest."""
    writer = BodyWriter(signatures, origin, rule, names)
    computed: list[Literal] = []
    probabilities = _probabilities(rule, computed)
    certain = probabilities == (Const(1.0),)
    bodies, heads = [], []
    for conjuncts in branches(rule.body):
        branch = writer.branch(conjuncts)
        branch.literals += computed
        bodies.append(branch)
        heads.append([_head(rule, head.atom, branch, writer) for head in rule.heads])
    clauses = [Clause(head, body, origin) for alternatives in heads for head, body in alternatives]
    helpers = Core(
        tuple(writer.clauses),
        periods=tuple(writer.periods),
        temporal=frozenset(writer.temporal),
        operators=tuple(writer.operators),
        merged=frozenset(writer.merged),
    )
    inputs = helpers.inputs()
    for clause in (*clauses, *writer.clauses):
        check_safety(clause, inputs)
    for variable in term_variables(*probabilities):
        if any(variable not in bound_by(branch.literals) for branch in bodies):
            raise unsafe(variable, "as the probability")

    choices: tuple[Choice, ...] = ()
    if rule.is_constraint and not certain:
        clauses = [
            _soften(clause, branch, probabilities[0], signatures, times is not None)
            for clause, branch in zip(clauses, bodies, strict=True)
        ]
    elif not certain:
        every = list(dict.fromkeys(variable for branch in bodies for variable in bound_by(branch.literals)))
        key = every if times is None else _binding(every, times, bodies, probabilities)
        if len(clauses) == 1 and key == every:
            clauses = [replace(clauses[0], probability=probabilities[0])]
        else:
            arity = len(key) + (len(probabilities) > 1)
            choices = (Choice(internal(f"choice{next(names)}", arity), tuple(key), probabilities, origin),)
            clauses = [with_choice(clause, choices[0], index % len(rule.heads)) for index, clause in enumerate(clauses)]
    return Core(tuple(clauses), choices) + helpers


def with_choice(clause: Clause, choice: Choice, outcome: int = 0) -> Clause:
    bound = bound_by(clause.body)
    args: tuple[Simple, ...] = tuple(variable if variable in bound else _UNBOUND for variable in choice.key)
    if len(choice.probabilities) > 1:
        args += (Const(outcome + 1),)
    return replace(clause, body=(*clause.body, Call(choice.predicate, args)), probability=None)


def _probabilities(rule: Rule, computed: list[Literal]) -> tuple[Simple, ...]:
    found: list[Simple] = []
    for head in rule.heads:
        term = head.probability
        if term is None and len(rule.heads) > 1:
            raise InputError("each head of an annotated disjunction needs a probability", head.atom.place)
        if head.atom.relation == "false" and not head.atom.args and len(rule.heads) > 1:
            raise InputError("`false` cannot be one of several heads", head.atom.place)
        if term is None or not term_variables(term):
            found.append(Const(constant_probability(term, rule.place)))
        elif rule.is_constraint:
            raise InputError("the probability of a constraint must be a number", rule.place)
        elif isinstance(term, Var):
            found.append(term)
        else:
            found.append(Var(f"P#p{len(found)}"))
            computed.append(Compare("is", found[-1], term, rule.place))
    total = sum(float(term.value) for term in found if isinstance(term, Const))
    if total > 1 + SUM_TOLERANCE:
        raise InputError(f"the probabilities of these heads add up to {total:g}, which is more than 1", rule.place)
    return tuple(found)


def _head(rule: Rule, atom: Atom, branch: Branch, writer: BodyWriter) -> tuple[Call, tuple[Literal, ...]]:
    if rule.is_constraint:
        if atom.time is not None:
            raise InputError("`false` has no time", atom.place)
        return Call(VIOLATION, ()), tuple(branch.literals)
    args = simple_arguments(atom)
    if atom.predicate not in writer.signatures.temporal:
        return Call(atom.predicate, args, place=atom.place), tuple(branch.literals)
    predicate = with_times(atom.predicate)
    if atom.time is None:
        return Call(predicate, args + branch.time, place=atom.place), tuple(branch.giving_head_its_time())
    assert isinstance(atom.time, At | Interval)
    first, last = span_of(atom.time) if isinstance(atom.time, At) else (atom.time.begin, atom.time.end)
    literals = list(branch.literals)
    begin = writer.simple(first, literals)
    end = begin if last == first else writer.simple(last, literals)
    ordered = Compare("=<", begin, end, atom.place)
    from_an_atom = any(
        isinstance(literal, Call)
        and literal.args[-2:] == (begin, end)
        and without_times(literal.predicate) in writer.signatures.temporal
        for literal in literals
    )
    if begin != end and ordered not in literals and not from_an_atom and (begin, end) != (OPEN_BEGIN, OPEN_END):
        literals.append(ordered)
    return Call(predicate, (*args, begin, end), place=atom.place), tuple(literals)


def _binding(every: list[Var], times: set[Var], bodies: Sequence[Branch], keep: Sequence[Simple]) -> list[Var]:
    """The variables other than times, and other than what is computed from times."""
    timed = times | {variable for variable in every if variable.name[:2] in ("B#", "E#", "T#")}
    assignments = [
        (literal.left, term_variables(literal.right))
        for branch in bodies
        for literal in branch.literals
        if isinstance(literal, Compare) and literal.operator in ("is", "=") and isinstance(literal.left, Var)
    ]
    in_atoms = {arg for branch in bodies for call in branch.literals if isinstance(call, Call) for arg in call.args}
    for _ in assignments:
        timed |= {left for left, sources in assignments if left not in in_atoms and timed.intersection(sources)}
    return [variable for variable in every if variable not in timed or variable in keep]


def _soften(clause: Clause, branch: Branch, probability: Simple, signatures: Signatures, per_binding: bool) -> Clause:
    breakers = [call for call in clause.body if isinstance(call, Call) and not is_internal(call.predicate)]
    if per_binding:
        breakers = [
            Call(without_times(call.predicate), call.args[:-2])
            if without_times(call.predicate) in signatures.temporal
            else call
            for call in breakers
        ]
    return replace(clause, probability=probability, breakers=(*breakers, *branch.inner_atoms))
