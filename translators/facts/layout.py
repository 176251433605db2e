"""Which column is which: by its heading, by `--columns`, or by its place and content."""

import re
from collections.abc import Mapping, Sequence

from coalesce.errors import InputError, Place, notify
from translators.facts.cells import shown
from translators.facts.dates import MISSING, looks_like_time
from translators.facts.probabilities import parse_number
from translators.options import ReadOptions

Layout = dict[str, int]  # the position of each role that the table has
Rows = Sequence[Sequence[str]]

TRIPLE = ("subject", "relation", "object")
# Where several headings fit one role, the earliest wins: `source` beside `subject` is only a note.
SYNONYMS = {
    "subject": "subject subj sub head headentity entity1 e1 node1 s h source src sourceentity item entity",
    "relation": "relation predicate rel pred relationship relationtype property prop r verb edge edgetype p label type",
    "object": "object obj tail tailentity entity2 e2 node2 o target dst destination targetentity t value",
    "begin": "begin start begindate startdate begintime starttime beginyear startyear validfrom from since fromdate "
    "datefrom fromyear yearfrom timefrom datestart yearstart timestart timebegin validstart validsince occurssince "
    "begins starts started beginning startsat startedat tbegin tstart tb ts b",
    "end": "end enddate endtime endyear validto validuntil to until till todate dateto toyear yearto timeto dateend "
    "yearend timeend validend occursuntil finish finishdate stop ends ended ending endsat endedat through tend te e",
    "time": "time date timestamp year datetime pointintime eventdate eventtime when at day month ts t",
    "probability": "probability prob confidence conf confidencescore certainty likelihood p pr score weight belief "
    "truth logodds w",
}
_WORDS = {role: words.split() for role, words in SYNONYMS.items()}
_SKIPPED = ("", "_", "-", "skip", "ignore")
_USAGE = "--columns subject=NAME,relation=NAME,object=NAME,begin=NAME,end=NAME,probability=NAME"


