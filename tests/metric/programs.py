"""Random DatalogMTL programs for the oracle."""

import math

from tests.metric.oracle import Program, Range, Rule, atom

PREFIXES = ("boxminus", "boxplus", "diamondminus", "diamondplus")


class Programs:
    def __init__(self, rng, *, dense, uncertain, bounded=False):
        self._rng, self._dense, self._uncertain, self._bounded = rng, dense, uncertain, bounded

    def range(self):
        rng = self._rng
        low = rng.choice([0, 0, 1, 1, 2, 3])
        high = math.inf if rng.random() < 0.15 and not self._bounded else low + rng.choice([0, 1, 1, 2, 3])
        can_be_open = high - low > (not self._dense) and (self._dense or rng.random() < 0.3)
        return Range(low, high, rng.choice(["[]", "[)", "(]", "()"]) if can_be_open else "[]")

    def facts(self, count):
        rng, facts = self._rng, []
        stated = [atom("p", "a"), atom("q", "a"), atom("e", "a", "b")]
        stated += [rng.choice([*stated, atom("e", "a", "a"), atom("p", "b"), atom("q", "b")]) for _ in range(count)]
        for number, fact in enumerate(stated):
            begin = rng.randint(0, 7)
            end = begin + rng.choice([0, 0, 1, 2, 3, 5])
            bounds = rng.choice(["[]", "[)", "(]", "()"]) if self._dense and begin < end else "[]"
            if rng.random() < 0.08 and not self._bounded:
                begin, end, bounds = rng.choice([(-math.inf, end, "[]"), (begin, math.inf, "[]")])
            is_uncertain = number < self._uncertain and rng.random() < 0.85
            facts.append((rng.choice([0.3, 0.5, 0.8]) if is_uncertain else 1.0, fact, Range(begin, end, bounds)))
        return facts

    def binder(self, positive, negative, depth):
        """A formula that gives X a value."""
        rng = self._rng
        kind = rng.choice(["atom", *["prefix"] * 4, "since", "since", "and", "or", "count"]) if depth else "atom"
        if kind == "atom":
            return atom(rng.choice(positive), "X")
        inner = self.binder(positive, negative, depth - 1)
        if kind == "prefix":
            return rng.choice(PREFIXES), self.range(), inner
        if kind == "count":
            counted = "and", atom("e", "X", "Z"), (rng.choice(PREFIXES), self.range(), atom(rng.choice(positive), "Z"))
            return "atleast", rng.choice([1, 1, 2]), counted
        if kind == "or":
            return "or", inner, self.binder(positive, negative, depth - 1)
        other = self.condition(positive, negative, depth - 1)
        return ("and", inner, other) if kind == "and" else (rng.choice(["since", "until"]), self.range(), other, inner)

    def condition(self, positive, negative, depth):
        chance = self._rng.random()
        if chance < 0.25:
            return "not", self.binder(negative, negative, depth)
        if chance < 0.4:
            return self._rng.choice(PREFIXES), self.range(), self.condition(positive, negative, max(depth - 1, 0))
        return self.binder(positive, negative, depth)

    def rule(self, head, positive, negative, depth):
        rng = self._rng
        body = self.binder(positive, negative, depth)
        probability = 0.6 if self._uncertain and rng.random() < 0.25 else 1.0
        if rng.random() < 0.2:
            link = rng.choice(PREFIXES), self.range(), atom("e", "Y", "X")
            body, probability = ("and", link, _renamed(body)), 1.0
        boxed = (rng.choice(PREFIXES[:2]), self.range(), atom(head, "X")) if rng.random() < 0.15 else atom(head, "X")
        return Rule(boxed, body, probability)

    def layered(self):
        """No recursion."""
        program, known = Program(self._dense, self.facts(4)), ["p", "q"]
        for head in ("g", "h"):
            program.strata.append([self.rule(head, known, known, 2) for _ in range(self._rng.choice([1, 1, 2]))])
            known = [*known, head]
        return program

    def recursive(self):
        """g and r are recursive through time, and h reads them."""
        rng, lower = self._rng, ["p", "q"]
        rules = [Rule(atom("g", "X"), atom("p", "X")), Rule(atom("r", "X"), self.binder(["g"], lower, 1))]
        step = self.range() if rng.random() < 0.5 else Range(*[rng.choice([1, 1, 3, 4, 7])] * 2)
        again = rng.choice([*PREFIXES[2:] * 3, *PREFIXES]), step, atom(rng.choice("ggr"), "X")
        guard = self.condition(["g", "r", "q", "q"], lower, 1)
        rules.append(
            Rule(
                atom("g", "X"),
                ("and", again, guard) if rng.random() < 0.4 else again,
                rng.choice([1.0, 0.6]) if self._uncertain else 1.0,
            )
        )
        if rng.random() < 0.4:
            rules.append(self.rule(rng.choice("gr"), ["g", "r", "q"], lower, 1))
        known = ["g", "g", "r", "q"]
        return Program(self._dense, self.facts(2), [rules, [self.rule("h", known, known, 2)]])

    def periodic(self):
        """g and r each repeat, or last while a guard holds, and h reads them."""
        rng, lower, rules = self._rng, ["p", "q"], []
        for head, seed in zip("gr", lower, strict=True):
            diamond, chance = rng.choice(PREFIXES[2:]), rng.choice([1.0, 0.6]) if self._uncertain else 1.0
            again = diamond, Range(*[rng.choice([6, 8, 9, 12])] * 2), atom(head, "X")
            if rng.random() < 0.3:
                again = "and", (diamond, Range(rng.choice([0, 1]), 1), atom(head, "X")), self.condition(lower, lower, 1)
            rules += [Rule(atom(head, "X"), atom(seed, "X")), Rule(atom(head, "X"), again, chance)]
        known = ["g", "g", "r", "r", "q"]
        last = [self.rule("h", known, known, 2)]
        if rng.random() < 0.3:
            again = rng.choice(PREFIXES[2:]), Range(*[rng.choice([2, 3, 12])] * 2), atom("h", "X")
            last = [self.rule("h", known, lower, 1), Rule(atom("h", "X"), again)]
        return Program(self._dense, self.facts(1), [rules, last])


def _renamed(formula):
    if formula[0] == "atom":
        return atom(formula[1], *("Y" if arg == "X" else arg for arg in formula[2]))
    return tuple(_renamed(part) if isinstance(part, tuple) else part for part in formula)
