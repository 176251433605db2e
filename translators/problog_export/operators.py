"""Metric operators, thresholds and existentials as ProbLog clauses. They are all positive, and so hold in recursion.

A box cannot coalesce beforehand, since each world has its own intervals; it chains those that touch into runs.
"""

from collections.abc import Generator, Iterable, Iterator

from coalesce.errors import InputError
from coalesce.reach import Offset, Reach, Span
from coalesce.timeline import FUTURE
from rewriting.core import ALWAYS, Core, Operator, Window, internal, plain_name, tick
from rewriting.dependencies import Dependencies
from rewriting.model import Const, Predicate
from translators.problog_export.clauses import ADD_MONTHS_PREDICATE, clause_text
from translators.problog_export.names import RelationNames, spell

_SNAP, _REACHING, _BLOCK = internal("snap", 4), internal("reaching", 3), internal("block", 5)
_FINITE, _INFINITE = "abs(T) < 1e999", "abs(T) =:= 1e999"


class OperatorWriter:
    def __init__(self, core: Core, names: RelationNames) -> None:
        self._core, self._names, self._dependencies = core, names, Dependencies(core)
        self._helpers: set[Predicate] = set()

    @property
    def needs_months(self) -> bool:
        return _REACHING in self._helpers

    def lines(self) -> list[str]:
        lines = [line for operator in self._core.operators for line in self._clauses(operator)]
        return [*lines, *self._helper_clauses()]

    def _clauses(self, operator: Operator) -> Iterator[str]:
        name = self._names[operator.predicate]
        if operator.kind == "exists":
            key = ", ".join(f"K{index}" for index in range(operator.inputs))
            term = spell(f"_:{plain_name(operator.predicate)}")
            yield f"{name}({key}, {term}({key}))." if key else f"{name}({term})."
        elif operator.limit is not None:
            yield from self._threshold(operator)
        elif operator.reach is None:
            raise _refusal(f"the aggregate `{operator.kind}`, except as a lower bound on a count", operator)
        else:
            yield f"% {name}: a {operator.kind} on {' and '.join(self._names[source] for source in operator.sources)}."
            goals = yield from self._operator(operator)
            low, high = (spell(tick(end).value) for end in self._window(operator))
            goals += [f"B is max(First, {low})", f"E is min(Last, {high})", "B =< E", "B < 1e999", "E > -1e999"]
            yield clause_text(f"{name}({_key(range(operator.key_size))}B, E)", goals)

    def _window(self, operator: Operator) -> Window:
        if not self._dependencies.recursion_of(operator.predicate):
            return ALWAYS
        if self._core.horizon is None:
            raise InputError(
                "ProbLog would follow this recursion through time for ever; give --horizon A B", operator.place
            )
        return self._core.horizon

    def _operator(self, operator: Operator) -> Generator[str, None, list[str]]:
        """Yields the clauses that it needs, and returns goals that give First and Last."""
        reach, key = operator.reach, _key(operator.columns[0])
        source = self._names[operator.sources[0]]
        if isinstance(reach, Span):
            if reach.ticks_a_day:
                raise _refusal("`span` by months or years on a timeline of days", operator)
            block = f"{self._helper(_BLOCK)}({{}}, {reach.size}, {reach.origin}, {{}}, {{}})"
            return [
                f"{source}({key}B1, E1)",
                block.format("B1", 0, "First"),
                block.format("E1", 1, "After"),
                "Last is After - 1",
            ]
        assert reach is not None
        if operator.kind == "diamond":
            return [f"{source}({key}B1, E1)", *self._moved(reach.last, reach.first, reach, outwards=True)]
        ends = (reach.first.ticks, reach.last.ticks, *self._window(operator))
        if operator.kind == "box" and reach.is_regular and not reach.dense and max(map(abs, ends)) < FUTURE:
            return (yield from self._box_by_points(operator, reach))
        run = self._names[internal(f"run_{plain_name(operator.predicate)}", operator.sources[0].arity)]
        yield f"{run}({key}B, E) :- {source}({key}B, E)."
        yield clause_text(
            f"{run}({key}B, E)", [f"{run}({key}B, E1)", f"{source}({key}B2, E)", "B2 =< E1 + 1", "E1 < E"]
        )
        if operator.kind == "box":
            return [f"{run}({key}B1, E1)", *self._moved(reach.first, reach.last, reach, outwards=False)]
        anchor = f"{self._names[operator.sources[1]]}({_key(operator.columns[1])}B2, E2)"
        return [anchor, f"{run}({key}B1, E1)", *self._held(operator.kind == "since", reach.dense)]

    def _box_by_points(self, operator: Operator, reach: Reach) -> Generator[str, None, list[str]]:
        """In a recursion, ProbLog takes exponential time over all the ways of chaining a run."""
        key, source = _key(operator.columns[0]), self._names[operator.sources[0]]
        point, every = (
            self._names[internal(f"{role}_{plain_name(operator.predicate)}", operator.key_size + times)]
            for role, times in (("point", 1), ("every", 2))
        )
        yield f"{point}({key}T) :- {source}({key}B, E), B =< T, T =< E."
        yield f"{every}({key}T, T) :- {point}({key}T)."
        yield f"{every}({key}T, To) :- T < To, {point}({key}T), Next is T + 1, {every}({key}Next, To)."
        low, high = (end + reach.first.ticks for end in self._window(operator))
        return [
            *(f"{source}({key}B1, E1)", f"Low is max(B1, {low})", f"High is min(E1, {high})", "Low =< High"),
            *("between(Low, High, From)", f"To is From + {reach.last.ticks - reach.first.ticks}"),
            *(f"{every}({key}From, To)", f"First is From - ({reach.first.ticks})", "Last is First"),
        ]

    def _moved(self, for_begin: Offset, for_end: Offset, reach: Reach, *, outwards: bool) -> list[str]:
        """From B1 and E1, as `Reach.touching` and `Reach.inside` do."""
        goals = []
        for offset, old, new, sign in ((for_begin, "B1", "First", -1), (for_end, "E1", "Last", 1)):
            if offset.is_infinite:
                goals += [f"{new} is {sign} * 1e999"] + [f"{old} =:= {new}"] * (not outwards)
            elif offset.months:
                after = int(sign > 0)
                goals += [
                    f"{new}0 is {old} - ({offset.ticks - after})",
                    f"{self._helper(_REACHING)}({new}0, {offset.months}, {new}1)",
                ]
                goals.append(f"{new} is {new}1 - {after}")
            elif reach.dense:
                goals.append(f"{new}0 is {old} - ({offset.ticks})")
                goals.append(
                    f"{self._helper(_SNAP)}({new}0, {1 if sign > 0 else 2}, {sign if outwards else -sign}, {new})"
                )
            else:
                goals.append(f"{new} is {old} - ({offset.ticks})")
        return goals

    def _held(self, past: bool, dense: bool) -> list[str]:
        """The run from B1 to E1 begins at the anchor from B2 to E2, or just after it; for `until`, the reverse."""
        if not dense:
            return (
                ["B1 - 1 =< E2", "First is max(B1 - 1, B2) + 2", "Last is E1 + 1"]
                if past
                else ["B2 =< E1 + 1", "Last is min(E1 + 1, E2) - 2", "First is B1 - 1"]
            )
        snap = self._helper(_SNAP)
        goals = [
            f"{snap}(B1, 1, -1, Low)",
            f"{snap}(E1, 2, 1, High)",
            "From is max(Low, B2)",
            "To is min(High, E2)",
            "From =< To",
        ]
        if past:
            return [*goals, f"{snap}(From, 0, 1, First)", "Last is High"]
        return [*goals, f"{snap}(To, 0, -1, Last)", "First is Low"]

    def _threshold(self, operator: Operator) -> Iterator[str]:
        """Matches are added in ProbLog's order of terms, so that none counts twice."""
        if operator.weighted and not self._dependencies.recursion_of(operator.predicate):
            raise _refusal("the aggregate `sum` outside a recursion, where its values may be negative", operator)
        name, size, source = self._names[operator.predicate], operator.key_size, operator.sources[0]
        key, own = _key(range(size)), _key(range(size, source.arity - 2))
        limit = spell(operator.limit.value) if isinstance(operator.limit, Const) else f"K{operator.limit}"
        enough, short = (">", "=<") if operator.kind == "above" else (">=", "<")
        weight = f"K{source.arity - 3}" if operator.weighted else "1"
        match = f"{self._names[source]}({key}{own}B2, E2)"
        some = self._names[internal(f"some_{plain_name(operator.predicate)}", size + 4)]
        yield f"% {name}: enough matches of {self._names[source]}."
        yield f"{some}({key}{weight}, match({own}0), B2, E2) :- {match}."
        yield clause_text(
            f"{some}({key}Total, match({own}0), B, E)",
            [
                *(
                    f"{some}({key}Before, Earlier, B1, E1)",
                    f"Before {short} {limit}",
                    match,
                    f"Earlier @< match({own}0)",
                ),
                *("B is max(B1, B2)", "E is min(E1, E2)", "B =< E", f"Total is Before + {weight}"),
            ],
        )
        yield f"{name}({key}B, E) :- {some}({key}Total, _, B, E), Total {enough} {limit}."
        if operator.with_empty:
            yield f"{name}({key}-1e999, 1e999) :- 0 {enough} {limit}."

    def _helper(self, predicate: Predicate) -> str:
        self._helpers.add(predicate)
        return self._names[predicate]

    def _helper_clauses(self) -> Iterator[str]:
        if _SNAP in self._helpers:
            snap = self._names[_SNAP]
            yield "% A tick, moved if it has this place among the three of a step."
            yield f"{snap}(T, _, _, T) :- {_INFINITE}."
            yield f"{snap}(T, Place, _, T) :- {_FINITE}, T mod 3 =\\= Place."
            yield f"{snap}(T, Place, By, Moved) :- {_FINITE}, T mod 3 =:= Place, Moved is T + By."
        if _BLOCK in self._helpers:
            block = self._names[_BLOCK]
            yield "% The first tick of the block that holds a tick, or of a later one."
            yield f"{block}(T, _, _, _, T) :- {_INFINITE}."
            yield clause_text(
                f"{block}(T, Size, Origin, Later, First)",
                [_FINITE, "First is T - (T - Origin) mod Size + Later * Size"],
            )
        if _REACHING in self._helpers:
            reaching, add = self._names[_REACHING], self._names[ADD_MONTHS_PREDICATE]
            yield "% The first day from which so many months lead to a day, or past it."
            yield f"{reaching}(T, _, T) :- {_INFINITE}."
            goals = [_FINITE, "Back is -Months", f"{add}(T, Back, Day)", f"{add}(Day, Months, Again)"]
            yield clause_text(f"{reaching}(T, Months, First)", [*goals, "First is Day + min(1, T - Again)"])


def _key(positions: Iterable[int]) -> str:
    return "".join(f"K{position}, " for position in positions)


def _refusal(construct: str, operator: Operator) -> InputError:
    return InputError(f"the ProbLog export cannot express {construct}", operator.place)
