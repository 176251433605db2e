"""Existential variables: each gets one new name for each binding of the head's other variables."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from coalesce.errors import InputError
from rewriting.bodies import BodyWriter
from rewriting.core import Call, Operator, internal
from rewriting.graphs import strong_components
from rewriting.model import Atom, Compare, Predicate, Rule, Var
from rewriting.normalize import is_builtin
from rewriting.printing import show_relation
from rewriting.time_types import Position
from rewriting.walk import atoms, leaves, nested, term_variables, variables

_Graph = dict[Position, set[Position]]


def declarations(rule: Rule, defined: Container[Predicate]) -> list[Atom]:
    return [atom for atom in atoms(rule.body) if atom.relation == "exists" and is_builtin(atom, defined)]


def _in_heads(rule: Rule) -> list[Var]:
    return list(dict.fromkeys(term_variables(*(arg for head in rule.heads for arg in head.atom.args))))


def invention(writer: BodyWriter, rule: Rule, declaration: Atom) -> Call:
    """The call that gives the declared variable its Skolem term."""
    variable, declared = declaration.args[0], declarations(rule, writer.signatures.defined)
    others = [leaf for leaf in leaves(rule.body) if leaf not in declared]
    is_goal = rule.is_constraint or rule.heads[0].atom.relation != writer.origin.heads[0].atom.relation
    if is_goal or variable not in _in_heads(rule) or any(variable in variables(leaf) for leaf in others):
        raise InputError("exists takes a variable of a rule's head that the body does not use", declaration.place)
    assert isinstance(variable, Var)
    invented = {atom.args[0] for atom in declared}
    frontier = tuple(other for other in _in_heads(rule) if other not in invented)
    if variable not in writer.inventions:
        predicate = internal(f"{variable.name}_{next(writer.names)}", len(frontier) + 1)
        writer.inventions[variable] = predicate
        writer.operators.append(Operator(predicate, "exists", (), (), len(frontier), place=declaration.place))
    return Call(writer.inventions[variable], (*frontier, variable), place=declaration.place)


def check_weakly_acyclic(rules: Sequence[Rule], defined: Container[Predicate]) -> None:
    """No new name may flow back into an argument from which such names are made."""
    flows: _Graph = defaultdict(set)
    inventing: list[tuple[Position, Position, Atom]] = []
    for rule in rules:
        declared = {atom.args[0]: atom for atom in declarations(rule, defined)}
        targets = [((h.atom.predicate, i), arg) for h in rule.heads for i, arg in enumerate(h.atom.args)]
        for target, arg in targets:
            for source in _sources(rule, arg, defined) if isinstance(arg, Var) and arg not in declared else ():
                flows[source].add(target)
                for position, new in targets:
                    if new in declared:
                        flows[source].add(position)
                        inventing.append((source, position, declared[new]))
    components = strong_components(list(flows), lambda position: sorted(flows.get(position, ())))
    component = {position: number for number, members in enumerate(components) for position in members}
    for source, target, declaration in inventing:
        if component[source] == component[target]:
            cycle = " -> ".join(map(_shown, [source, *_path(flows, target, source)]))
            message = f"this rule would invent names for ever, since the program is not weakly acyclic: {cycle}"
            raise InputError(message, declaration.place)


def _sources(rule: Rule, variable: Var, defined: Container[Predicate]) -> Iterator[Position]:
    """The arguments in the body from which a name can reach the variable."""
    links = [set(variables(leaf)) for leaf in leaves(rule.body) if isinstance(leaf, Compare) and leaf.operator == "="]
    links += [set(variables(node.handle)) for node in nested(rule.body) if node.is_aggregate]
    same = {variable}
    for _ in links:
        same.update(*(link for link in links if link & same))
    for atom in atoms(rule.body):
        if not is_builtin(atom, defined):
            yield from ((atom.predicate, index) for index, arg in enumerate(atom.args) if arg in same)


def _path(flows: _Graph, start: Position, goal: Position) -> list[Position]:
    paths, queue = {start: [start]}, [start]
    for position in queue:
        for successor in sorted(flows.get(position, set()) - paths.keys()):
            paths[successor] = [*paths[position], successor]
            queue.append(successor)
    return paths[goal]


def _shown(position: Position) -> str:
    return f"argument {position[1] + 1} of {show_relation(position[0].name)}"
