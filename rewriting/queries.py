"""Rewriting a goal and its time option as clauses whose answers are exact over possible worlds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from coalesce.errors import InputError, notify
from coalesce.timeline import FUTURE, PAST
from rewriting.bodies import gaps_of
from rewriting.checks import describe_unknown, report_lone_negations, unknown_atoms
from rewriting.core import Absent, Call, Clause, Core, Literal, Periods, Window, internal, tick
from rewriting.lowering import Lowered, goal_as_rule
from rewriting.model import At, Atom, Compare, Const, Goal, Head, Nested, Not, Op, Predicate, Rule, Var, When
from rewriting.normalize import Conjunct, branches, endpoints, interval_variables
from rewriting.ordering import unsafe
from rewriting.signatures import with_times
from rewriting.temporalize import temporalize
from rewriting.ticks import TickWriter
from rewriting.timelines import ticks_between
from rewriting.walk import atoms, leaves, time_terms, variables

_BEGIN, _END = Var("B#q"), Var("E#q")


@dataclass(frozen=True)
class Column:
    name: str
    positions: tuple[int, ...]  # two for an interval variable
    is_time: bool


@dataclass(frozen=True)
class Query:
    """The answers are the atoms of `answer`. In a timeline, their last two arguments are a period."""

    core: Core
    answer: Predicate
    columns: tuple[Column, ...]
    is_timeline: bool
    goal: Goal
    is_self_join: bool = False


def rewrite_goal(goal: Goal, lowered: Lowered, *, self_join: bool = False, window: Window | None = None) -> Query:
    """A `window` takes the place of the one in the goal's time option."""
    window = window or (window_in_ticks(goal.when, goal, lowered) if goal.when else None)
    core, holds, columns = _goal_clauses(goal, lowered, "holds")
    if holds not in core.temporal:
        if self_join:
            raise InputError("the self-join rewriting takes one temporal atom, written without a time", goal.place)
        if window:
            notify(_ignored_option(goal, lowered))
        return Query(core, holds, columns, False, goal)
    key = core.clauses[0].head.args[:-2]
    number = next(lowered.names)
    if self_join:
        written = atoms(lowered.prepare(goal_as_rule(goal))[0].body)
        if core.operators or any(atom.predicate in lowered.signatures.pointwise for atom in written):
            raise InputError("the self-join rewriting needs a relation with intervals of its own", goal.place)
        answer = internal(f"answer{number}", len(key))
        return Query(_self_join(core, answer, goal, window), answer, columns, False, goal, is_self_join=True)
    if goal.when is None or window is None:
        answer = internal(f"answer{number}", holds.arity)
        return Query(
            core + Core(periods=(Periods(answer, holds),), temporal=frozenset([answer])), answer, columns, True, goal
        )
    head = Call(internal(f"answer{number}", len(key)), key)
    if goal.when.mode == "sometime":
        extra = Core((Clause(head, _touching(holds, key, window)),))
    else:
        extra = _throughout(head, holds, window, number)
    return Query(core + extra, head.predicate, columns, False, goal)


def rewrite_evidence(goal: Goal, lowered: Lowered) -> Query:
    """Its answer has no arguments, and holds where the goal holds at some time."""
    core, holds, columns = _goal_clauses(goal, lowered, "observed", timeless=True)
    if columns:
        variable = next(v for v in variables(goal.body) if v.name == columns[0].name)
        raise InputError(f"evidence takes no variables; write _ for any {variable.name}", variable.place or goal.place)
    return Query(core, holds, (), False, goal)


def window_in_ticks(when: When, goal: Goal, lowered: Lowered) -> Window:
    first, last = ticks_between(when.begin, when.end, TickWriter(lowered.timeline, goal.in_ticks))
    if lowered.horizon is None:
        return first, last
    low, high = lowered.horizon
    first, last = low if first <= PAST else first, high if last >= FUTURE else last
    if not low <= first <= last <= high:
        raise InputError("the time that is asked about lies outside the horizon; give a wider --horizon")
    return first, last


