"""Which column is which: by `--columns`, by its heading, or else by its place and content."""

import re
from collections.abc import Collection, Mapping, Sequence

from coalesce.errors import InputError, Place, notify
from translators.facts.cells import shown
from translators.facts.contents import TRIPLE, Layout, Rows, are_probabilities, by_content, filled, is_value
from translators.facts.dates import looks_like_time
from translators.options import ReadOptions

# Where several headings fit one role, the earliest wins: `source` beside `subject` is only a note.
SYNONYMS = {
    "subject": "subject subj sub head headentity entity1 e1 node1 s h source src sourceentity item entity",
    "relation": "relation predicate rel pred relationship relationtype property prop r verb edge edgetype p label type "
    "attribute",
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
_RIVALS = {"time": {"begin", "end"}, "begin": {"time"}, "end": {"time"}}
_SKIPPED = ("", "_")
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
    if undone := [role for role in TRIPLE if requested.get(role) in _SKIPPED]:
        raise InputError(f"--columns: a fact cannot do without its {undone[0]}")
    if "time" in requested and requested.keys() & {"begin", "end"}:
        raise InputError("--columns: give either a time, or a begin and an end")
    return requested


def _by_heading(headings: Sequence[str], given: Layout, ignored: Collection[int] = ()) -> Layout:
    keys = ["" if at in ignored else _key(heading) for at, heading in enumerate(headings)]
    layout = dict(given)

    def assign(role: str, words: list[str]) -> None:
        free = [at for at, key in enumerate(keys) if key in words and at not in layout.values()]
        if free:
            layout[role] = min(free, key=lambda at: words.index(keys[at]))

    for role, words in _WORDS.items():
        if not layout.keys() & {role, *_RIVALS.get(role, ())}:
            assign(role, words)
    if "end" in layout and "begin" not in layout:  # `date` beside `end` is the begin
        assign("begin", _WORDS["time"])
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
    by_middle = _key(row[1]) in ("relation", "predicate") or (words == 2 and _key(row[1]) in ("rel", "pred"))
    return words >= 3 or by_middle or "".join(map(_key, row)) in ("spo", "sro", "hrt", "htr")


def names_a_triple(headings: Sequence[str], options: ReadOptions) -> bool:
    """Whether these headings give a subject, a relation and an object."""
    found = {role: _find(column, headings) for role, column in requested_columns(options.columns).items()}
    return _by_heading(headings, {role: at for role, at in found.items() if at is not None}).keys() >= set(TRIPLE)


def find_layout(headings: Sequence[str] | None, sample: Rows, options: ReadOptions, place: Place) -> Layout:
    """`sample` is some of the rows, all of one width."""
    width = len(headings if headings is not None else sample[0])
    requested = requested_columns(options.columns)
    declined = {role for role, column in requested.items() if column in _SKIPPED}
    given = {role: _position(at, headings, width, place) for role, at in requested.items() if role not in declined}
    is_list = isinstance(options.columns, str) and "=" not in options.columns
    ignored = set(range(str(options.columns).count(",") + 1)) if is_list else set()
    if headings is None:
        layout = by_content(sample, given, ignored, options, place)
    else:
        layout = _by_heading(headings, given, ignored)
        _check_headings(headings, layout, given, place)
        _warn_of_unused(headings, sample, layout, ignored, place)
    return {role: at for role, at in layout.items() if role not in declined}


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


def _warn_of_unused(headings: Sequence[str], sample: Rows, layout: Layout, ignored: set[int], place: Place) -> None:
    """A heading that we do not know must not silently make facts timeless or certain."""
    times = layout.keys() & {"time", "begin", "end"}
    for at, heading in enumerate(headings):
        if at in layout.values() or at in ignored or not heading or not (cells := filled(sample, at)):
            continue
        if are_probabilities(cells):
            role = None if "probability" in layout else "probability"
        elif len(times) < 2 and not _key(heading).endswith("id") and _are_times(heading, cells):
            role = "end" if times - {"end"} else "begin"
        else:
            continue
        if role:
            notify(
                f"the column {shown(heading)} is not used; if it is the {role}, give --columns {role}={heading}", place
            )


def _are_times(heading: str, cells: list[str]) -> bool:
    dated = sum(bool(re.search(r"\d{4}", cell)) and looks_like_time(_first_end(cell)) for cell in cells)
    return 2 * dated >= len(cells) or _key(heading) in _WORDS["time"]


def _first_end(cell: str) -> str:
    return re.sub(r"^[\[(](.*?)[,;].*[\])]$", r"\1", cell[:100])
