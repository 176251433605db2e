"""What a dense timeline asks of a program."""

import math
from collections.abc import Iterable, Iterator

from coalesce.errors import InputError
from coalesce.timeline import scale_for
from rewriting.model import Atom, Const, Interval, Rule, Term
from rewriting.walk import atoms, leaves, nested, time_terms


def scale_of(rules: Iterable[Rule]) -> int:
    """The scale on which every time and range in these rules is a point."""
    scale = 1
    for rule in rules:
        for term in _times(rule):
            if isinstance(term, Const) and isinstance(term.value, float) and math.isfinite(term.value):
                try:
                    scale = max(scale, scale_for(term.value))
                except InputError as error:
                    raise InputError(error.message, rule.place) from None
    return scale


def _times(rule: Rule) -> Iterator[Term]:
    for leaf in (*(head.atom for head in rule.heads), *leaves(rule.body)):
        yield from time_terms(leaf) if isinstance(leaf, Atom) else ()
    for node in nested(rule.body):
        yield from (node.range.begin, node.range.end) if node.range else ()


def check_no_intervals(rule: Rule) -> None:
    for atom in atoms(rule.body):
        if isinstance(atom.time, Interval):
            message = "on a dense timeline a body cannot ask for the interval of an atom"
            raise InputError(f"{message}: use `at` or a metric operator, or give --timeline discrete", atom.place)
