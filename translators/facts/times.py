"""The time columns of a table, as ticks. Each distinct cell is parsed once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints
from coalesce.errors import InputError, Place, notify
from coalesce.timeline import FUTURE, LARGEST_YEAR, PAST, UNITS, Moment, Timeline, convert
from translators.facts.cells import distinct_cells, mask_of, shown
from translators.facts.dates import CLOCK, YEAR_LAST, Open, UndecidedError, cleaned, parse_time
from translators.facts.time_formats import TICKS, TimeFormat
from translators.options import ReadOptions

REVERSED = "it ends before it begins"
# What a distinct cell is: a position in UNITS, or one of these.
_UNKNOWN, _ONGOING, _BAD = -1, -2, -3
# Integers that are probably dates, by the --time-format that reads them so.
_COMPACT_DATES = {
    "YYYYMM": r"(1\d|20)\d\d(0\d|1[0-2])",
    "YYYYMMDD": r"(1\d|20)\d\d(0\d|1[0-2])([0-2]\d|3[01])",
    "excel": r"[2-4]\d{4}",
    "unix": r"1\d{9}",
    "unix-ms": r"-?\d{6,8}00000|1\d{12}",
}


@dataclass(frozen=True)
class Times:
    begin: Ints
    end: Ints
    timeline: Timeline
    faults: dict[int, str]  # by row


def read_times(
    begin: pa.ChunkedArray, end: pa.ChunkedArray | None, options: ReadOptions, place: Callable[[int], Place]
) -> Times:
    """Without an `end`, each time is a point."""
    size = len(begin)
    texts, codes = _distinct([begin] if end is None else [begin, end])
    starts, stops = codes[:size], codes[len(codes) - size :]
    kind, first, last, causes = _parse_all(texts, options, lambda code: place(int(np.argmax(codes == code)) % size))
    unit = UNITS[kind.max(initial=0)]
    for position, source in enumerate(UNITS):
        of_unit = kind == position
        first[of_unit] = convert(first[of_unit], source, unit)
        last[of_unit] = convert(last[of_unit], source, unit, last=True)
    begins, ends = first[starts], last[stops]
    if options.open_ends == "point":
        begins = np.where(kind[starts] == _UNKNOWN, first[stops], begins)
        ends = np.where(kind[stops] == _UNKNOWN, last[starts], ends)
    faults = dict.fromkeys(np.flatnonzero(begins > ends).tolist(), REVERSED)
    if causes:
        for role, column in (("end", stops), ("time" if end is None else "begin", starts)):
            rows = np.flatnonzero(kind[column] == _BAD)
            faults.update(zip(rows.tolist(), (f"the {role} {causes[code]}" for code in column[rows]), strict=True))
    if faults:  # a row that is left out must not make the timeline finer
        finest = UNITS[np.delete(np.maximum(kind[starts], kind[stops]), list(faults)).max(initial=0)]
        begins, ends, unit = convert(begins, unit, finest), convert(ends, unit, finest), finest
    return Times(begins, ends, Timeline(unit), faults)


def _distinct(columns: list[pa.ChunkedArray]) -> tuple[pa.Array, Ints]:
    columns = [_dates_of(column) if pa.types.is_timestamp(column.type) else column for column in columns]
    kind = columns[0].type
    if any(column.type != kind for column in columns) or not (
        pa.types.is_integer(kind) or kind in (pa.float64(), pa.date32())
    ):
        texts, codes = distinct_cells(*columns)
    else:  # numbers hash faster than their text
        whole = pa.chunked_array([chunk for column in columns for chunk in column.chunks], kind).combine_chunks()
        encoded = pc.dictionary_encode(whole, null_encoding="encode")
        texts, positions = distinct_cells(pa.chunked_array([encoded.dictionary]))
        codes = positions[encoded.indices.to_numpy()]
    if len(texts) > 10_000:  # timestamps are all different, and their dates are not
        texts, positions = distinct_cells(
            pc.replace_substring_regex(pa.chunked_array([texts]), rf"(?i)(\d){CLOCK}$", r"\1")
        )
        codes = positions[codes]
    return texts, codes


def _dates_of(timestamps: pa.ChunkedArray) -> pa.ChunkedArray:
    """The date on the clock of the timestamp's own zone."""
    return (pc.local_timestamp(timestamps) if timestamps.type.tz else timestamps).cast(pa.date32(), safe=False)


