"""A generated program's text as the oracle's formulas. Nothing here imports the generator or the engine."""

import itertools
import re

from tests.metric.oracle import Range, Rule, atom

_TOKEN = re.compile(r"(?:box|diamond|since|until)\w*[\[(]\d+, \d+[\])]|\w+|:-|\\\+|>=|\S")
_OPERATOR = re.compile(r"([a-z]+)([\[(])(\d+), (\d+)([\])])")


def read_rules(text):
    return [_Reader(line).rule() for line in text.splitlines() if not line.startswith("query")]


def read_facts(table):
    return [
        (r.probability, atom(r.relation, r.subject, r.object), Range(r.begin, r.end, getattr(r, "bounds", "[]")))
        for r in table.itertuples()
    ]


class _Reader:
    def __init__(self, line):
        self._tokens, self._anonymous = _TOKEN.findall(line), itertools.count()

    def _take(self, *expected):
        """Takes these tokens if they are next."""
        found = tuple(self._tokens[: len(expected)]) == expected
        del self._tokens[: len(expected) * found]
        return found

    def _word(self, then=None):
        word = self._tokens.pop(0)
        assert then is None or self._take(then), self._tokens
        return f"_{next(self._anonymous)}" if word == "_" else word

    def _operator(self):
        name, left, low, high, right = _OPERATOR.fullmatch(self._word()).groups()
        return name, Range(int(low), int(high), left + right)

    def _closed(self, formula):
        assert self._take(")"), self._tokens
        return formula

    def rule(self):
        head = self._unary()
        assert self._take(":-")
        body = self._body()
        assert self._tokens == ["."]
        return Rule(head, body)

    def _body(self):
        return self._several("or", ";", lambda: self._several("and", ",", self._literal))

    def _several(self, kind, separator, part):
        parts = [part()]
        while self._take(separator):
            parts.append(part())
        return (kind, *parts) if parts[1:] else parts[0]

    def _literal(self):
        left = self._unary()
        return (*self._operator(), left, self._unary()) if _OPERATOR.fullmatch(self._tokens[0]) else left

    def _unary(self):
        if self._take("("):
            return self._closed(self._body())
        if self._take("\\+"):
            return "not", self._unary()
        if _OPERATOR.fullmatch(self._tokens[0]):
            return *self._operator(), self._unary()
        if self._take("exists", "("):
            return "exists", self._word(")")
        if self._take("atleast", "("):
            least = int(self._word(","))
            return "bound", least, "count", self._closed(self._unary())
        if self._tokens[1] != "=":
            return atom(self._word("("), self._word(","), self._word(")"))
        result, function = self._word("="), self._word("(")
        assert function == "count" or self._take("V", ",")
        inner = self._closed(self._unary())
        if self._take(",", result, ">="):
            return "bound", int(self._word()), function, inner
        return "value", result, function, inner
