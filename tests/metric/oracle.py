"""DatalogMTL by its definition: every world, point by point. Nothing here imports the engine.

Times are counted in eighths. On a dense timeline nothing changes strictly between two integers, so truth is kept at
the halves; quantifiers range over quarters, and those nested in them over eighths.
"""

import functools
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

DOMAIN = ("a", "b")
EIGHTHS = 8


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    bounds: str = "[]"

    def __str__(self):
        return f"{self.bounds[0]}{self.low},{self.high}{self.bounds[1]}"

    def holds(self, eighths):
        low, high = self.low * EIGHTHS, self.high * EIGHTHS
        above = eighths >= low if self.bounds[0] == "[" else eighths > low
        return above & (eighths <= high if self.bounds[1] == "]" else eighths < high)


def atom(relation, *args):
    return ("atom", relation, args)


def text_of(formula):
    match formula:
        case ("atom", relation, args):
            return f"{relation}({','.join(args)})"
        case ("not", inner):
            return f"(\\+ {text_of(inner)})"
        case ("and" | "or" as kind, *parts):
            return f"({(', ' if kind == 'and' else ' ; ').join(map(text_of, parts))})"
        case ("since" | "until" as kind, within, left, right):
            return f"({text_of(left)} {kind}{within} {text_of(right)})"
        case ("atleast", count, inner):
            return f"atleast({count}, {text_of(inner).replace('Z', '_Z')})"
    kind, within, inner = formula
    return f"{kind}{within} {text_of(inner)}"


def variables_of(formula):
    """Z is the variable that `atleast` counts."""
    if formula[0] == "atom":
        return {arg for arg in formula[2] if arg in "XY"}
    return set().union(*(variables_of(part) for part in formula[1:] if isinstance(part, tuple)))


@dataclass(frozen=True)
class Rule:
    head: tuple  # an atom, perhaps under one box
    body: tuple
    probability: float = 1.0

    def __str__(self):
        return f"{self.probability} :: {text_of(self.head)} :- {text_of(self.body)}."


@dataclass
class Program:
    dense: bool
    facts: list = field(default_factory=list)  # (probability, atom, Range)
    strata: list = field(default_factory=list)  # lists of rules; a negation looks only at earlier ones

    def __str__(self):
        lines = ["%! timeline dense"] * self.dense + ["%! rule-choice binding"]
        lines += [f"{chance} :: {text_of(fact)}@{within}." for chance, fact, within in self.facts]
        return "\n".join([*lines, *(str(rule) for rules in self.strata for rule in rules)])


