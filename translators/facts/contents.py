"""What cells look like, and so what the columns of a table without a header are."""

import re
from collections.abc import Sequence

from coalesce.errors import InputError, Place, notify
from translators.facts.cells import shown
from translators.facts.dates import MISSING, looks_like_time, plain
from translators.facts.probabilities import parse_number
from translators.options import ReadOptions

Layout = dict[str, int]  # the position of each role that the table has
Rows = Sequence[Sequence[str]]
Cells = dict[int, list[str]]  # the filled cells of some columns, by position

TRIPLE = ("subject", "relation", "object")
FILLERS = ("-1", "0")  # one of them ends each row of the ICEWS and GDELT benchmarks


def is_value(cell: str) -> bool:
    """Whether a cell is empty, a time or a number."""
    return _is_number(cell) or looks_like_time(cell)


def _is_number(cell: str) -> bool:
    try:
        parse_number(cell)
    except ValueError:
        return False
    return True


def filled(sample: Rows, at: int) -> list[str]:
    return [row[at] for row in sample if plain(row[at]) not in MISSING]


def are_probabilities(cells: list[str]) -> bool:
    """Numbers, of which some have a fraction: times have none."""
    numbers = {cell: parse_number(cell) or 0.0 for cell in cells if _is_number(cell) and "inf" not in cell.lower()}
    if all(map(looks_like_time, numbers)):  # whole numbers, though pandas may have written 1984.0
        return any(re.search("[.,]", cell) for cell in numbers) and all(0 <= n <= 1 for n in numbers.values())
    fitting = {cell for cell, number in numbers.items() if abs(number) <= 1 or not looks_like_time(cell)}
    return 2 * sum(cell in fitting for cell in cells) >= len(cells)


def by_content(sample: Rows, given: Layout, ignored: set[int], options: ReadOptions, place: Place) -> Layout:
    """Subject, relation and object, then up to two times and a probability."""
    free = [at for at in range(len(sample[0])) if at not in given.values() and at not in ignored]
    unplaced = [role for role in TRIPLE if role not in given]
    if len(unplaced) > len(free):
        raise InputError("a fact needs a subject, a relation and an object, but there are too few columns", place)
    layout = given | dict(zip(unplaced, free, strict=False))
    free = [at for at in free if at > max(layout[role] for role in TRIPLE)]
    columns = _leading_values(sample, free[: 3 - len(given.keys() - set(TRIPLE))])
    if free and not columns and not given:
        raise InputError(
            f"there is no header, and column 4 holds {shown(filled(sample, 3)[0])}, not a time or a probability: "
            "list the columns, as in --columns subject,relation,object,_,begin,end,probability",
            place,
        )
    if "probability" not in layout and (found := _probability_column(columns, options, place)) is not None:
        layout["probability"] = found
        _check_decimal_commas(sample, found, place)
        del columns[found]
    times = list(columns)[:2]
    if len(times) == 2 and _is_filler(columns[times[1]], columns[times[0]]):
        times.pop()
    if len(times) == 2 and not given and "probability" not in layout and columns[times[0]]:
        _warn_of_empty_ends(sample, times[1], place)
    if "time" not in layout:
        layout.update(zip([role for role in ("begin", "end") if role not in layout], times, strict=False))
    if unused := [at for at in free if at not in layout.values() and set(filled(sample, at)) - set(FILLERS)]:
        notify(f"column {unused[0] + 1} is not used; --columns says which columns are which", place)
    return layout


def _warn_of_empty_ends(sample: Rows, at: int, place: Place) -> None:
    """A separator at the end of each row would turn points into intervals that never end."""
    if not any(row[at] for row in sample):
        notify(
            f"column {at + 1} is empty, and is read as open ends; if the times are points, give --columns time={at}",
            place,
        )


def _check_decimal_commas(sample: Rows, at: int, place: Place) -> None:
    halves = [",".join(row[at : at + 2]) for row in sample]
    if (
        len(sample[0]) == at + 2
        and all(re.fullmatch(r"0,\d+|[01],0*", half) for half in halves)
        and set(halves) - {"0,", "1,"}
    ):
        raise InputError(
            f"columns {at + 1} and {at + 2} look like the halves of {halves[0]}: a decimal comma needs quotes or "
            f"semicolons between the cells; if they are not, give --columns probability={at + 1}",
            place,
        )


def _leading_values(sample: Rows, positions: list[int]) -> Cells:
    """These columns, up to the first that mostly holds words."""
    columns = {}
    for at in positions:
        cells = filled(sample, at)
        # A corrupt date, or one that needs --time-format, still has its digits.
        if 2 * sum(is_value(cell) or bool(re.match(r"\d.{3}", cell)) for cell in cells) < len(cells):
            break
        columns[at] = cells
    return columns


def _is_filler(cells: list[str], times: list[str]) -> bool:
    return any(set(cells) == {filler} and _are_later(times, int(filler)) for filler in FILLERS)


def _are_later(cells: list[str], tick: int) -> bool:
    """Whether these times could not all be begins of intervals that end at so small a tick."""
    return (
        bool(cells)
        and not any(cell.startswith("-") for cell in cells)
        and any(not cell.isdigit() or len(cell) > 9 or int(cell) > tick for cell in cells)
    )


def _probability_column(columns: Cells, options: ReadOptions, place: Place) -> int | None:
    fractional = [at for at, cells in columns.items() if are_probabilities(cells)]
    last = max(columns, default=None)
    if fractional or last is None:
        return max(fractional, default=None)
    if len(columns) == 3 or options.log_odds:
        return last
    if "1" in columns[last] and set(columns[last]) <= {"0", "1"}:
        if len(columns) == 2:
            return last if _are_later(columns[min(columns)], 1) else None
        notify(
            f"column {last + 1} holds only 0 and 1, and is read as times; if they are probabilities, "
            f"give --columns probability={last + 1}",
            place,
        )
    return None
