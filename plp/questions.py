"""From the arguments of a query to goals."""

import datetime
import itertools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from coalesce.errors import InputError, notify
from coalesce.timeline import parse_moment
from plp.arguments import check_count
from plp.grounding.store import Store
from rewriting.core import calls, literal_constants
from rewriting.lowering import Lowered
from rewriting.model import TRUE, Atom, Const, Goal, OutsideFragmentError, Program, Rule, Var, When
from rewriting.printing import show_value
from rewriting.queries import Query, rewrite_evidence, rewrite_goal
from rewriting.spelling import did_you_mean, nearest
from rewriting.walk import atoms, map_variables, nested
from translators.language.foreign import is_problog
from translators.language.parser import parse_goal

Time = int | float | str | datetime.date
Evidence = str | Sequence[str] | None
Parse = Callable[[str, str], Goal]
_DECIMAL = re.compile(r"[-+]?[0-9]{1,16}\.[0-9]{0,16}[1-9]0*")
_LISTED = "Any"  # the stem of the names that stand for `_` in a program's own queries


@dataclass(frozen=True)
class Question:
    goals: tuple[Goal, ...]
    evidence: tuple[Goal, ...]
    is_asked: bool  # the goal was given, and is not one of the program's own queries
    when: When | None = None
    depth: int | None = None
    self_join: bool = False
    # Why the goal or the evidence, whose body is then empty, is one for ProbLog alone.
    outside: OutsideFragmentError | None = None

    @staticmethod
    def of(
        program: Program,
        goal: str | None = None,
        at: Time | None = None,
        throughout: Sequence[Time] | None = None,
        sometime: Sequence[Time] | None = None,
        evidence: Evidence = None,
        depth: int | None = None,
        self_join: bool = False,
        *,
        allow_foreign: bool = False,
        lists: bool = False,
    ) -> "Question":
        check_count("depth", depth, 0)
        depth = program.depth if depth is None else depth
        when = _time_option(at, throughout, sometime)
        causes: list[OutsideFragmentError] = []

        def parse(text: str, name: str) -> Goal:
            try:
                return parse_goal(text, name)
            except InputError as error:
                if not (
                    allow_foreign and text.strip() and is_problog(f"goal :- ({text.strip().removesuffix('.')}\n).")
                ):
                    raise
                causes.append(OutsideFragmentError(error.message, error.place))
                return Goal(TRUE, None, error.place, text)

        goals, observed = _goals(goal, when, program, parse, lists=lists), _evidence(evidence, program, parse)
        if not goals and not program.foreign and (when or self_join):
            raise InputError(f"{'a time option' if when else '--self-join'} needs a goal: give one with -q")
        return Question(tuple(goals), tuple(observed), goal is not None, when, depth, self_join, *causes[:1])

    @property
    def every_goal(self) -> tuple[Goal, ...]:
        return self.goals + self.evidence

    def rewrite_goals(self, lowered: Lowered) -> list[Query]:
        return [rewrite_goal(goal, lowered, self_join=self.self_join) for goal in self.goals]

    def rewrite_evidence(self, lowered: Lowered) -> list[Query]:
        return [rewrite_evidence(goal, lowered) for goal in self.evidence]


def _time_option(at: Time | None, throughout: Sequence[Time] | None, sometime: Sequence[Time] | None) -> When | None:
    options = {"at": None if at is None else (at, at), "throughout": throughout, "sometime": sometime}
    given = {name: window for name, window in options.items() if window is not None}
    if len(given) > 1:
        raise InputError(f"give one time option, not {' and '.join(f'--{name}' for name in given)}")
    for name, window in given.items():
        return When("throughout" if name == "throughout" else "sometime", *two_times(name, window))
    return None


def two_times(option: str, window: Sequence[Time]) -> tuple[Const, Const]:
    if isinstance(window, str) or not hasattr(window, "__len__") or len(window) != 2:
        raise InputError(f"{option} takes two times, a begin and an end")
    return _time(window[0], option, -1), _time(window[1], option, 1)


def _time(value: object, option: str, sign: int) -> Const:
    if value is None:
        return Const(sign * math.inf)
    if _DECIMAL.fullmatch(str(value).strip()):
        return Const(float(str(value)))  # for a dense timeline
    try:
        moment = parse_moment(value)
    except ValueError as error:
        raise InputError(f"--{option}: cannot read {value!r} as a time: {error}") from None
    if moment is None:
        return Const(-math.inf if str(value).strip().startswith("-") else math.inf)
    return Const(moment.first if moment.unit == "year" else str(value).strip())


def _goals(text: str | None, when: When | None, program: Program, parse: Parse, *, lists: bool) -> list[Goal]:
    """The goal that was asked, or else the program's own queries."""
    if text is None and lists and not program.queries:
        return [replace(goal, when=when) for goal in _derived_relations(program)]
    if text is None:
        return [replace(_listing_every_value(goal), when=goal.when or when) for goal in program.queries]
    if not isinstance(text, str):
        raise InputError(f'a goal is text, such as "livesin(mj, City)", not {type(text).__name__}')
    return [replace(parse(text, "<goal>"), when=when)]


def _derived_relations(program: Program) -> list[Goal]:
    """What DatalogMTL reasoners give without being asked. Other programs have no such default."""
    rules = [rule for rule in program.rules if rule.body != TRUE]
    declares = any(atom.predicate == ("exists", 1) for rule in rules for atom in atoms(rule.body))
    if not (program.dense is not None or declares or any(any(nested(rule.body)) for rule in rules)):
        return []
    heads = sorted({head.atom.predicate for rule in rules if not rule.is_constraint for head in rule.heads})
    return [Goal(Atom(name, tuple(Var(f"X{index}") for index in range(arity)))) for name, arity in heads]


def _evidence(evidence: Evidence, program: Program, parse: Parse) -> list[Goal]:
    texts = [evidence] if isinstance(evidence, str) else list(evidence or ())
    if not all(isinstance(text, str) for text in texts):
        raise InputError('evidence is text, or a list of texts, such as "playsfor(mj, bulls) at 1990"')
    return [*program.evidence, *(parse(text, "<evidence>") for text in texts)]


def _listing_every_value(goal: Goal) -> Goal:
    """In ProbLog, `query(p(_))` asks for each atom of p."""
    if not isinstance(goal.body, Atom):
        return goal
    numbers = itertools.count(1)

    def listed(variable: Var) -> Var:
        suffix = next(numbers) if variable.name == "_" else variable.name
        return Var(f"{_LISTED}_{suffix}", variable.place) if variable.name.startswith("_") else variable

    return replace(goal, body=map_variables(Rule((), goal.body), listed).body)


def report_unknown_entities(queries: Sequence[Query], store: Store) -> None:
    called = (call for query in queries for clause in query.core.clauses for call, _ in calls(clause.body))
    for name in dict.fromkeys(value for call in called for value in literal_constants(call)):
        if isinstance(name, str) and not store.symbols.knows(name):
            close = nearest(name, store.database.most_similar(name, store.symbols.names))
            notify(
                f"unknown entity {show_value(name)}: no fact or rule mentions it{did_you_mean(map(show_value, close))}"
            )
