"""The two questions, put to the chase: can every rule fire in one graph, and can one fail while the others hold?"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from coalesce.timeline import FUTURE, PAST, Moment
from plp.checking.chase import Chase, Duty, Fact, OutOfTimeError
from plp.checking.solver import Formula, z3
from plp.checking.statements import Case, Statement
from plp.checking.values import Binding, Values
from rewriting.core import VIOLATION, Call, calls, is_internal
from rewriting.dependencies import Dependencies
from rewriting.lowering import Lowered
from rewriting.model import Compare, Const, Predicate, Var

_BEGIN, _END, _POINT = Var("B#cover"), Var("E#cover"), Var("T#cover")


@dataclass(frozen=True)
class Outcome:
    """`possible` is None where it is not known whether there is such a graph."""

    possible: bool | None
    facts: Sequence[Fact] = ()
    lacking: Fact | None = None  # what the graph would need to obey the rule
    blamed: Sequence[Statement] = ()  # for there being none, or else for its being unknown; no one on a time-out


class Questions:
    def __init__(self, statements: Sequence[Statement], lowered: Lowered, values: Values, seconds: float) -> None:
        self._statements, self._lowered, self._seconds = statements, lowered, seconds
        self._values, self._dependencies = values, Dependencies(lowered.core)
        self._reached: dict[frozenset[Predicate], set[Predicate]] = {}
        negated = {call.predicate for clause in lowered.core.clauses for call, under in calls(clause.body) if under}
        # More atoms of these can make a graph worse; more of any other cannot.
        self._delicate = self._bearing_on({VIOLATION, *negated})

    def all_fire(self) -> Outcome:
        """Rules whose facts cannot upset any constraint or negation are tried one at a time."""
        firing = [statement for statement in self._statements if not statement.rule.is_constraint]
        delicate = self._delicate
        tangled = [s for s in firing if any(c.predicate in delicate for k in s.clauses for c, _ in calls(k.body))]
        groups = [tangled, *([statement] for statement in firing if statement not in tangled)]
        outcomes = [self._fire(group, delicate if group is tangled else set()) for group in groups]
        outcomes += [Outcome(None, blamed=[statement]) for statement in firing if statement.obstacle]
        for possible in (False, None):
            if found := next((outcome for outcome in outcomes if outcome.possible is possible), None):
                return found
        return Outcome(True, list(dict.fromkeys(fact for outcome in outcomes for fact in outcome.facts)))

    def fails(self, statement: Statement) -> Outcome:
        if statement.obstacle:
            return Outcome(None, blamed=[statement])
        used = {c.predicate for clause in statement.clauses for c, under in calls(clause.body) if under}
        bearing = self._bearing_on({VIOLATION, *used, *(clause.head.predicate for clause in statement.clauses)})
        others = [other for other in self._deriving(bearing) if other is not statement]
        blamed: list[Statement] = []
        unknown = None
        for case in statement.cases:
            outcome = self._case_fails(case, others, bearing)
            if outcome.possible:
                return outcome
            unknown = unknown or (outcome if outcome.possible is None else None)
            blamed += outcome.blamed
        return unknown or Outcome(False, blamed=[other for other in others if other in blamed])

    def _bearing_on(self, predicates: Iterable[Predicate]) -> set[Predicate]:
        """Rules for anything else can always be obeyed by adding their heads."""
        key = frozenset(predicates)
        if key not in self._reached:
            self._reached[key] = self._dependencies.reachable(key)
        return self._reached[key]

    def _deriving(self, predicates: set[Predicate]) -> list[Statement]:
        return [s for s in self._statements if any(clause.head.predicate in predicates for clause in s.clauses)]

    def _fire(self, statements: Sequence[Statement], bearing: set[Predicate]) -> Outcome:
        chase = self._chase(bearing)
        switches = {statement: chase.switch() for statement in statements if not statement.obstacle}
        for statement, switch in switches.items():
            taken = [chase.switch() for _ in statement.cases]
            chase.solver.add(switch == z3.Or(taken))
            for case, present in zip(statement.cases, taken, strict=True):
                _match(chase, case, present)
        return self._run(chase, self._deriving(bearing), switches)

    def _case_fails(self, case: Case, others: Sequence[Statement], bearing: set[Predicate]) -> Outcome:
        chase, always = self._chase(bearing), z3.BoolVal(True)
        binding, lacking = _match(chase, case, always), case.head
        if case.head and case.head.predicate in self._lowered.core.temporal:
            *args, begin, end = case.head.args
            if all(map(self._keeps_horizon, others)):
                chase.horizon = self._values.term(end, binding)
            if case.conclusion == (case.head,):
                # The head may be covered piece by piece, so ask for one point of it that nothing covers.
                binding = {**binding, _POINT: (point := chase.integer())}
                first, last = (self._values.term(time, binding) for time in (begin, end))
                chase.solver.add(first <= point, point <= last, point > PAST, point < FUTURE)
                cover = replace(case.head, args=(*args, _BEGIN, _END))
                case = replace(case, conclusion=(cover, Compare("=<", _BEGIN, _POINT), Compare("=<", _POINT, _END)))
                lacking = replace(cover, args=(*args, _POINT, _POINT))
        if case.conclusion:
            chase.duties.append(Duty(always, binding, case.conclusion))
        outcome = self._run(chase, others, {})
        if not (outcome.possible and lacking):
            return outcome
        numbers = tuple(chase.number(self._values.term(arg, binding)) for arg in lacking.args)
        return replace(outcome, lacking=(lacking.predicate, numbers))

    def _keeps_horizon(self, statement: Statement) -> bool:
        """Whether it leaves harmless atoms that begin after a head's end without any bearing on that head."""
        if all(clause.head.predicate in self._delicate for clause in statement.clauses):
            return True
        return not statement.obstacle and all(case.looks_ahead for case in statement.cases)

    def _chase(self, bearing: set[Predicate]) -> Chase:
        timeline = self._lowered.timeline
        years = [(2020, 2029), (1000, 9999)] if timeline.calendar else [(0, 1000)]
        spans = [timeline.span(Moment("year", first, last)) for first, last in years]
        usual = [range(first, last + 1) for first, last in spans]
        chase = Chase(self._values, self._lowered.core.temporal, usual, self._seconds)
        for fact in self._lowered.facts:
            if fact.predicate in bearing:
                call = Call(fact.predicate, tuple(map(Const, fact.values)))
                chase.add((call,), {}, z3.BoolVal(True), derived=True)
        return chase

    def _run(self, chase: Chase, obeyed: Sequence[Statement], firing: dict[Statement, Formula]) -> Outcome:
        switches = {s: chase.switch() for s in obeyed if s not in firing and not s.obstacle} | firing
        chase.duties += [_duty(case, switches[s], self._delicate) for s in obeyed for case in s.cases]
        try:
            core = chase.run(list(switches.values()))
        except OutOfTimeError:
            return Outcome(None)
        if core is not None:
            blamed = {switch.get_id() for switch in core}
            return Outcome(
                False, blamed=[s for s in self._statements if s in switches and switches[s].get_id() in blamed]
            )
        present = {predicate for predicate, _ in chase.graph(derived=True)}
        if doubtful := [statement for statement in obeyed if statement.obstacle and _may_fire(statement, present)]:
            return Outcome(None, blamed=doubtful[:1])
        return Outcome(True, chase.graph(derived=False))


def _match(chase: Chase, case: Case, present: Formula) -> Binding:
    binding = chase.add(case.premise, {}, present)
    chase.duties += [Duty(present, binding, exception) for exception in case.exceptions]
    return binding


def _duty(case: Case, active: Formula, delicate: set[Predicate]) -> Duty:
    remedies = (case.conclusion, *case.exceptions) if case.conclusion else case.exceptions
    begin = case.head.args[-2] if case.head and case.looks_ahead and case.head.predicate not in delicate else None
    derives = remedies == ((case.head,),)
    return Duty(active, {}, case.premise, remedies, begin if isinstance(begin, Var) else None, derives)


def _may_fire(statement: Statement, present: set[Predicate]) -> bool:
    own = (c for c in statement.clauses if c.head.predicate == VIOLATION or not is_internal(c.head.predicate))
    return any(
        all(under or is_internal(call.predicate) or call.predicate in present for call, under in calls(clause.body))
        for clause in own
    )
