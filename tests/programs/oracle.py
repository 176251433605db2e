"""The oracle by enumeration, widened to any entities, to aggregates and to existentials."""

import functools
from collections import defaultdict

import numpy as np

from tests.metric.oracle import Program, Worlds


def atoms_of(formula):
    if formula[0] == "atom":
        return [formula]
    return [found for part in formula[1:] if isinstance(part, tuple) for found in atoms_of(part)]


def head_of(rule):
    return atoms_of(rule.head)[0][1]


def dependencies(rules):
    """For each derived relation, all that it depends on."""
    below = {head_of(rule): set() for rule in rules}
    for rule in rules:
        below[head_of(rule)] |= {read[1] for read in atoms_of(rule.body)}
    for middle, further in below.items():
        for reached in below.values():
            if middle in reached:
                reached |= further
    return below


def branches(formula):
    """A body's disjuncts."""
    if formula[0] == "or":
        return list(formula[1:])
    if formula[0] == "and" and formula[1][0] == "or":
        return [("and", part, *formula[2:]) for part in formula[1][1:]]
    return [formula]


class Model(Worlds):
    """The least model of every world, between two times. An invented entity is named `?relation(subject)`."""

    def __init__(self, rules, facts, first, last, *, dense):
        super().__init__(Program(dense, facts), first, last, cut=True)
        self._looks = functools.cache(self._looks)
        below = {head: frozenset({head, *reached}) for head, reached in dependencies(rules).items()}
        for group in sorted(dict.fromkeys(below.values()), key=len):
            own = [rule for rule in rules if below[head_of(rule)] == group]
            while sum(self._apply(rule) for rule in own):
                pass

    def _apply(self, rule):
        found = [match for body in branches(rule.body) for match in self.matches(body)]
        return sum(self._add(rule.head, {"Y": f"?{head_of(rule)}({b['X']})", **b}, truth) for b, truth in found)

    def derived(self):
        """The probability of each atom at each point."""
        return {key: truth @ self.weights for key, truth in self._atoms.items() if truth.any()}

    def matches(self, formula, known=()):
        """Each binding under which it ever holds, with its truth."""
        return [(binding, truth) for binding, truth in self._matches(formula, dict(known)) if truth.any()]

    def _matches(self, formula, known):
        match formula:
            case ("and", first, *rest):
                for binding, truth in self.matches(first, known):
                    others = self.matches(("and", *rest), binding) if rest else [(binding, True)]
                    yield from ((whole, truth & more) for whole, more in others)
            case ("exists", _):
                yield known, ~self._never
            case ("not", _):
                yield known, self.truth(formula, known)
            case ("bound" | "value", _, _, _):
                yield from self._aggregate(*formula)
            case _:
                _, relation, names = atoms_of(formula)[-1]  # of since and until, the right side
                for args in [args for name, args in self._atoms if name == relation]:
                    binding = dict(zip(names, args, strict=True))
                    if all(known.get(name, value) == value for name, value in binding.items()):
                        yield known | binding, self.truth(formula, known | binding)

    def _aggregate(self, form, result, function, inner):
        groups = defaultdict(list)
        for binding, truth in self.matches(inner):
            groups[binding["X"], binding.get("Y")].append((int(binding.get("V", 1)), truth))
        for (x, y), matches in groups.items():
            held = np.array([np.where(truth, value, np.nan) for value, truth in matches])
            values = {"min": np.fmin.reduce, "max": np.fmax.reduce}.get(function, lambda a: np.nansum(a, 0))(held)
            some = ~np.isnan(held).all(axis=0)
            if form == "bound":
                yield {"X": x, "Y": y}, some & (values >= result)
            else:
                yield from (({"X": x, result: str(int(v))}, some & (values == v)) for v in np.unique(values[some]))
