"""Programs as the oracle sees them, and their text. Nothing in this folder imports the engine."""

import math
from dataclasses import dataclass, field

INF = math.inf


def is_variable(term):
    return isinstance(term, str) and (term[0].isupper() or term[0] == "_")


@dataclass(frozen=True)
class Atom:
    relation: str
    args: tuple
    during: tuple | None = None  # @[B, E]
    at: object = None

    @property
    def untimed(self):
        return self.during is None and self.at is None

    def text(self, times):
        args = ", ".join("_" if str(arg).startswith("_") else str(arg) for arg in self.args)
        text = f"{self.relation}({args})" if self.args else self.relation
        if self.during:
            return f"{text}@[{times.begin(self.during[0])}, {times.end(self.during[1])}]"
        return text if self.at is None else f"{text} at {times.begin(self.at)}"


@dataclass(frozen=True)
class Not:
    body: tuple

    def text(self, times):
        return f"\\+ ({', '.join(part.text(times) for part in self.body)})"


@dataclass(frozen=True)
class Check:
    """A comparison in plp's syntax and in Python's. With `gives`, the Python computes that variable."""

    plp: str
    python: str
    gives: str | None = None

    def text(self, times):
        return self.plp


@dataclass(frozen=True)
class Rule:
    heads: tuple  # (probability, Atom); none for a constraint
    branches: tuple  # alternatives, each a tuple of Atom, Not and Check
    strength: float = 1.0  # of a constraint

    def text(self, times):
        heads = [(p, head.text(times)) for p, head in self.heads] or [(self.strength, "false")]
        head = "; ".join(text if p == 1 else f"{p} :: {text}" for p, text in heads)
        return f"{head} :- {body_text(self.branches, times)}."


def body_text(branches, times):
    return " ; ".join(", ".join(part.text(times) for part in branch) for branch in branches)


@dataclass
class Program:
    facts: list = field(default_factory=list)  # (probability, Atom); a temporal one has `during`
    strata: list = field(default_factory=list)  # lists of rules; a negation looks only at earlier ones
    constraints: list = field(default_factory=list)
    evidence: list = field(default_factory=list)  # bodies of one branch
    temporal: set = field(default_factory=set)

    def text(self, times):
        lines = [f"{p} :: {atom.text(times)}." for p, atom in self.facts]
        lines += [rule.text(times) for rules in (*self.strata, self.constraints) for rule in rules]
        return "\n".join(lines)


class Years:
    """Time point k is the year k."""

    def begin(self, point):
        return {-INF: "-inf", INF: "now"}.get(point, "_" if str(point).startswith("_") else str(point))

    end = begin

    def point(self, shown):
        return int(shown)