def _goal_clauses(
    goal: Goal, lowered: Lowered, name: str, *, timeless: bool = False
) -> tuple[Core, Predicate, tuple[Column, ...]]:
    """The goal as a rule whose head holds its variables."""
    origin = goal_as_rule(goal)
    rule, types = lowered.prepare(origin)
    signatures = lowered.signatures
    for atom in unknown_atoms([rule], signatures):
        raise InputError(describe_unknown(atom, signatures), atom.place or goal.place)
    report_lone_negations([rule], signatures)
    _check_within_horizon(rule, lowered)
    alternatives = branches(rule.body)
    bound = [{v for part in branch for v in _offered(part, lowered)} for branch in alternatives]
    intervals = interval_variables(origin)
    key: list[Var] = []
    columns = []
    for variable in variables(goal.body):
        parts = endpoints(variable) if variable in intervals else (variable,)
        found = [parts[0] in names for names in bound]
        is_local = not any(found) and any(isinstance(part, Atom | Nested) for part in alternatives[0])
        if variable.name.startswith("_") or is_local:
            continue
        if not any(found):
            raise unsafe(variable, "in a negation")
        if not all(found):
            raise InputError(
                f"unsafe variable {variable.name}: one side of `;` gives it no value; write _ to leave it out",
                variable.place,
            )
        columns.append(Column(variable.name, tuple(range(len(key), len(key) + len(parts))), parts[0] in types.points))
        key += parts
    head = internal(f"{name}{next(lowered.names)}", len(key))
    temporal = not timeless and any(map(signatures.has_shared_time, alternatives))
    if temporal:
        signatures = replace(signatures, temporal=signatures.temporal | {head})
    core = temporalize(replace(rule, heads=(Head(Atom(head.name, tuple(key))),)), origin, signatures, lowered.names)
    if temporal:
        head = with_times(head)
        core += Core(temporal=frozenset([head]))
    return core, head, tuple(columns)


def _check_within_horizon(rule: Rule, lowered: Lowered) -> None:
    first, last = lowered.horizon or (PAST, FUTURE)
    for leaf in leaves(rule.body):
        ends = time_terms(leaf) if isinstance(leaf, Atom) and isinstance(leaf.time, At) else ()
        if any(
            isinstance(end, Const) and isinstance(end.value, int) and not first <= end.value <= last for end in ends
        ):
            raise InputError("this time lies outside the horizon; give a wider --horizon", leaf.place or rule.place)


def _offered(part: Conjunct, lowered: Lowered) -> Iterable[Var]:
    if isinstance(part, Nested):
        from rewriting.metric.scopes import offered_to_goal

        return offered_to_goal(part, lowered.signatures)
    return () if isinstance(part, Not) else variables(part)


def _ignored_option(goal: Goal, lowered: Lowered) -> str:
    rule, _ = lowered.prepare(goal_as_rule(goal))
    message = "the time option has no effect, since "
    if any(lowered.signatures.varies(atom) for atom in atoms(rule.body)):
        return message + "a negation with no positive atom beside it means never; write `\\+ p(a, b) at T` for one time"
    if any(atom.time is not None for atom in atoms(rule.body)):
        return message + "the goal writes its own times"
    return message + "the goal does not depend on time"


def _touching(predicate: Predicate, key: tuple[Var | Const, ...], window: Window) -> tuple[Literal, ...]:
    call = Call(predicate, (*key, _BEGIN, _END), window=window)
    return call, Compare("=<", _BEGIN, tick(window[1])), Compare("=<", tick(window[0]), _END)


def _throughout(answer: Call, holds: Predicate, window: Window, number: int) -> Core:
    """The goal holds somewhere in the window, and none of its gaps touches the window."""
    key = answer.args
    within = internal(f"within{number}", holds.arity)
    lapse = Call(internal(f"lapse{number}", len(key)), key)
    gaps = gaps_of(within)
    sometime = Call(internal(f"sometime{number}", len(key)), key)
    clauses = (
        Clause(Call(within, (*key, _BEGIN, _END)), _touching(holds, key, window)),
        Clause(sometime, (Call(within, (*key, _BEGIN, _END)),)),
        Clause(lapse, _touching(gaps.predicate, key, window), inputs=len(key)),
        Clause(answer, (sometime, Absent((lapse,)))),
    )
    return Core(clauses, periods=(gaps,), temporal=frozenset([within, gaps.predicate]))


def _self_join(core: Core, answer: Predicate, goal: Goal, window: Window | None) -> Core:
    """Chekol and Stuckenschmidt's rewriting: the atom joined with itself where two intervals share a point."""
    clause = core.clauses[0]
    atom = clause.body[0]
    if not isinstance(goal.body, Atom) or len(clause.body) > 1 or not isinstance(atom, Call):
        raise InputError("the self-join rewriting takes one temporal atom, written without a time", goal.place)
    begin, end = atom.args[-2:]
    body: list[Literal] = [
        Call(atom.predicate, atom.args),
        Call(atom.predicate, (*atom.args[:-2], _BEGIN, _END)),
        Compare("=<", begin, _END),
        Compare("=<", _BEGIN, end),
    ]
    if window and goal.when:
        earliest, latest = window if goal.when.mode == "throughout" else window[::-1]
        body += [Compare("=<", Op("min", (begin, _BEGIN)), tick(earliest))]
        body += [Compare("=<", tick(latest), Op("max", (end, _END)))]
    return Core((Clause(Call(answer, clause.head.args[:-2]), tuple(body), clause.origin),))
