"""Benchmark folders: train, valid and test, with the maps from names to ids beside them."""

import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints
from coalesce.errors import InputError, Place, notify
from coalesce.facts import FactTable, concatenate
from coalesce.timeline import Timeline, is_known
from translators.facts.building import Sheet, build, layout_of
from translators.facts.cells import TEXT, Column, mask_of, shown, text_column, without_brackets
from translators.facts.contents import TRIPLE, Layout
from translators.facts.delimited import read_delimited
from translators.facts.malformed import report
from translators.options import ReadOptions
from translators.text import load, read_text, to_utf8

_SPLITS = {"train": ("train",), "valid": ("valid", "validation", "dev", "val"), "test": ("test",)}
_MAPS = {
    "entity": ("entity2id.txt", "entity2id.json", "entities.dict", "ent2id.txt", "ent2id.json"),
    "relation": ("relation2id.txt", "relation2id.json", "relations.dict", "rel2id.txt", "rel2id.json"),
}
_HOURS = 24
_FIRST_YEAR = 1000  # events in 1992 and 2016 are not in hours


@dataclass(frozen=True)
class Splits:
    """The three tables have the same entities, relations and timeline."""

    train: FactTable
    valid: FactTable | None = None
    test: FactTable | None = None


@dataclass(frozen=True)
class _IdMap:
    file: str
    ids: pa.Array  # as text, in ascending order
    names: pa.Array


def _first_present(folder: Path, names: tuple[str, ...] | list[str]) -> Path | None:
    return next((folder / name for name in names if os.path.isfile(folder / name)), None)


def _split_files(folder: Path) -> dict[str, Path]:
    endings = [extension + packed for extension in (".txt", ".tsv", ".csv", "") for packed in ("", ".gz")]
    found = {split: _first_present(folder, [s + e for s in stems for e in endings]) for split, stems in _SPLITS.items()}
    return {split: path for split, path in found.items() if path}


