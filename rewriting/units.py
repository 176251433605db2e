"""Where dates made the timeline, a number must not pass for a time or a length of time by accident."""

from collections.abc import Collection, Iterator, Sequence

from coalesce.errors import InputError
from coalesce.timeline import Timeline
from rewriting.model import Compare, Duration, Op, Predicate, Rule, Term, Var
from rewriting.time_types import Position, TimeTypes, time_types
from rewriting.walk import leaves, rule_atoms, subterms, time_terms


def with_lengths(rule: Rule, types: TimeTypes, known: Collection[Position]) -> TimeTypes:
    """Also a variable that is added to a point, compared with a length, or stands where a length is held."""
    found = TimeTypes(types.points, set(types.lengths))
    found.lengths.update(arg for position, arg in _arguments(rule) if position in known and isinstance(arg, Var))
    sides = [(leaf.left, leaf.right) for leaf in leaves(rule.body) if isinstance(leaf, Compare)]
    slots = [*(side for pair in sides for side in pair), *(t for atom in rule_atoms(rule) for t in time_terms(atom))]
    shifts = [part for slot in slots for part in subterms(slot) if isinstance(part, Op) and part.name in ("+", "-")]
    for shift in filter(found.is_point, shifts):
        found.lengths.update(v for arg in shift.args if not found.is_point(arg) for v in _summands(arg))
    size = -1
    while size != (size := len(found.lengths)):
        for pair in sides:
            if any(map(found.is_length, pair)) and not any(map(found.is_point, pair)):
                found.lengths.update(variable for side in pair for variable in _summands(side))
    found.lengths -= found.points
    return found


def length_positions(
    rules: Sequence[Rule],
    facts: Sequence[Rule],
    points: Collection[Position],
    known: Collection[Position],
    defined: Collection[Predicate],
) -> frozenset[Position]:
    """The ordinary arguments that hold lengths, as the second of `spell(X, D) :- r(X, _)@[B, E], D is E - B` does."""
    found = {*known, *(at for fact in facts for at, arg in _arguments(fact) if isinstance(arg, Duration))}
    typed = [(rule, time_types(rule, points, by_use=True)) for rule in rules]
    size = -1
    while size != (size := len(found)):
        for rule, types in typed:
            is_length = with_lengths(rule, types, found).is_length
            found.update(position for position, arg in _arguments(rule) if position[0] in defined and is_length(arg))
    return frozenset(found.difference(points))


def check_table_positions(
    rules: Sequence[Rule],
    tabled: Collection[str],
    timeline: Timeline,
    points: Collection[Position],
    lengths: Collection[Position],
) -> None:
    """A table's 1991 is a number, and taking it for a day would be silently wrong. So would taking its 3 for days."""
    unit = timeline.unit
    if not any(predicate.name in tabled for predicate, _ in (*points, *lengths)):
        return
    # First the rule in which that shows, and only then one that passes the value on.
    for known, known_lengths in (((), ()), (points, lengths)):
        for rule in rules:
            types = with_lengths(rule, time_types(rule, known, by_use=True), known_lengths)
            for (predicate, index), arg in _arguments(rule):
                if predicate != (predicate.name, 2) or predicate.name not in tabled or not isinstance(arg, Var):
                    continue
                if arg in types.points:
                    use, advice = "a time", "use the fact's own time with @, or give --granularity year"
                elif (predicate, index) in lengths and arg in types.lengths:
                    use = "a length of time"
                    advice = (
                        f"give it a unit, as in {arg.name} * 1{unit[0]}, or give --granularity {unit} to count {unit}s"
                    )
                else:
                    continue
                raise InputError(
                    f"{arg.name} is used as {use} on a {unit} timeline, but here it is a subject or object of the"
                    f" table; {advice}",
                    arg.place or rule.place,
                )


def _arguments(rule: Rule) -> Iterator[tuple[Position, Term]]:
    return (((atom.predicate, index), arg) for atom in rule_atoms(rule) for index, arg in enumerate(atom.args))


def _summands(term: Term) -> list[Var]:
    """The variables that must be lengths if the term is one. In `N * 1d`, N is a plain number."""
    if isinstance(term, Op) and term.name in ("+", "-", "min", "max", "abs"):
        return [variable for arg in term.args for variable in _summands(arg)]
    return [term] if isinstance(term, Var) else []