def _parse_all(
    texts: pa.Array, options: ReadOptions, place: Callable[[int], Place]
) -> tuple[Ints, Ints, Ints, dict[int, str]]:
    """The kind, first tick and last tick of each text, and what is wrong with the bad ones."""
    kind = np.zeros(len(texts), np.int8)
    first, last = np.full(len(texts), PAST, np.int64), np.full(len(texts), FUTURE, np.int64)
    plain = np.zeros(len(texts), np.bool_)
    if options.time_format in (None, TICKS):
        plain = mask_of(pc.match_substring_regex(texts, r"^-?[0-9]{1,15}$"))
        integers = texts.filter(pa.array(plain))
        first[plain] = last[plain] = integers.cast(pa.int64()).to_numpy()
        if options.time_format is None and len(integers):
            _warn_of_compact_dates(integers, place)
    written = dict(zip(np.flatnonzero(~plain).tolist(), texts.filter(pa.array(~plain)).to_pylist(), strict=True))
    cells = {code: cleaned(text) for code, text in written.items()}
    parse = _parser(cells, options, place)
    causes = {}
    for code, text in cells.items():
        try:
            moment = parse(text)
        except UndecidedError as error:
            raise InputError(f"the date {shown(written[code])} {error}", place(code)) from None
        except ValueError as error:
            kind[code], causes[code] = _BAD, f"{shown(written[code])} {error}"
            continue
        if isinstance(moment, Open):
            kind[code] = _UNKNOWN if moment is Open.UNKNOWN else _ONGOING
        else:
            kind[code], first[code], last[code] = UNITS.index(moment.unit), moment.first, moment.last
    if kind.max(initial=0) > 0:
        for code in np.flatnonzero((kind == 0) & (np.abs(first) >= LARGEST_YEAR)).tolist():
            kind[code], causes[code] = _BAD, f"{first[code]} is too large to be a year"
    return kind, first, last, causes


def _parser(
    cells: dict[int, str], options: ReadOptions, place: Callable[[int], Place]
) -> Callable[[str], Moment | Open]:
    if options.time_format is None:
        return partial(parse_time, day_first=_is_day_first(cells, place))
    time_format = TimeFormat.of(options.time_format)
    cut = _cut_by_their_sign(cells) if time_format.pattern == TimeFormat.of("YYYYMM").pattern else []
    if cut:
        example = cells[cut[0]]
        notify(
            f"negative times lack a digit of the month: {example} is read as the year {int(example[:5])}", place(cut[0])
        )
        cells.update({code: cells[code][:5] + "00" for code in cut})
    return time_format.parse


def _cut_by_their_sign(cells: dict[int, str]) -> list[int]:
    """YYYYMM made from the first six characters of -YYYYMMDD, as in TeCoRe's extracts of Wikidata."""
    short = [code for code, text in cells.items() if re.fullmatch(r"-[0-9]{5}", text)]
    is_cut = all(cells[code][-1] in "01" for code in short) and any(int(cells[code][-2:]) > 12 for code in short)
    return short if is_cut else []


def _is_day_first(cells: dict[int, str], place: Callable[[int], Place]) -> bool | None:
    """What the dates that can be read only one way say about the others."""
    witnesses: dict[bool, list[int]] = {True: [], False: []}
    for code, text in cells.items():
        if (match := YEAR_LAST.fullmatch(text)) and len(match[4]) == 4:
            low, high = sorted((int(match[1]), int(match[3])))
            if 0 < low <= 12 < high <= 31:
                witnesses[int(match[1]) == high].append(code)
    if witnesses[True] and witnesses[False]:
        day, month = witnesses[True][0], witnesses[False][0]
        raise InputError(
            f"{shown(cells[month])} is month-first, but {shown(cells[day])} at {place(day)} is day-first: "
            "say which is meant with --time-format DD/MM/YYYY or MM/DD/YYYY",
            place(month),
        )
    return True if witnesses[True] else False if witnesses[False] else None


def _warn_of_compact_dates(integers: pa.Array, place: Callable[[int], Place]) -> None:
    for spelling, pattern in _COMPACT_DATES.items():
        matching = integers.filter(pc.match_substring_regex(integers, f"^{pattern}$"))
        if len(matching) >= 0.8 * len(integers):
            notify(
                f"times such as {matching[0]} are read as ticks; if they are dates, give --time-format {spelling} "
                "(--time-format ticks says that they are not)",
                Place(place(0).file),
            )
            return
