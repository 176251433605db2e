"""`atleast(M, Body)` as M copies of the body that differ, which a solver can reason about."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from rewriting.model import And, Atom, Body, Compare, Const, Interval, Nested, Not, Or, Rule, Term, Var
from rewriting.normalize import branches, normalize
from rewriting.walk import map_variables, nested, variables

MOST_COPIES = 20


def with_copies(rule: Rule) -> Rule:
    """Other aggregates stay as they are."""
    if not any(node.name == "atleast" for node in nested(rule.body)):
        return rule
    rule = normalize(rule)
    in_heads = {variable for head in rule.heads for variable in variables(head.atom)}
    return replace(rule, body=_expanded(rule.body, in_heads, itertools.count(1)))


def _expanded(body: Body, outside: set[Var], numbers: Iterator[int]) -> Body:
    match body:
        case And(parts):
            others = [And(parts[:index] + parts[index + 1 :]) for index in range(len(parts))]
            pairs = zip(parts, others, strict=True)
            return And(tuple(_expanded(part, outside.union(variables(rest)), numbers) for part, rest in pairs))
        case Or(parts):
            return Or(tuple(_expanded(part, outside, numbers) for part in parts))
        case Not(inner):
            return Not(_expanded(inner, outside, numbers))
        case Nested(Atom(args=(Const(int(least)),), time=None), (inner,)) if (
            body.name == "atleast" and 0 < least <= MOST_COPIES and len(branches(inner)) == 1
        ):
            return _expanded(_copies(inner, least, outside, numbers), outside, numbers)
    return body


def _copies(body: Body, count: int, outside: set[Var], numbers: Iterator[int]) -> Body:
    [parts] = branches(body)
    plain = And(tuple(part for part in parts if isinstance(part, Atom | Compare)))
    counted = [variable for variable in variables(plain) if variable not in outside]
    begins = [p.time.begin for p in parts if isinstance(p, Atom) and isinstance(p.time, Interval)]
    suffixes = [next(numbers) for _ in range(count)]

    def renamed(variable: Term, suffix: int) -> Term:
        assert isinstance(variable, Var)
        return variable if variable in outside else Var(f"{variable.name}#copy{suffix}", variable.place)

    def copy(suffix: int) -> Body:
        return map_variables(Rule((), body), lambda variable: renamed(variable, suffix)).body

    def compare(operator: str, term: Term, pair: tuple[int, int]) -> Compare:
        return Compare(operator, renamed(term, pair[0]), renamed(term, pair[1]))

    differ = [Not(And(tuple(compare("==", v, pair) for v in counted))) for pair in itertools.combinations(suffixes, 2)]
    # Any order of the copies will do, and fixing one spares the search all the others.
    first = [begin for begin in begins if begin in counted][:1]
    in_order = [compare("=<", begin, pair) for begin in first for pair in itertools.pairwise(suffixes)]
    return And((*map(copy, suffixes), *in_order, *differ))