def _key(heading: str) -> str:
    """`Start Date`, `start_date` and `start date (UTC)` are one heading."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=.)[(\[].*[)\]]", "", heading[:100].casefold()))


def qualifier_role(word: str) -> str | None:
    """The role of a property that is said of a triple, such as startDate or confidence."""
    key = {"ondate": "date", "p580": "start", "p582": "end", "p585": "date"}.get(_key(word), _key(word))
    return next((role for role, words in _WORDS.items() if role not in TRIPLE and key in words), None)


def requested_columns(columns: str | Mapping[str, str | int] | None) -> dict[str, str | int]:
    """`--columns` as a heading or a position (from 1) for each role."""
    if columns is None:
        return {}
    pairs: list[tuple[str, str | int]]
    if isinstance(columns, Mapping):
        pairs = [(str(role), column) for role, column in columns.items()]
    elif not isinstance(columns, str):
        raise InputError(f"columns must be text or a mapping from roles to columns, not {type(columns).__name__}")
    elif "=" in columns:
        items = [item.partition("=") for item in re.split(r",(?=[^,=]*=)", columns)]
        pairs = [(role.strip(), column.strip()) for role, _, column in items]
    else:
        pairs = [(role, at) for at, role in enumerate(columns.split(","), 1) if role.strip().lower() not in _SKIPPED]
    requested: dict[str, str | int] = {}
    for word, column in pairs:
        if _key(word) not in SYNONYMS and column in SYNONYMS:  # written as for a renaming: player=subject
            word, column = str(column), word
        role = next((role for role, words in _WORDS.items() if _key(word) in words), None)
        if role is None:
            raise InputError(f"--columns: {shown(word)} is not one of {', '.join(SYNONYMS)}; write {_USAGE}")
        if role in requested:
            raise InputError(f"--columns names the {role} twice")
        requested[role] = column
    if "time" in requested and requested.keys() & {"begin", "end"}:
        raise InputError("--columns: give either a time, or a begin and an end")
    return requested


def _by_heading(headings: Sequence[str], given: Layout) -> Layout:
    keys = [_key(heading) for heading in headings]
    layout = dict(given)
    for role, words in _WORDS.items():
        dated = layout.keys() & (
            {"begin", "end"} if role == "time" else {"time"} if role in ("begin", "end") else set()
        )
        if role not in layout and not dated:
            free = {key: at for at, key in reversed(list(enumerate(keys))) if at not in layout.values()}
            if word := next((word for word in words if word in free), None):
                layout[role] = free[word]
    ends = layout.keys() & {"begin", "end"}
    if len(ends) == 1 and not given.keys() & ends:
        # `date` beside `end` is the begin; `ts` or `e` alone says too little to be an endpoint.
        other = [at for at, key in enumerate(keys) if key in _WORDS["time"] and at not in layout.values()]
        if other and "end" in ends:
            layout["begin"] = other[0]
    return layout


def _find(column: str | int, headings: Sequence[str]) -> int | None:
    for normal in (str, str.casefold, _key):
        if isinstance(column, str) and normal(column) and normal(column) in (names := list(map(normal, headings))):
            return names.index(normal(column))
    return None


def is_header(row: Sequence[str], options: ReadOptions) -> bool:
    """Whether a row names columns. One such as `s, r, o, 1984` is a fact."""
    requested = requested_columns(options.columns).values()
    named = [column for column in requested if isinstance(column, str) and not column.isdigit()]
    if named and all(_find(column, row) is not None for column in named) and len(named) >= 2:
        return True
    roles = _by_heading(row, {})
    words = sum(len(_key(row[at])) > 1 for at in roles.values()) + sum(_find(name, row) is not None for name in named)
    if any(is_value(cell) for cell in row[3:] if re.search(r"\d", cell)):
        return words >= 4
    if len(row) > 3 and any(row[3:]):
        return words >= 2 or len(roles) >= 3
    return (
        words >= 3
        or (words == 2 and _key(row[1]) in _WORDS["relation"][:5])
        or "".join(map(_key, row)) in ("spo", "sro", "hrt", "htr")
    )


def names_a_triple(headings: Sequence[str], options: ReadOptions) -> bool:
    """Whether these headings give a subject, a relation and an object."""
    found = {role: _find(column, headings) for role, column in requested_columns(options.columns).items()}
    return _by_heading(headings, {role: at for role, at in found.items() if at is not None}).keys() >= set(TRIPLE)


def is_value(cell: str) -> bool:
    """Whether a cell is empty, a time or a number."""
    return _is_number(cell) or looks_like_time(cell)


def _is_number(cell: str) -> bool:
    try:
        parse_number(cell)
    except ValueError:
        return False
    return True


def find_layout(headings: Sequence[str] | None, sample: Rows, options: ReadOptions, place: Place) -> Layout:
    """`sample` is some of the rows, all of one width."""
    width = len(headings if headings is not None else sample[0])
    requested = requested_columns(options.columns)
    given = {role: _position(column, headings, width, place) for role, column in requested.items()}
    if headings is None:
        layout = given if given.keys() >= set(TRIPLE) else _by_content(sample, given, options, place)
    else:
        is_complete_list = isinstance(options.columns, str) and "=" not in options.columns
        layout = given if is_complete_list else _by_heading(headings, given)
        _check_headings(headings, layout, given, place)
        if not is_complete_list:
            _warn_of_unused(headings, sample, layout, place)
    return layout


def _position(column: str | int, headings: Sequence[str] | None, width: int, place: Place) -> int:
    if (found := _find(column, headings or ())) is not None:
        return found
    if not re.fullmatch("[0-9]{1,9}", str(column)):
        present = f"its columns are {_listed(headings)}" if headings else "it has no header, so give positions from 1"
        raise InputError(f"--columns: there is no column {shown(str(column))}; {present}", place)
    if not 1 <= int(column) <= width:
        raise InputError(f"--columns: there is no column {column}; they count from 1 to {width}", place)
    return int(column) - 1


def _listed(headings: Sequence[str]) -> str:
    return ", ".join(map(shown, headings[:20])) + (", ..." if len(headings) > 20 else "")


def _check_headings(headings: Sequence[str], layout: Layout, given: Layout, place: Place) -> None:
    if missing := [role for role in TRIPLE if role not in layout]:
        usage = ",".join(f"{role}=NAME" for role in missing)
        raise InputError(
            f"no column is known as the {' or the '.join(missing)} among {_listed(headings)}: give --columns {usage}",
            place,
        )
    for role, at in layout.items():
        twins = [n + 1 for n, name in enumerate(headings) if name.strip().casefold() == headings[at].strip().casefold()]
        if len(twins) > 1 and role not in given:
            raise InputError(
                f"columns {twins[0]} and {twins[1]} are both called {shown(headings[at])}: "
                f"choose one, as in --columns {role}={twins[0]}",
                place,
            )


def _warn_of_unused(headings: Sequence[str], sample: Rows, layout: Layout, place: Place) -> None:
    """A heading that we do not know must not silently make facts timeless or certain."""
    for at, heading in enumerate(headings):
        cells = _filled(sample, at)
        if at in layout.values() or not cells or not heading:
            continue
        role = None
        if _are_probabilities(cells):
            role = None if "probability" in layout else "probability"
        elif not layout.keys() >= {"begin", "end"} and all(
            re.search(r"\d{4}", c) and looks_like_time(c) for c in cells
        ):
            role = "begin" if not layout.keys() & {"begin", "time"} else "end"
        if role and not _key(heading).endswith("id"):
            notify(
                f"the column {shown(heading)} is not used; if it is the {role}, give --columns {role}={heading}", place
            )


def _filled(sample: Rows, at: int) -> list[str]:
    return [row[at] for row in sample if row[at].strip().lower() not in MISSING]


def _are_probabilities(cells: list[str]) -> bool:
    """Numbers, of which some have a fraction: times have none."""
    numbers = [(cell, parse_number(cell) or 0.0) for cell in cells if _is_number(cell) and "inf" not in cell.lower()]
    fractions = sum(
        not looks_like_time(cell) or (number <= 1 and bool(re.search("[.,]", cell))) for cell, number in numbers
    )
    small = sum(abs(number) <= 1 for _, number in numbers)
    return fractions > 0 and (fractions + small) * 2 >= len(cells)


def _by_content(sample: Rows, given: Layout, options: ReadOptions, place: Place) -> Layout:
    """Subject, relation and object, then up to two times and a probability."""
    free = [at for at in range(len(sample[0])) if at not in given.values()]
    layout = dict(given)
    for role in TRIPLE:
        if role not in layout:
            if not free:
                raise InputError(
                    "a fact needs a subject, a relation and an object, but there are too few columns", place
                )
            layout[role] = free.pop(0)
    dated = layout.keys() & {"begin", "end", "time"}
    columns = {at: _filled(sample, at) for at in free[: 3 - len(layout.keys() - set(TRIPLE))]}
    for at, cells in list(columns.items()):
        # A pattern may fit what is no time without it.
        if sum(is_value(cell) or (cell[0].isdigit() and len(cell) > 3) for cell in cells) * 2 < len(cells):
            if at == free[0] and not dated:
                raise InputError(
                    f"there is no header, and column {at + 1} holds neither times nor probabilities but {shown(cells[0])}: "
                    "list the columns, as in --columns subject,relation,object,_,begin,end,probability",
                    place,
                )
            columns = {earlier: columns[earlier] for earlier in columns if earlier < at}
            break
    if "probability" not in layout and (found := _probability_column(columns, options, place)) is not None:
        layout["probability"] = found
        del columns[found]
    times = list(columns)[:2]
    if len(times) == 2 and set(columns[times[1]]) in ({"-1"}, {"0"}) and _are_later(columns[times[0]], 0):
        times.pop()  # the filler that ends each row of the ICEWS and GDELT benchmarks
    roles = [role for role in ("begin", "end") if role not in layout and "time" not in layout]
    layout.update(zip(["time"] if len(times) == 1 and not dated else roles, times, strict=False))
    if unused := [at for at in free if at not in layout.values() and set(_filled(sample, at)) - {"-1", "0"}]:
        notify(f"column {unused[0] + 1} is not used; --columns says which columns are which", place)
    return layout


def _are_later(cells: list[str], tick: int) -> bool:
    """Whether these times could not all be begins of intervals that end at so small a tick."""
    return (
        bool(cells)
        and not any(cell.startswith("-") for cell in cells)
        and any(not cell.isdigit() or len(cell) > 9 or int(cell) > tick for cell in cells)
    )


def _probability_column(columns: dict[int, list[str]], options: ReadOptions, place: Place) -> int | None:
    fractional = [at for at, cells in columns.items() if _are_probabilities(cells)]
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
