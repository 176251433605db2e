"""Plain Horn rules, which SQL counts directly: binary atoms without written times, and `\\=` between variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from coalesce.names import value_of
from rewriting.model import And, Atom, Body, Compare, Const, Rule, Term, Var

Node = int | str  # a variable's number, or an entity's name
Edge = tuple[Node, str, Node]


@dataclass(frozen=True)
class PlainRule:
    head: Edge | None  # None in a constraint
    body: tuple[Edge, ...]
    differing: tuple[tuple[int, int], ...] = ()

    @property
    def variables(self) -> set[int]:
        return {node for edge in self.body for node in edge[::2] if isinstance(node, int)}


def conjuncts(body: Body) -> Iterator[Body]:
    if isinstance(body, And):
        for part in body.parts:
            yield from conjuncts(part)
    else:
        yield body


def as_plain(rule: Rule) -> PlainRule | None:
    parts = list(conjuncts(rule.body))
    atoms = [part for part in parts if isinstance(part, Atom)]
    tests = [part for part in parts if is_inequality(part)]
    head = [] if rule.is_constraint else [rule.heads[0].atom]
    if len(rule.heads) > 1 or not atoms or len(atoms) + len(tests) < len(parts):
        return None
    if any(atom.time is not None for atom in atoms + head):
        return None
    return skeleton(head[0] if head else None, atoms, tests)


def is_inequality(part: Body) -> bool:
    return (
        isinstance(part, Compare)
        and part.operator in ("\\=", "\\==")
        and all(isinstance(side, Var) for side in (part.left, part.right))
    )


def skeleton(head: Atom | None, atoms: Sequence[Atom], inequalities: Sequence[Body]) -> PlainRule | None:
    """The graph that these atoms draw, whatever their times. None unless they are binary and bind every variable."""
    numbers: dict[str, int] = {}
    fresh = count()

    def node(term: Term) -> Node | None:
        if isinstance(term, Var):
            if term.name == "_" or term.name not in numbers:
                numbers[term.name] = next(fresh)
            return numbers[term.name]
        if isinstance(term, Const) and not isinstance(term.value, float) and Const(value_of(str(term.value))) == term:
            return str(term.value)
        return None

    edges = []
    for atom in [*atoms, *([head] if head else [])]:
        nodes = [node(term) for term in atom.args]
        if len(nodes) != 2 or nodes[0] is None or nodes[1] is None:
            return None
        edges.append((nodes[0], atom.relation, nodes[1]))
    pairs = [(node(test.left), node(test.right)) for test in inequalities if isinstance(test, Compare)]
    differing = tuple((a, b) for a, b in pairs if isinstance(a, int) and isinstance(b, int))
    plain = PlainRule(edges[-1] if head else None, tuple(edges[: len(atoms)]), differing)
    return plain if len(plain.variables) == next(fresh) else None
