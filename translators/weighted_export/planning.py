"""From temporalized clauses to weighted formulas, or to the reason why there are none.

Neither target computes: PSL has no arithmetic, and Markov logic cannot make a new constant such as `E + 16`. So the
comparisons and arithmetic of a rule become one more atom, a condition, whose true tuples go into the data.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coalesce.errors import InputError, Place
from rewriting.core import (
    VIOLATION,
    Absent,
    Call,
    Clause,
    Literal,
    calls,
    internal,
    literal_variables,
    tick,
)
from rewriting.lowering import asks_for_binding
from rewriting.model import Compare, Const, Predicate, Var
from rewriting.ordering import bound_by
from rewriting.printing import show_body, show_rule
from rewriting.queries import Query, window_in_ticks
from translators.problog_export.program import Export
from translators.weighted_export.model import Formula, Plan, Selection, Simple
from translators.weighted_export.spelling import describe_tests, variable_names


def plan_export(export: Export, target: str, *, derives_answers: bool) -> Plan:
    """With `derives_answers` a goal becomes hard rules. Without, it only selects atoms to ask for."""
    if export.depth is not None:
        raise InputError(f"{target} cannot express --depth, whose levels share their choices; leave it out")
    planner = _Planner(export, target)
    for clause in export.lowered.core.clauses:
        planner.add(clause, show_rule(clause.origin) if clause.origin else "")
    for query in export.evidence:
        planner.observe(query)
    for query in export.queries:
        planner.ask(query, derives_answers)
    return planner.plan


class _Planner:
    def __init__(self, export: Export, target: str) -> None:
        self._export, self._target, self.plan = export, target, Plan()
        self._choices = {choice.predicate: choice for choice in export.core.choices}
        self._gaps = {periods.predicate for periods in export.core.periods if periods.gaps}
        self._conditions: dict[str, Predicate] = {}

    def add(self, clause: Clause, source: str) -> None:
        self._refuse_gaps(clause)
        if (probability := self._probability(clause)) == 0:
            return
        body = [part for part in clause.body if not (isinstance(part, Call) and part.predicate in self._choices)]
        negative = tuple(self._negated(part, clause) for part in body if _negates_atoms(part))
        body = [part for part in body if not _negates_atoms(part)]
        positive = tuple(part for part in body if isinstance(part, Call))
        pairs = [(part, _unequal(part, bound_by(positive))) for part in body if not isinstance(part, Call)]
        tests = [part for part, pair in pairs if pair is None]
        head = None if clause.head.predicate == VIOLATION else clause.head
        if tests or not (head or positive):
            positive += (self._condition(tests, body),)
        unequal = tuple(pair for _, pair in pairs if pair)
        self.plan.formulas.append(Formula(head, positive, negative, unequal, probability, source, _place(clause)))
        self.plan.clauses += [Clause(head, tuple(body), clause.origin)] if head else []
        self.plan.negated += [self._selection(atom, body) for atom in negative]

    def observe(self, query: Query) -> None:
        clauses, source = query.core.clauses, f"Evidence: {show_body(query.goal.body)}"
        for clause in clauses:
            self._refuse_gaps(clause)
        negations = [part for part in clauses[0].body if isinstance(part, Absent)]
        if len(clauses) == 1 and len(negations) == len(clauses[0].body):
            for negation in negations:
                self.add(Clause(Call(VIOLATION, ()), negation.body, clauses[0].origin), source)
            return
        construct = "evidence that joins atoms", "give each atom, or its negation, an -e of its own"
        selections = [self._selection(self._only_atom(clause, query, *construct), clause.body) for clause in clauses]
        self.plan.evidence.append((show_body(query.goal.body), selections))

    def ask(self, query: Query, derives_answers: bool) -> None:
        goal, clauses = query.goal, query.core.clauses
        is_windowed = goal.when is not None and bool(query.core.temporal)
        if is_windowed and goal.when and goal.when.mode == "throughout":
            raise self._cannot("--throughout, which needs negation over time", "use --sometime or --at", None)
        for clause in clauses:
            self._refuse_gaps(clause)
        if derives_answers:
            for clause in clauses:
                self.add(clause, f"The goal: {show_body(goal.body)}")
            self.plan.answers.append(clauses[0].head.predicate if query.is_timeline else query.answer)
            return
        construct = "a goal that joins or negates atoms", "write it as a rule, and ask for the rule's head"
        for clause in clauses[:-1] if is_windowed else clauses:
            body = clause.body
            if is_windowed and goal.when:
                first, last = map(tick, window_in_ticks(goal.when, goal, self._export.lowered))
                body += (Compare("=<", clause.head.args[-2], last), Compare("=<", first, clause.head.args[-1]))
            self.plan.queries.append(self._selection(self._only_atom(clause, query, *construct), body))

    def _only_atom(self, clause: Clause, query: Query, construct: str, advice: str) -> Call:
        found = list(calls(clause.body))
        if len(found) != 1 or found[0][1]:
            raise self._cannot(construct, advice, query.goal.place)
        return found[0][0]

    def _probability(self, clause: Clause) -> float:
        place, terms = _place(clause), [clause.probability or Const(1.0)]
        for call, _ in calls(clause.body):
            if call.predicate in self._choices:
                terms = list(self._choices[call.predicate].probabilities)
        if len(terms) > 1:
            raise self._cannot("an annotated disjunction", "write a rule for each head, and a constraint", place)
        if not isinstance(terms[0], Const):
            raise self._cannot("a probability that is a variable", "give the rule a number", place)
        probability = float(terms[0].value)
        shares = self._export.per_binding or (clause.origin is not None and asks_for_binding(clause.origin))
        is_dated = any(call.predicate in self._export.core.temporal for call, _ in calls(clause.body))
        if shares and is_dated and 0 < probability < 1:
            raise self._cannot("one choice per binding, shared across time", "use --rule-choice instance", place)
        return probability

    def _refuse_gaps(self, clause: Clause) -> None:
        for call, _ in calls(clause.body):
            if call.predicate in self._gaps:
                raise self._cannot("negation over time", "export to ProbLog", call.place or _place(clause))

    def _negated(self, negation: Literal, clause: Clause) -> Call:
        assert isinstance(negation, Absent)
        atom = next(calls(negation.body))[0]
        if negation.body != (atom,) or not set(literal_variables(atom)) <= set(bound_by(clause.body)):
            construct = "the negation of anything but one atom whose arguments and times are all bound"
            raise self._cannot(construct, "export to ProbLog", atom.place or _place(clause))
        return atom

    def _condition(self, tests: Sequence[Literal], body: Sequence[Literal]) -> Call:
        """Rules whose tests differ only in their variables' names share one table."""
        used = {variable for test in tests for variable in literal_variables(test)}
        variables = tuple(variable for variable in bound_by(body) if variable in used)
        numbered = {variable: f"V{index}" for index, variable in enumerate(variables)}
        key = describe_tests(tests, variable_names(used) | numbered)
        if key not in self._conditions:
            is_intersection = len(tests) == 3 and variables and all(v.name[:2] in ("B#", "E#") for v in variables)
            name = "intersection" if is_intersection else "condition"
            self._conditions[key] = internal(f"{name}{len(self._conditions)}", len(variables))
        atom = Call(self._conditions[key], variables)
        self.plan.conditions.setdefault(atom.predicate, Clause(atom, tuple(tests)))
        self.plan.clauses.append(Clause(atom, tuple(_without_hints(body))))
        return atom

    def _selection(self, atom: Call, body: Sequence[Literal]) -> Selection:
        listing = internal(f"listing{len(self.plan.clauses)}", len(atom.args))
        self.plan.clauses.append(Clause(Call(listing, atom.args), tuple(_without_hints(body))))
        return Selection(atom.predicate, listing)

    def _cannot(self, construct: str, advice: str, place: Place | None) -> InputError:
        return InputError(f"{self._target} cannot express {construct}; {advice}", place)


def _place(clause: Clause) -> Place | None:
    return clause.origin.place if clause.origin else None


def _negates_atoms(literal: Literal) -> bool:
    return isinstance(literal, Absent) and any(calls(literal.body))


def _unequal(test: Literal, bound: Sequence[Var]) -> tuple[Simple, Simple] | None:
    """The one comparison that both targets have."""
    match test:
        case Compare("\\=" | "\\==", Var() as left, Var() | Const() as right) if left in bound:
            return (left, right) if isinstance(right, Const) or right in bound else None
    return None


def _without_hints(body: Sequence[Literal]) -> Iterator[Literal]:
    """The body gets another head, which has no interval for its atoms to contain."""
    return (replace(part, contains_head=False) if isinstance(part, Call) else part for part in body)