class Worlds:
    """Truth is a matrix of points by worlds. Beyond the first and last point it stays as there, or with `cut` fails."""

    def __init__(self, program, first, last, *, cut=False):
        self._dense, self._cut = program.dense, cut
        self.points = np.arange(first * EIGHTHS, last * EIGHTHS + 1, EIGHTHS // 2 if program.dense else EIGHTHS)
        choices = [(rule, binding) for rules in program.strata for rule in rules for binding in _bindings(rule.body)]
        chances = [chance for chance, _, _ in program.facts] + [rule.probability for rule, _ in choices]
        uncertain = [number for number, chance in enumerate(chances) if chance < 1]
        self._chosen = np.ones((len(chances), 2 ** len(uncertain)), bool)
        self._chosen[uncertain] = np.arange(2 ** len(uncertain)) >> np.arange(len(uncertain))[:, None] & 1
        self.weights = np.where(self._chosen, np.array(chances)[:, None], 1 - np.array(chances)[:, None]).prod(axis=0)
        self._never = np.zeros((len(self.points), len(self.weights)), bool)
        self._atoms, self._looks = {}, functools.cache(self._find_looks)
        for chosen, (_, fact, within) in zip(self._chosen, program.facts, strict=False):
            self._add(fact, {}, within.holds(self.points)[:, None] & chosen)
        pending = iter(zip(choices, self._chosen[len(program.facts) :], strict=True))
        for rules in program.strata:
            instances = list(itertools.islice(pending, sum(len(_bindings(rule.body)) for rule in rules)))
            while sum(self._add(r.head, b, self.truth(r.body, b) & chosen) for (r, b), chosen in instances):
                pass

    def probabilities(self, formula):
        return self.truth(formula, {}) @ self.weights

    def _add(self, head, binding, truth):
        if head[0] != "atom":
            # The box at t demands its atom at every point that it looks at.
            looks = self._looks(head[1], past=head[0] == "boxminus")
            return self._add(head[2], binding, self._any(looks.T, truth))
        key = head[1], tuple(binding.get(arg, arg) for arg in head[2])
        before = self._atoms.get(key, self._never)
        self._atoms[key] = before | truth
        return bool((truth & ~before).any())

    def truth(self, formula, binding):
        match formula:
            case ("atom", relation, args):
                return self._atoms.get((relation, tuple(binding.get(arg, arg) for arg in args)), self._never)
            case ("not", inner):
                return ~self.truth(inner, binding)
            case ("and" | "or" as kind, *parts):
                return (np.all if kind == "and" else np.any)([self.truth(part, binding) for part in parts], axis=0)
            case ("atleast", count, inner):
                return np.sum([self.truth(inner, {**binding, "Z": name}) for name in DOMAIN], axis=0) >= count
            case ("since" | "until" as kind, within, left, right):
                return self._since(kind == "since", within, self.truth(left, binding), self.truth(right, binding))
        kind, within, inner = formula
        looks, truth = self._looks(within, past=kind.endswith("minus")), self.truth(inner, binding)
        if kind.startswith("diamond"):
            return self._any(looks, truth)
        return ~self._any(looks, ~truth) & ~self._leaves(within, past=kind.endswith("minus"))[:, None]

    def _samples(self, step):
        margin = 0 if self._cut else 12 * EIGHTHS
        return np.arange(self.points[0] - margin, self.points[-1] + margin + 1, step if self._dense else EIGHTHS)

    def _rows(self, eighths):
        """The rows that hold the truth at these times."""
        representatives = np.where(eighths % EIGHTHS == 0, eighths, eighths // EIGHTHS * EIGHTHS + EIGHTHS // 2)
        return np.minimum(np.searchsorted(self.points, representatives), len(self.points) - 1)

    def _find_looks(self, within, *, past):
        samples = self._samples(2)
        point, sample = np.nonzero(within.holds((self.points[:, None] - samples) * (1 if past else -1)))
        looks = np.zeros((len(self.points),) * 2, np.float32)
        looks[point, self._rows(samples[sample])] = True
        return looks

    def _leaves(self, within, *, past):
        room = self.points - self.points[0] if past else self.points[-1] - self.points
        return self._cut & (room < within.high * EIGHTHS)

    @staticmethod
    def _any(looks, truth):
        return looks @ truth.astype(np.float32) > 0

    def _since(self, past, within, left, right):
        found, samples = self._never.copy(), self._samples(1)
        failures = np.cumsum(np.vstack([self._never[:1], ~left[self._rows(samples)]]), axis=0, dtype=np.int16)
        anchors = np.flatnonzero(samples % 2 == 0)
        for row, point in enumerate(self.points):
            here = np.searchsorted(samples, point)
            near = anchors[within.holds((point - samples[anchors]) * (1 if past else -1))]
            first, stop = np.minimum(near, here) + 1, np.maximum(near, here)
            unbroken = failures[np.maximum(stop, first)] == failures[first]
            found[row] = (unbroken & right[self._rows(samples[near])]).any(axis=0)
        return found


def _bindings(formula):
    names = sorted(variables_of(formula))
    return [dict(zip(names, values, strict=True)) for values in itertools.product(DOMAIN, repeat=len(names))]


def holds_at(row, eighths):
    """Whether a row of plp's timeline covers these times, by its own period if it has one."""
    begin, end = (row[name] if row[name] == row[name] and row[name] is not None else None for name in ("begin", "end"))
    within = Range(-math.inf if begin is None else begin, math.inf if end is None else end, row.get("bounds", "[]"))
    period = row.get("repeats_every") or 0
    shifts = range(400 if period == period and period else 1)
    return np.any([within.holds(eighths - (shift and shift * period * EIGHTHS)) for shift in shifts], axis=0)
