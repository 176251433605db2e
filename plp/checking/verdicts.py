"""Outcomes as the rows that users see."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from coalesce.errors import counted
from plp.checking.chase import Fact
from plp.checking.questions import Outcome
from plp.checking.statements import Statement
from plp.checking.values import Values
from rewriting.core import Value
from rewriting.lowering import Lowered
from rewriting.model import At, Atom, Const, DateText, Interval, Op, Term
from rewriting.printing import rule_text, show_atom
from rewriting.signatures import without_times

COLUMNS = ("place", "rule", "verdict", "reason", "facts", "lacks")
Row = tuple[str, str, str, str, str, str]


@dataclass(frozen=True)
class Reporter:
    lowered: Lowered
    values: Values
    seconds: float

    def of_all(self, outcome: Outcome, count: int) -> Row:
        if outcome.possible:
            verdict, reason = "satisfiable", "every rule fires on these facts, and no constraint is broken"
        elif outcome.possible is None:
            verdict, reason = "unknown", self._why_unknown(outcome)
        elif len(outcome.blamed) > 1:
            verdict, reason = "unsatisfiable", f"these cannot all fire and hold: {_places(outcome.blamed)}"
        else:
            never = "never hold" if outcome.blamed[0].rule.is_constraint else "never fire"
            verdict, reason = "unsatisfiable", f"{_places(outcome.blamed)} can {never}"
        return "", counted(count, "rule"), verdict, reason, *self._graph(outcome)

    def of_one(self, outcome: Outcome, statement: Statement) -> Row:
        if outcome.possible:
            verdict, reason = "not implied", "these facts obey the other rules, and break this one"
        elif outcome.possible is None:
            verdict, reason = "unknown", self._why_unknown(outcome)
        else:
            verdict = "implied"
            reason = f"by {_places(outcome.blamed)}" if outcome.blamed else "it holds without any other rule"
        return _places([statement]), rule_text(statement.rule), verdict, reason, *self._graph(outcome)

    def _why_unknown(self, outcome: Outcome) -> str:
        if not outcome.blamed:
            return f"no answer within {self.seconds:g} s; give a larger --budget"
        return f"{_places(outcome.blamed)} uses {outcome.blamed[0].obstacle}, which the check cannot reason about"

    def _graph(self, outcome: Outcome) -> tuple[str, str]:
        invented: dict[Fraction, str] = {}
        facts = "\n".join(f"{show_atom(self._atom(fact, invented))}." for fact in outcome.facts)
        if outcome.lacking is None:
            return facts, ""
        atom = self._atom(outcome.lacking, invented)
        if isinstance(span := atom.time, Interval):
            atom = Atom(atom.relation, atom.args, At(span.begin if span.begin == span.end else span))
        return facts, show_atom(atom)

    def _atom(self, fact: Fact, invented: dict[Fraction, str]) -> Atom:
        predicate, span = fact[0], None
        values = [self.values.decode(number, invented) for number in fact[1]]
        if predicate in self.lowered.core.temporal:
            predicate, span = without_times(predicate), Interval(self._time(values[-2]), self._time(values[-1]))
        args = enumerate(values[: predicate.arity])
        times = self.lowered.positions
        return Atom(
            predicate.name, tuple(self._time(v) if (predicate, i) in times else Const(v) for i, v in args), span
        )

    def _time(self, value: Value) -> Term:
        if value in (math.inf, -math.inf):
            return Const("inf") if value == math.inf else Op("-", (Const("inf"),))
        shown = self.lowered.timeline.format(value) if isinstance(value, int) else None
        return DateText(shown) if isinstance(shown, str) else Const(value)


def _places(statements: Sequence[Statement]) -> str:
    return ", ".join(dict.fromkeys(str(statement.rule.place or rule_text(statement.rule)) for statement in statements))