def is_benchmark_folder(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and "train" in _split_files(Path(path))


def files_of(folder: Path) -> list[Path]:
    """The files that reading this folder opens."""
    if not is_benchmark_folder(folder):
        return []
    return [*_split_files(folder).values(), *filter(None, (_first_present(folder, names) for names in _MAPS.values()))]


def warn_of_lone_split(path: Path) -> None:
    is_split = path.name.partition(".")[0] in [stem for stems in _SPLITS.values() for stem in stems]
    if is_split and (id_map := _first_present(path.parent, _MAPS["entity"])):
        notify(f"read alone, without the names in {id_map.name}; give the folder to use them", Place(str(path)))


def read_splits(folder: str | os.PathLike[str], options: ReadOptions) -> Splits:
    facts = read_folder(folder, options)
    tables = {}
    for position, split in enumerate(_split_files(Path(folder))):
        malformed = tuple(row for row in facts.malformed if row.place.file == facts.files[position])
        tables[split] = replace(facts.take(np.flatnonzero(facts.file == position)), malformed=malformed)
    return Splits(**tables)


def read_folder(folder: str | os.PathLike[str], options: ReadOptions) -> FactTable:
    """The facts of all splits, with train first."""
    folder = Path(folder)
    if not is_benchmark_folder(folder):
        cause = "this folder has no train.txt" if os.path.isdir(folder) else "no such folder"
        raise InputError(f"{cause}; a benchmark is a folder with train.txt, valid.txt and test.txt", Place(str(folder)))
    maps = {kind: _read_map(path, options) for kind, names in _MAPS.items() if (path := _first_present(folder, names))}
    tables = list(_read_splits(folder, maps, options))
    # A first table without rows gives every name of the maps a code, in the order of the ids.
    names = replace(
        FactTable.empty(),
        entities=pc.unique(without_brackets(maps["entity"].names)) if "entity" in maps else pa.array([], TEXT),
        relations=tuple(without_brackets(maps["relation"].names).to_pylist()) if "relation" in maps else (),
        files=(),
    )
    facts = concatenate([names, *tables])
    report(facts, str(folder), options)
    return _in_days(facts) if options.time_format is None else facts


def _read_splits(folder: Path, maps: dict[str, _IdMap], options: ReadOptions) -> Iterator[FactTable]:
    layouts: dict[tuple[str, ...], Layout] = {}  # a small split may not show what its columns are, but train does
    for name in map(str, _split_files(folder).values()):
        sheet = read_delimited(to_utf8(load(name), name, options.encoding), name, options)
        if sheet is None:
            yield replace(FactTable.empty(), files=(name,))
            continue
        headings = tuple(column.name for column in sheet.columns)
        layout = layouts[headings] = layouts.get(headings) or layout_of(sheet, options)
        yield build(_with_names(sheet, layout, maps), layout, options)


def _with_names(sheet: Sheet, layout: Layout, maps: dict[str, _IdMap]) -> Sheet:
    columns, faults = list(sheet.columns), dict(sheet.faults)
    for role in TRIPLE:
        id_map = maps.get("relation" if role == "relation" else "entity")
        cells = columns[layout[role]].values
        # Some benchmarks ship the maps, but write names in the splits.
        if id_map is None or 2 * mask_of(pc.ascii_is_decimal(cells)).sum() <= len(cells):
            continue
        names = id_map.names.take(pc.index_in(cells, id_map.ids))
        for row in np.flatnonzero(mask_of(pc.is_null(names))).tolist():
            faults.setdefault(row, f"the {role} {shown(cells[row].as_py())} is not in {id_map.file}")
        columns[layout[role]] = Column(columns[layout[role]].name, pc.coalesce(names, cells))
    return replace(sheet, columns=columns, faults=faults)


def _read_map(path: Path, options: ReadOptions) -> _IdMap:
    text = read_text(path, options.encoding)
    pairs = _json_pairs(text, path) if path.suffix == ".json" else _text_pairs(text, path)
    names: dict[int, str] = {}
    for line, name, number in pairs:
        if names.setdefault(number, name) != name:
            raise InputError(
                f"the id {number} is both {shown(names[number])} and {shown(name)}", Place(str(path), line)
            )
    if (shared := len(names) - len(set(names.values()))) > 0:
        notify(f"{shared:,} of the ids repeat the name of another, and count as the same", Place(str(path)))
    ids = sorted(names)
    return _IdMap(path.name, pa.array(map(str, ids), TEXT), text_column([names[n] for n in ids]).combine_chunks())


def _json_pairs(text: str, path: Path) -> list[tuple[int, str, int]]:
    try:
        return [(0, name, int(number)) for name, number in json.loads(text).items()]
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError("an id map in JSON is one object from names to integers", Place(str(path))) from None


def _text_pairs(text: str, path: Path) -> list[tuple[int, str, int]]:
    """Lines of a name and an id, in either order, and perhaps further cells."""
    rows: list[tuple[int, list[str]]] = []
    for line, written in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in (written.split("\t") if "\t" in written else written.rsplit(None, 1))]
        if any(cells) and not (not rows and len(cells) == 1 and cells[0].isdigit()):  # OpenKE begins with the count
            rows.append((line, [*cells, ""]))
    is_id = re.compile("[0-9]{1,18}").fullmatch
    counts = [sum(bool(is_id(cells[at])) for _, cells in rows) for at in (0, 1)]
    id_at = 0 if counts[0] > counts[1] or (counts[0] == counts[1] and path.suffix == ".dict") else 1
    if (
        rows
        and not any(map(is_id, rows[0][1]))
        and len(rows) > 1
        and rows[0][1][id_at].lower().endswith(("id", "index"))
    ):
        del rows[0]
    for line, cells in rows:
        if not (is_id(cells[id_at]) and cells[1 - id_at]):
            raise InputError("a line of an id map holds a name, a tab and an integer", Place(str(path), line))
    return [(line, cells[1 - id_at], int(cells[id_at])) for line, cells in rows]


def _in_days(facts: FactTable) -> FactTable:
    """Event benchmarks count hours from their first day, and have events only at midnight."""
    ticks = facts.begin
    is_events = len(facts) and not facts.timeline.has_dates and is_known(ticks).all() and (ticks == facts.end).all()
    if not is_events or (ticks % _HOURS).any() or ticks.min() == ticks.max() or not 0 <= ticks.min() < _FIRST_YEAR:
        return facts
    days: Ints = ticks // _HOURS
    return replace(facts, begin=days, end=days, timeline=Timeline("day", calendar=False))
