"""The tree of a clause as a rule, a query or evidence."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from coalesce import allen
from rewriting.model import (
    AGGREGATES,
    FUNCTIONS,
    TERM_COMPARISONS,
    TRUE,
    And,
    At,
    Atom,
    Body,
    Compare,
    Goal,
    Head,
    Interval,
    Nested,
    Not,
    Or,
    Rule,
    When,
    boxed_head,
)
from translators.language import metric
from translators.language.grammar import Node
from translators.language.terms import TermReader

_TIME_OPTIONS: dict[str, Literal["sometime", "throughout"]] = {"sometime": "sometime", "throughout": "throughout"}
_BODIES = frozenset({"AND", "OR", "NOT", "AT", "METRIC", "SINCE", "COMPARISON"})


@dataclass(frozen=True, slots=True)
class Query:
    goal: Goal


@dataclass(frozen=True, slots=True)
class Evidence:
    goal: Goal


Clause = Rule | Query | Evidence


class ClauseReader(TermReader):
    def clause(self, tree: Node, text: str, notes: Mapping[str, int | float | str], *, per_binding: bool) -> Clause:
        if tree.type == "NECK" and len(tree.children) == 1:
            message = "plp does not support `:-` directives (a constraint is written `false :- ...`)"
            raise self.source.outside(message, tree.offset)
        if tree.type != "NECK" and self._is_question(tree):
            return self._question(tree, text)
        left, right = tree.children if tree.type == "NECK" else (tree, None)
        choices = _operands(left, "OR")
        heads = tuple(map(self._head, choices))
        body = TRUE if right is None else self.body(right)
        for box in (box for choice in choices for box in _boxes(choice)):
            if right is None or len(heads) > 1 or heads[0].atom.time is not None:
                raise self.source.error("a box belongs on the one head of a rule, with no time of its own", box.start)
            body = boxed_head(*self._operator(box), body, self.source.place(box.start))
        return Rule(heads, body, self.source.place(tree.start), text, notes, per_binding, self.stretch.in_ticks)

    def body(self, node: Node) -> Body:
        match node.type:
            case "AND":
                return And(tuple(map(self.body, _operands(node, "AND"))))
            case "OR":
                return Or(tuple(map(self.body, _operands(node, "OR"))))
            case "NOT":
                return Not(self.body(node.children[0]))
            case "METRIC" | "SINCE":
                name, written = self._operator(node)
                parts = tuple(map(self.body, node.children))
                return Nested.of(name, parts, place=self.source.place(node.offset), range=written)
            case "AT" if node.children[0].type in ("METRIC", "SINCE") or _aggregate_call(node.children[0]):
                inner, time = self.body(node.children[0]), self.time(node)
                if not isinstance(time, At):
                    raise self.source.error("an operator has no intervals of its own: write `at`", node.offset)
                assert isinstance(inner, Nested)
                return replace(inner, handle=replace(inner.handle, time=time))
            case "COMPARISON" | "FUNCTOR" if call := _aggregate_call(node):
                return self._aggregate(node, call)
            case "COMPARISON" if _aggregates_an_expression(node):
                message = "an aggregate takes a variable: compute it inside, as in S = sum(W, (p(V), W is 2 * V))"
                raise self.source.outside(message, node.children[1].children[0].start)
            case "COMPARISON":
                read = self.argument if node.text in TERM_COMPARISONS else self.arithmetic
                left, right = map(read, node.children)
                return Compare(node.text, left, right, self.source.place(node.start))
        return self._atom(node, in_body=True)

    def _operator(self, node: Node) -> tuple[str, Interval]:
        try:
            return metric.operator_of(node.text)
        except ValueError as error:
            raise self.source.error(str(error), node.offset) from None

    def _aggregate(self, node: Node, call: Node) -> Nested:
        *leading, inner = call.children
        results = () if node is call else node.children[0].children or node.children[:1]
        if len(results) != AGGREGATES[call.text] or any(result.children for result in results):
            example = "[Low, High]" if AGGREGATES[call.text] == 2 else "N"
            raise self.source.error(f"write the result as in `{example} = {call.text}(...)`", node.start)
        args = (*map(self.argument, results), *map(self.arithmetic, leading))
        return Nested.of(call.text, (self.body(inner),), args, place=self.source.place(call.start))

    def _head(self, node: Node) -> Head:
        probability = self.probability(node.children[0]) if node.type == "CHANCE" else None
        node = node.children[1] if node.type == "CHANCE" else node
        while node.type == "METRIC":
            node = node.children[0]
        if node.type == "SINCE" or (node.type == "AT" and node.children[0].type == "METRIC"):
            raise self.source.error("a head is one atom, with boxes in front of it or a time after it", node.offset)
        if node.type == "NOT":
            raise self.source.outside("plp does not support negation in a head", node.start)
        if node.type == "AND":
            raise self.source.error(self._commas_in_head(node), node.children[1].start)
        if self._is_question(node):
            raise self.source.outside(f"plp does not support {node.text}(...) with a body or a probability", node.start)
        return Head(self._atom(node, in_body=False), probability)

    @staticmethod
    def _commas_in_head(node: Node) -> str:
        if node.children[0].type == "NUMBER":
            return "write a probability with a decimal point, not a comma"
        return "a head is one atom: end each fact with a dot, and join the choices of one rule with `;`"

    def _atom(self, node: Node, *, in_body: bool) -> Atom:
        timed, node = (node, node.children[0]) if node.type == "AT" else (None, node)
        if node.type not in ("NAME", "QUOTED", "FUNCTOR"):
            raise self._not_an_atom(node, is_timed=timed is not None, in_body=in_body)
        relation = self.name(node)
        takes_intervals = in_body and allen.comparisons(relation) is not None  # elsewhere `[B, E]` is a list
        args = tuple(
            self.interval(arg)
            if takes_intervals and arg.type == "OPEN_LIST" and len(arg.children) == len(node.children) == 2
            else self.argument(arg)
            for arg in node.children
        )
        return Atom(relation, args, self.time(timed) if timed else None, self.source.place(node.start))

    def _not_an_atom(self, node: Node, *, is_timed: bool, in_body: bool) -> Exception:
        if is_timed:
            return self.source.error("a time belongs to one atom, as in r(X, Y)@[B, E] or r(X, Y) at T", node.start)
        if node.type == "VARIABLE":
            message = f"{node.text} is a variable, and plp needs an atom here: write r(X), or a name in lower case"
            return self.source.outside(message, node.start) if in_body else self.source.error(message, node.start)
        if node.type == "CHANCE":
            return self.source.outside("a probability belongs in front of a head", node.offset)
        if not node.children:
            return self.source.error(f"expected an atom such as r(X, Y), but found {node.text}", node.start)
        return self.source.outside(
            f"expected an atom such as r(X, Y), but found a term with `{node.text}`", node.offset
        )

    def _is_question(self, node: Node) -> bool:
        """With any other arguments, `query` and `evidence` are relations like the rest."""
        if node.type != "FUNCTOR" or node.text not in ("query", "evidence") or len(node.children) > 2:
            return False
        if len(node.children) == 1:
            return True
        option = node.children[1]
        if node.text == "evidence":
            return option.type == "NAME" and option.text in ("true", "false")
        is_option = option.type == "FUNCTOR" and option.text in _TIME_OPTIONS and len(option.children) == 2
        return is_option and self.stretch.is_source_line

    def _question(self, node: Node, text: str) -> Query | Evidence:
        asked, *options = node.children
        body, when = self.body(asked), None
        if node.text == "query" and options:
            when = When(_TIME_OPTIONS[options[0].text], *map(self.point, options[0].children))
        elif options and options[0].text == "false":
            body = body.body if isinstance(body, Not) else Not(body)
        if node.text == "evidence" and not self.stretch.is_source_line and (variable := next(_variables(asked), None)):
            raise self.source.outside(f"evidence cannot hold a variable, such as {variable.text}", variable.start)
        goal = Goal(body, when, self.source.place(node.start), text, self.stretch.in_ticks)
        return Query(goal) if node.text == "query" else Evidence(goal)


def _boxes(head: Node) -> Iterator[Node]:
    head = head.children[1] if head.type == "CHANCE" else head
    while head.type == "METRIC":
        yield head
        head = head.children[0]


def _aggregate_call(node: Node) -> Node | None:
    """`atleast(M, Body)`, or the right side of `N = count(Body)` or of `N = sum(V, Body)` and its like."""
    is_assigned = node.type == "COMPARISON" and node.text in ("=", "is")
    call = node.children[1] if is_assigned else node
    if call.type != "FUNCTOR" or call.text == "above" or bool(AGGREGATES.get(call.text)) != is_assigned:
        return None
    *leading, inner = call.children
    is_atom = inner.type == "FUNCTOR" and (inner.text, len(inner.children)) not in FUNCTIONS
    if call.text not in AGGREGATES or not (is_atom or inner.type in _BODIES) or len(leading) != (call.text != "count"):
        return None
    if call.text in ("count", "atleast"):
        return call
    is_arithmetic = node.text == "is" and call.text in ("min", "max")
    has_value = leading[0].type == "VARIABLE" and leading[0].text in (found.text for found in _variables(inner))
    return call if has_value and not is_arithmetic else None


def _aggregates_an_expression(node: Node) -> bool:
    call = node.children[1]
    is_sum = node.text == "=" and call.type == "FUNCTOR" and call.text in ("sum", "min", "max")
    return is_sum and len(call.children) == 2 and bool(call.children[0].children)


def _operands(node: Node, kind: str) -> list[Node]:
    """The parts of a conjunction or a disjunction, however they are bracketed."""
    return [part for child in node.children for part in _operands(child, kind)] if node.type == kind else [node]


def _variables(node: Node) -> Iterator[Node]:
    if node.type == "VARIABLE":
        yield node
    for child in node.children:
        yield from _variables(child)
