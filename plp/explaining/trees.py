"""A proof as a tree of atoms, rules and facts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from plp.explaining.proofs import Proof, is_assumed, is_disjunction, operands
from plp.explaining.wording import Wording
from plp.grounding.instances import applies_a_rule
from plp.grounding.lineage import OR, TRUE, VARIABLE, Lineage
from rewriting.core import Choice, Clause
from rewriting.model import Predicate
from rewriting.printing import rule_text

_DEEPEST = 60


@dataclass(frozen=True)
class Step:
    claim: str
    reason: str
    premises: tuple["Step", ...] = ()

    def lines(self, first: str = "", rest: str = "") -> Iterator[str]:
        yield f"{first}{self.claim}"
        yield f"{rest}{'|' if self.premises else ' '}  {self.reason}"
        for premise in self.premises:
            yield from premise.lines(f"{rest}+- ", rest + ("   " if premise is self.premises[-1] else "|  "))


class TreeBuilder:
    """The gates that passes and the grounder add are left out: their children take their place."""

    def __init__(self, lineage: Lineage, wording: Wording, chance_of: Callable[[int], float], proof: Proof) -> None:
        self._lineage, self._wording, self._chance_of, self._proof = lineage, wording, chance_of, proof
        self._shown: set[int] = set()

    def steps(self, root: int, depth: int = 0) -> list[Step]:
        steps, stack, seen = [], [root], set()
        while stack:
            literal = stack.pop()
            node, origin = literal >> 1, self._lineage.origin(literal >> 1)
            if literal == TRUE or literal in seen or isinstance(origin, Choice):
                continue
            seen.add(literal)
            if literal & 1 and is_assumed(self._lineage, literal):
                steps.append(self._negation(literal))
            elif (claim := self._wording.atom(node)) is not None:
                steps.append(self._atom(node, claim, depth))
            elif is_disjunction(self._lineage, literal):
                stack.append(self._proof.taken[literal])
            else:
                stack += reversed(operands(self._lineage, literal))
        return list(dict.fromkeys(steps))

    def _atom(self, node: int, claim: str, depth: int) -> Step:
        lineage = self._lineage
        while lineage.kind[node] == OR:  # down to the fact or the rule instance that proves it
            node = self._proof.taken[2 * node] >> 1
        if lineage.kind[node] == VARIABLE:
            source = "model" if isinstance(lineage.origin(node), Predicate) else "fact"
            place = self._wording.fact(node)[1] if self._wording.is_fact(node) else None
            return Step(claim, f"{source}, {lineage.probability[node]:.6g}{f' ({place})' if place else ''}")
        clause = lineage.origin(node)
        if not (isinstance(clause, Clause) and applies_a_rule(clause) and clause.origin):
            return Step(claim, "from", tuple(self.steps(2 * node, depth + 1)))
        if node in self._shown or depth > _DEEPEST:
            return Step(claim, "as above" if node in self._shown else f"by rules nested more than {_DEEPEST} deep")
        self._shown.add(node)
        rule = clause.origin
        return Step(
            claim,
            f"by {rule_text(rule)}{f' ({rule.place})' if rule.place else ''}",
            tuple(self.steps(2 * node, depth + 1)),
        )

    def _negation(self, literal: int) -> Step:
        claim = self._wording.atom(literal >> 1)
        if claim is None:  # too many atoms cover one period to list them all
            first = next(
                filter(None, (self._wording.atom(node) for node in self._first_below(literal >> 1))), "any atom"
            )
            claim = f"{first}, nor any other for that time"
        return Step(f"not {claim}", f"negation, {self._chance_of(literal):.6g}")

    def _first_below(self, node: int) -> Iterator[int]:
        while self._lineage.origin(node) is None and (children := self._lineage.children_of(node)):
            node = children[0] >> 1
            yield node
