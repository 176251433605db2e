"""Adding months to a day. Z3 is too slow on the calendar's formula, so it learns of the calendar piece by piece."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from coalesce.arrays import Ints
from coalesce.timeline import convert
from plp.checking.solver import Formula, z3

_DAYS_IN_400_YEARS = 146_097
_DAYS_BEFORE_1970 = 719_468  # from 1 March of the year 0


class Months:
    def __init__(self) -> None:
        self._gain = z3.Function("days_gained", z3.IntSort(), z3.IntSort(), z3.IntSort())
        self._uses: dict[tuple[int, int], Formula] = {}
        self._bounded = 0

    def add(self, day: Formula, months: int) -> Formula:
        day = day if day.is_int() else z3.ToInt(day)
        self._uses.setdefault((day.get_id(), months), day)
        return day + self._gain(day, months)

    def forget(self) -> None:
        self._uses, self._bounded = {}, 0

    def bounds(self) -> Iterator[Formula]:
        """What holds of the uses since the last call, on whichever days they fall."""
        uses = [(day, months) for (_, months), day in self._uses.items()]
        for number, (day, months) in enumerate(uses[self._bounded :], self._bounded):
            gain, gains = self._gain(day, months), _gains(months)
            yield z3.And(int(gains.min()) <= gain, gain <= int(gains.max()))
            for other in (other for other, same in uses[:number] if same == months):
                later, others_later = day + gain, other + self._gain(other, months)
                yield z3.If(day <= other, later <= others_later, later >= others_later)
        self._bounded = len(uses)

    def corrections(self, value: Callable[[Formula], Fraction]) -> Iterator[Formula]:
        """For each use that a model has wrong, the truth for that day and its neighbours of the same gain."""
        for (_, months), day in self._uses.items():
            picked = int(value(day))
            near = np.arange(picked - 62, picked + 63)
            gains = _gains(months)[near % _DAYS_IN_400_YEARS]
            if value(self._gain(day, months)) != gains[62]:
                stretch = np.cumsum(np.diff(gains, prepend=0) != 0)
                first, *_, last = np.repeat(near[stretch == stretch[62]], 2).tolist()
                yield z3.Implies(z3.And(first <= day, day <= last), self._gain(day, months) == int(gains[62]))

    def exact(self, formula: Formula) -> Formula:
        """With the calendar's formula put in, which is quick to evaluate on known days."""
        return z3.substitute_funs(formula, (self._gain, _exact_gain())) if self._uses else formula


@cache
def _gains(months: int) -> Ints:
    """By day since 1970. The calendar repeats after these."""
    days = np.arange(_DAYS_IN_400_YEARS)
    month = convert(days, "day", "month")
    first, last = (convert(month + months, "month", "day", last=last) for last in (False, True))
    return np.minimum(first + days - convert(month, "month", "day"), last) - days


def _first_day(month: Formula) -> Formula:
    """Months count from March of the year 0, so that a leap day ends its year. Z3's `/` rounds integers down."""
    year = month / 12
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * (month % 12) + 2) / 5 - _DAYS_BEFORE_1970


@cache
def _exact_gain() -> Formula:
    day, months = z3.Var(0, z3.IntSort()), z3.Var(1, z3.IntSort())
    guess = (day + _DAYS_BEFORE_1970 + 15) * 4800 / _DAYS_IN_400_YEARS  # the day's month, or the next
    month = z3.If(_first_day(guess) > day, guess - 1, guess)
    same, last = _first_day(month + months) + day - _first_day(month), _first_day(month + months + 1) - 1
    return z3.If(same < last, same, last) - day
