"""A nested body as a call: its operands become clauses, and the operator on them a definition of the core."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from coalesce.errors import InputError
from rewriting.bodies import BodyWriter, Branch, simple_arguments
from rewriting.core import Call, Clause, Operator, internal, literal_variables
from rewriting.metric.scopes import binds
from rewriting.model import And, Atom, Body, Compare, Const, Nested, Not, Op, Predicate, Term, Var
from rewriting.normalize import Conjunct, branches, is_builtin
from rewriting.ordering import unsafe
from rewriting.signatures import Signatures, with_times
from rewriting.walk import atoms, term_variables, terms, variables

_LOWER_BOUNDS = {(">", True): True, (">=", True): False, ("<", False): True, ("=<", False): False}  # is it strict?


@dataclass(frozen=True)
class _Operand:
    """A temporal predicate and its arguments, times apart. The first `inputs` of them come from outside."""

    predicate: Predicate
    args: tuple[Var | Const, ...]
    inputs: int = 0


@dataclass(frozen=True)
class _Surroundings:
    mentioned: set[Var]  # outside the nested body
    given: set[Var]  # by the plain atoms beside it, or from further out


def write_nested(
    writer: BodyWriter, conjuncts: Sequence[Conjunct], outer: Collection[Var], kept: Collection[Var], branch: Branch
) -> tuple[list[Conjunct], set[Var]]:
    """Add a call for each nested conjunct. Returns the conjuncts that are left, and the variables that get values."""
    rest = _with_thresholds(list(conjuncts), {*outer, *kept, *writer.wanted})
    rest = [part for conjunct in rest for part in _with_simple_limit(writer, conjunct)]
    plain: list[Conjunct] = [part for part in rest if not isinstance(part, Nested)]
    signatures = writer.signatures
    for index, node in enumerate(rest):
        if isinstance(node, Nested):
            others = [part for number, part in enumerate(rest) if number != index]
            mentioned = {*outer, *(v for part in others if not isinstance(part, Not) for v in variables(part))}
            # A variable that only some alternatives bind must not pass for a negation's own.
            partly = {v for atom in _positive_atoms(node) for v in variables(atom)}
            mentioned |= partly.intersection(v for part in others for v in variables(part))
            # An aggregate may wait for the operators beside it, as long as none of those has to wait itself.
            alone = [part for part in others if node.is_aggregate and _stands_alone(part, signatures)]
            given = binds(And((*plain, *alone)), signatures, outer)
            _call(writer, node, _operand(writer, node, _Surroundings(mentioned, given)), branch)
    called = (variable for literal in branch.literals for variable in literal_variables(literal))
    return plain, {*outer, *called, *(v for part in plain if not isinstance(part, Not) for v in variables(part))}


def _with_simple_limit(writer: BodyWriter, part: Conjunct) -> list[Conjunct]:
    if not (isinstance(part, Nested) and part.name in ("atleast", "above") and isinstance(part.handle.args[0], Op)):
        return [part]
    limit, (computed, *value) = writer.fresh("T"), part.handle.args
    return [
        Compare("is", limit, computed, part.place),
        replace(part, handle=replace(part.handle, args=(limit, *value))),
    ]


def _stands_alone(part: Conjunct, signatures: Signatures) -> bool:
    return isinstance(part, Nested) and not part.is_aggregate and binds(part, signatures).issuperset(variables(part))


def _call(writer: BodyWriter, node: Nested, operand: _Operand, branch: Branch) -> None:
    if writer.signatures.works_over_time(node):
        writer.call_over_time(operand.predicate, operand.args, node.handle, branch)
    else:
        branch.literals.append(Call(operand.predicate, operand.args + writer.interval(), place=node.place))
    inside = [atom for atom in _positive_atoms(node) if not is_builtin(atom, writer.signatures.defined)]
    named = [Call(atom.predicate, args) for atom in inside if (args := _simple(atom.args, operand.args)) is not None]
    whole = Call(Predicate(operand.predicate.name, len(operand.args)), operand.args)
    branch.inner_atoms += [whole] if node.is_aggregate or len(named) < len(inside) or not named else named


def _simple(args: Sequence[Term], known: Collection[Var | Const]) -> tuple[Var | Const, ...] | None:
    found = tuple(arg for arg in args if isinstance(arg, Const) or (isinstance(arg, Var) and arg in known))
    return found if len(found) == len(args) else None


def _positive_atoms(body: Body) -> list[Atom]:
    if isinstance(body, Not | Compare | Atom):
        return list(atoms(body)) if isinstance(body, Atom) else []
    return [atom for part in body.parts for atom in _positive_atoms(part)]


def _with_thresholds(conjuncts: list[Conjunct], wanted: Collection[Var]) -> list[Conjunct]:
    """A count or sum that is only ever held against a lower bound needs no value, and is monotone."""
    for node in [part for part in conjuncts if isinstance(part, Nested) and part.name in ("count", "sum")]:
        total = node.results[0]
        users = [part for part in conjuncts if part is not node and total in variables(part)]
        if total in wanted or total in node.group or len(users) != 1 or not isinstance(test := users[0], Compare):
            continue
        limit = test.right if test.left == total else test.left
        strict = _LOWER_BOUNDS.get((test.operator, test.left == total))
        if strict is None or total not in terms(test) or total in term_variables(limit):
            continue
        args = (limit, node.value) if node.value else (limit,)
        threshold = Nested.of("above" if strict else "atleast", node.parts, args, node.handle.time, node.place)
        conjuncts = [replace(threshold, group=node.group) if part is node else part for part in conjuncts]
        conjuncts.remove(test)
    return conjuncts


def _operand(writer: BodyWriter, body: Body, around: _Surroundings) -> _Operand:
    if isinstance(body, Atom) and writer.signatures.varies(body):
        return _Operand(with_times(body.predicate), simple_arguments(body))
    if not isinstance(body, Nested):
        return _clauses(writer, body, _inputs(writer, body, around))
    if body.is_aggregate:
        return _aggregate(writer, body, around)
    if body.name in ("since", "until"):
        return _since(writer, body, around)
    inner = _inner(writer, body.parts[0], around)
    return inner if body.name == "all" else _define(writer, body, [inner], inner.args, inner.inputs)


def _inner(writer: BodyWriter, body: Body, around: _Surroundings) -> _Operand:
    """An operand. A nested one that has a time of its own, or a result to compare, needs a clause."""
    if isinstance(body, Nested) and (body.handle.time is not None or body.is_aggregate):
        return _clauses(writer, body, _inputs(writer, body, around))
    return _operand(writer, body, around)


def _inputs(writer: BodyWriter, body: Body, around: _Surroundings) -> tuple[Var, ...]:
    """If it needs any variable from outside, it takes all that it can get, so that its joins stay narrow."""
    own, used = binds(body, writer.signatures), variables(body)
    needed = {variable for variable in used if variable not in own and variable in around.mentioned}
    return tuple(variable for variable in used if variable in needed or (needed and variable in around.given))


def _clauses(
    writer: BodyWriter, body: Body, inputs: tuple[Var, ...], order: Sequence[Var] = (), last: Sequence[Var] = ()
) -> _Operand:
    """Its arguments are the inputs, the variables in `order`, all others that it binds, and those in `last`."""
    bound = binds(body, writer.signatures, inputs)
    for variable in (*order, *last):
        if variable not in bound:
            raise unsafe(variable, "in an aggregate")
    key = (*dict.fromkeys((*inputs, *order, *(v for v in variables(body) if v in bound))), *last)
    predicate = internal(f"operand{next(writer.names)}", len(key) + 2)
    for conjuncts in branches(body):
        found = writer.conjunction(conjuncts, inputs, in_time=True, kept=key)
        head = Call(predicate, key + found.time)
        writer.clauses.append(Clause(head, tuple(found.giving_head_its_time()), writer.origin, inputs=len(inputs)))
    writer.temporal.add(predicate)
    writer.merged.add(predicate)
    return _Operand(predicate, key, len(inputs))


def _since(writer: BodyWriter, node: Nested, around: _Surroundings) -> _Operand:
    """The right side is grounded first, so the left one may take variables from it."""
    inputs = _inputs(writer, node, around)
    right = _clauses(writer, node.parts[1], inputs)
    anchored = set(term_variables(*right.args))
    left = _clauses(writer, node.parts[0], _inputs(writer, node.parts[0], _Surroundings(anchored, anchored)))
    return _define(writer, node, [left, right], tuple(dict.fromkeys(right.args + left.args)), right.inputs)


def _aggregate(writer: BodyWriter, node: Nested, around: _Surroundings) -> _Operand:
    body, value = node.parts[0], node.value
    limit = node.handle.args[0] if node.name in ("atleast", "above") else None
    varying = term_variables(limit) if limit else []
    if isinstance(limit, Const) and isinstance(limit.value, str):
        raise InputError(f"{limit.value} is not a number", node.place)
    # With nothing to count, a group exists only if the rest of the body names it.
    may_be_empty = node.name in ("count", "sum", "atleast", "above") and around.given.issuperset(node.group)
    if isinstance(limit, Const) and (float(limit.value) > 0 or (limit.value == 0 and node.name == "above")):
        may_be_empty = False
    inputs = node.group if may_be_empty else _inputs(writer, body, around)
    if varying:
        inputs = tuple(dict.fromkeys((*varying, *inputs, *(v for v in node.group if v in around.given))))
    group = tuple(dict.fromkeys((*inputs, *(v for v in node.group if _is_used(writer, v, body, inputs)))))
    matches = _clauses(writer, body, inputs, group, [value] if isinstance(value, Var) else [])
    results = simple_arguments(replace(node.handle, args=node.results))
    operator = _operator(writer, node, [matches], (*group, *results), len(inputs))
    operator = replace(
        operator,
        columns=(tuple(range(len(group))),),
        weighted=value is not None,
        limit=group.index(limit) if isinstance(limit, Var) else limit if isinstance(limit, Const) else None,
        with_empty=may_be_empty,
    )
    return _registered(writer, operator, (*group, *results))


def _is_used(writer: BodyWriter, variable: Var, body: Body, inputs: Collection[Var]) -> bool:
    """One that only negations mention, inside and out, is their own."""
    return variable in binds(body, writer.signatures, inputs) or any(
        variable in variables(atom) for atom in _positive_atoms(body)
    )


def _define(
    writer: BodyWriter, node: Nested, sources: Sequence[_Operand], args: tuple[Var | Const, ...], inputs: int
) -> _Operand:
    return _registered(writer, _operator(writer, node, sources, args, inputs), args)


def _operator(
    writer: BodyWriter, node: Nested, sources: Sequence[_Operand], args: tuple[Var | Const, ...], inputs: int
) -> Operator:
    columns = [tuple(map(args.index, s.args)) if len(sources) > 1 else tuple(range(len(s.args))) for s in sources]
    predicate = internal(f"{node.name}{next(writer.names)}", len(args) + 2)
    predicates = tuple(source.predicate for source in sources)
    return Operator(predicate, node.name, predicates, tuple(columns), inputs, node.reach, node.place)


def _registered(writer: BodyWriter, operator: Operator, args: tuple[Var | Const, ...]) -> _Operand:
    writer.operators.append(operator)
    writer.temporal.add(operator.predicate)
    return _Operand(operator.predicate, args, operator.inputs)
