"""Keeping ProbLog from opening a cycle under a negation while another cycle is open.

Its grounder takes two such cycles for one, and so refuses a stratified program as a cycle through negation. So each
lower recursion is listed whole before an upper one starts, and is then read only through that one tabled call.
"""

from collections.abc import Iterator
from dataclasses import replace

from rewriting.core import Absent, Call, Core, Literal, internal, plain_name
from rewriting.dependencies import Dependencies
from rewriting.model import Predicate
from translators.problog_export.clauses import clause_text
from translators.problog_export.names import RelationNames

_CHAINING = ("box", "since", "until")  # these operators are exported with a recursion of their own


class Cycles:
    def __init__(self, core: Core) -> None:
        self._core, self._dependencies = core, Dependencies(core)
        uses, reachable = self._dependencies.uses, self._dependencies.reachable
        cyclic = {predicate for predicate in list(uses) if self._dependencies.recursion_of(predicate)}
        self._cyclic = cyclic | {operator.predicate for operator in core.operators if operator.kind in _CHAINING}
        self._inside = reachable(self._cyclic)
        negated = [use.predicate for predicate in self._inside for use in uses.get(predicate, ()) if use.negated]
        lower = sorted((reachable(negated) & self._cyclic).difference(core.inputs()))
        self.lists = {predicate: internal(f"all_{plain_name(predicate)}", predicate.arity) for predicate in lower}

    def kept_apart(self) -> Core:
        """The program, reading the lower recursions through their lists."""
        core = self._core
        if not self.lists:
            return core
        return replace(
            core,
            clauses=tuple(replace(c, body=self._body(c.head.predicate, c.body)) for c in core.clauses),
            periods=tuple(replace(p, source=self._read(p.predicate, p.source)) for p in core.periods),
            operators=tuple(
                replace(o, sources=tuple(self._read(o.predicate, source) for source in o.sources))
                for o in core.operators
            ),
        )

    def lies_between(self, predicate: Predicate) -> bool:
        """Whether a recursion reads it, and it reads a listed one."""
        return predicate in self._inside and not self._dependencies.reachable([predicate]).isdisjoint(self.lists)

    def lines(self, names: RelationNames) -> Iterator[str]:
        """They must come before all other clauses."""
        if not self.lists:
            return
        yield "% ProbLog must finish a recursion under a negation before it starts one above it."
        for lower, listed in self.lists.items():
            same = [f"A{index} = V{index}" for index in range(lower.arity)]
            yield clause_text(_atom(names, listed, "A{}"), [_atom(names, lower, "V{}"), *same])
        for upper in sorted(self._cyclic):
            below = self._dependencies.reachable([upper]).difference([upper], self._dependencies.recursion_of(upper))
            for lower in filter(below.__contains__, self.lists):
                yield clause_text(
                    _atom(names, upper, "_"), [f"possible({_atom(names, self.lists[lower], '_')})", "fail"]
                )

    def _read(self, reader: Predicate, predicate: Predicate) -> Predicate:
        is_apart = reader in self._inside and reader not in self._dependencies.recursion_of(predicate)
        return self.lists.get(predicate, predicate) if is_apart else predicate

    def _body(self, reader: Predicate, body: tuple[Literal, ...]) -> tuple[Literal, ...]:
        def read(literal: Literal) -> Literal:
            if isinstance(literal, Absent):
                return Absent(self._body(reader, literal.body))
            return (
                replace(literal, predicate=self._read(reader, literal.predicate))
                if isinstance(literal, Call)
                else literal
            )

        return tuple(map(read, body))


def _atom(names: RelationNames, predicate: Predicate, variable: str) -> str:
    arguments = ", ".join(variable.format(index) for index in range(predicate.arity))
    return f"{names[predicate]}({arguments})" if arguments else names[predicate]
