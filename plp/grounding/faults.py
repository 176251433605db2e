"""Errors that only show once a rule meets the data."""

from collections import Counter

import numpy as np

from coalesce.arrays import Floats
from coalesce.errors import InputError, LimitError
from plp.grounding.database import Database
from plp.grounding.join import LONGEST_RANGE, Join
from rewriting.core import Builtin, Call, literal_variables
from rewriting.model import Rule
from rewriting.ordering import written_name
from rewriting.printing import rule_text, show_value
from rewriting.probability import SUM_TOLERANCE

_MOST_BLAMED = 3


class ExplosionError(LimitError):
    """Grounding would not fit. `blame` counts the instances of each rule so far."""

    def __init__(self, cause: str, blame: Counter[Rule]) -> None:
        guilty = [(rule, count) for rule, count in blame.most_common(_MOST_BLAMED) if count * 50 > blame.total()]
        lines = [
            f"\n  {f'{rule.place}: ' if rule.place else ''}{rule_text(rule)}  ({count:,} so far)"
            for rule, count in guilty
        ]
        super().__init__(f"grounding stopped: {cause}. Most instances come from:{''.join(lines)}")


def arithmetic_error(join: Join, database: Database) -> InputError | None:
    """The first thing that this join cannot compute, with the values that it met."""
    for check, literal in join.checks:
        variables = [v for v in dict.fromkeys(literal_variables(literal)) if v in join.bindings]
        columns = ["1 AS found", *(f"{join.bindings[v].code} AS v{index}" for index, v in enumerate(variables))]
        found, *values = database.fetch(join.select(columns, also=f"({check}) IS NULL") + " ORDER BY ALL LIMIT 1")
        if not len(found):
            continue
        shown = ", ".join(
            f"{written_name(variable)} = {show_value(join.symbols.decode(int(value[0])))}"
            for variable, value in zip(variables, values, strict=True)
            if not np.ma.is_masked(value)
        )
        if isinstance(literal, Call):
            cause = "the time of this head is not an integer"
        elif isinstance(literal, Builtin):
            cause = f"between needs integers that are at most {LONGEST_RANGE:,} apart"
        else:
            cause = "cannot compute this: an operand is not a number, or the result is undefined or too large"
        place = literal.place or (join.clause.origin.place if join.clause.origin else None)
        return InputError(f"{cause}{f' (with {shown})' if shown else ''}", place)
    return None


def check_probabilities(probabilities: Floats, rule: Rule | None) -> None:
    """Each row holds the probabilities of one instance's heads."""
    place = rule.place if rule else None
    outside = ~((probabilities >= 0) & (probabilities <= 1))
    if outside.any():
        value = probabilities[outside][0]
        cause = "is not a number" if np.isnan(value) else f"is {value:g}, which is outside [0, 1]"
        raise InputError(f"the probability of an instance of this rule {cause}", place)
    if (total := probabilities.sum(axis=1).max(initial=0)) > 1 + SUM_TOLERANCE:
        raise InputError(f"the probabilities of these heads add up to {total:g}, which is more than 1", place)
