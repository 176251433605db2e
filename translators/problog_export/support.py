"""ProbLog definitions of what plp has built in: periods, gaps, `known`, and calendar arithmetic."""

from rewriting.core import Periods, internal, plain_name
from translators.problog_export.clauses import ADD_MONTHS_PREDICATE, clause_text
from translators.problog_export.names import RelationNames

KNOWN = ["% Neither open end is a known time.", "known(T) :- T \\= 1e999, T \\= -1e999."]
_AMONG, _LEAST = internal("among", 2), internal("least_after", 4)


def least(names: RelationNames) -> list[str]:
    among, name = names[_AMONG], names[_LEAST]
    return [
        "% A member of a list; and the least of a start value and of the members after a time.",
        f"{among}(H, [H|_]).",
        f"{among}(Member, [_|T]) :- {among}(Member, T).",
        f"{name}([], _, Least, Least).",
        f"{name}([H|T], Time, SoFar, Least) :- H =< Time, {name}(T, Time, SoFar, Least).",
        f"{name}([H|T], Time, SoFar, Least) :- H > Time, Lower is min(H, SoFar), {name}(T, Time, Lower, Least).",
    ]


def periods_clauses(periods: Periods, names: RelationNames) -> list[str]:
    """`possible/1` finds the endpoints that an atom could have in any world, so the periods are the same in all.

    Whether it also finds those of a contradictory atom differs from call to call, so both ends come from one list.
    """
    key = "".join(f"K{index}, " for index in range(1, periods.predicate.arity - 1))
    own, source = names[periods.predicate], names[periods.source]
    cut, period, covered = (
        names[internal(f"{role}_{plain_name(periods.predicate)}", periods.predicate.arity)]
        for role in ("cut", "period", "covered")
    )
    verb = "fails" if periods.gaps else "holds"
    covering = [f"{source}({key}B, E)", "B =< S", "T =< E"]
    clauses = [
        f"% {own}: the periods between the possible endpoints of {source} in which it {verb}.",
        f"{cut}({key}-1e999).",
        clause_text(f"{cut}({key}B)", [f"possible({source}({key}B, _))", "B < 1e999"]),
        clause_text(f"{cut}({key}After)", [f"possible({source}({key}_, E))", "E < 1e999", "After is E + 1"]),
        clause_text(
            f"{period}({key}S, T)",
            [
                f"findall(C, {cut}({key}C), Cuts)",
                f"{names[_AMONG]}(S, Cuts)",
                f"{names[_LEAST]}(Cuts, S, 1e999, Next)",
                "T is Next - 1",
            ],
        ),
    ]
    if periods.gaps:
        return [
            *clauses,
            clause_text(f"{covered}({key}S, T)", covering),
            clause_text(f"{own}({key}S, T)", [f"{period}({key}S, T)", f"\\+ {covered}({key}S, T)"]),
        ]
    return [
        *clauses,
        clause_text(f"{own}({key}S, T)", [f"possible({source}({key}_, _))", f"{period}({key}S, T)", *covering]),
    ]


def gaps_of_each_world(periods: Periods, names: RelationNames) -> list[str]:
    """For use inside a recursion, where `findall` cannot call another."""
    key = "".join(f"K{index}, " for index in range(1, periods.predicate.arity - 1))
    own, source = names[periods.predicate], names[periods.source]
    start, stop, touched = (
        names[internal(f"{role}_{plain_name(periods.predicate)}", periods.predicate.arity)]
        for role in ("start", "stop", "touched")
    )
    return [
        f"% {own}: the periods from one atom of {source} to the next.",
        f"{start}({key}-1e999).",
        clause_text(f"{start}({key}S)", [f"{source}({key}_, E)", "E < 1e999", "S is E + 1"]),
        f"{stop}({key}1e999).",
        clause_text(f"{stop}({key}T)", [f"{source}({key}B, _)", "B > -1e999", "T is B - 1"]),
        clause_text(f"{touched}({key}S, T)", [f"{source}({key}B, E)", "B =< T", "S =< E"]),
        clause_text(
            f"{own}({key}S, T)", [f"{start}({key}S)", f"{stop}({key}T)", "S =< T", f"\\+ {touched}({key}S, T)"]
        ),
    ]


def add_months(names: RelationNames) -> list[str]:
    """Days count from 1970-01-01. Months count from March of year 0, which puts each leap day at a year's end."""
    add, first_day = names[ADD_MONTHS_PREDICATE], names[internal("first_day", 2)]
    return [
        "% A day, some months later. A day that the later month lacks becomes its last.",
        clause_text(
            f"{first_day}(Month, Day)",
            [
                "Y is Month // 12",
                "Day is 365 * Y + Y // 4 - Y // 100 + Y // 400 + (153 * (Month mod 12) + 2) // 5 - 719468",
            ],
        ),
        clause_text(f"{add}(Time, _, Day)", ["Day is Time", "abs(Day) =:= 1e999"]),
        clause_text(
            f"{add}(Time, Months, Shifted)",
            [
                "Day is Time",
                "abs(Day) < 1e999",
                "Guess is (Day + 719468) * 4800 // 146097",
                "between(-1, 1, Error)",
                "Month is Guess + Error",
                f"{first_day}(Month, First)",
                f"{first_day}(Month + 1, Next)",
                "First =< Day",
                "Day < Next",
                f"{first_day}(Month + Months, NewFirst)",
                f"{first_day}(Month + Months + 1, NewNext)",
                "Shifted is min(NewFirst + Day - First, NewNext - 1)",
            ],
        ),
    ]
