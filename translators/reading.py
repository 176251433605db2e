"""Any source to facts and rules. The format is told from the content."""

import numbers
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from coalesce.errors import InputError, Place, notify
from coalesce.facts import FactTable
from rewriting.model import Program
from translators import text
from translators.facts import delimited, folders, frames, qualifiers, rdf, records, sniffing, workbooks
from translators.facts.building import Sheet, to_facts
from translators.facts.layout import requested_columns
from translators.facts.time_formats import TimeFormat
from translators.options import Document, ReadOptions
from translators.rules import reading as rule_files

_HEAD_BYTES = 200_000


@dataclass(frozen=True)
class _Format:
    name: str
    recognises: Callable[[bytes], bool]  # given the start of the file
    read: Callable[[bytes, str, ReadOptions], Sequence[Sheet | None]]


def _table(separator: str | None) -> Callable[[bytes, str, ReadOptions], list[Sheet | None]]:
    return lambda data, name, options: [delimited.read_delimited(data, name, options, separator)]


# Tried in this order: binary formats, text that marks its format, rule files, and last a delimited table.
_BINARY = (
    _Format(
        "parquet", lambda head: head.startswith(b"PAR1\x15"), lambda data, name, _: [frames.read_parquet(data, name)]
    ),
    _Format(
        "arrow", lambda head: head.startswith(b"ARROW1\0"), lambda data, name, _: [frames.read_feather(data, name)]
    ),
    _Format("xlsx", lambda head: head.startswith(b"PK\x03\x04"), workbooks.read_workbook),
)
_TEXT = (
    _Format("json", records.is_json, lambda data, name, options: [records.read_json(data, name, options)]),
    _Format("rdf", rdf.is_rdf, lambda data, name, _: [rdf.read_rdf(data, name)]),
    _Format(
        "yago15k", qualifiers.is_yago15k, lambda data, name, options: [qualifiers.read_yago15k(data, name, options)]
    ),
    _Format("csv", lambda _: False, _table(None)),
    _Format("tsv", lambda _: False, _table("\t")),
)
_BY_NAME = {format.name: format for format in (*_BINARY, *_TEXT)}
FACT_FORMATS = tuple(_BY_NAME)
_ALIASES = {"jsonl": "json", "turtle": "rdf", "ttl": "rdf"}


def read(sources: Sequence[object], options: ReadOptions, *, rules: bool = False) -> Document:
    """`rules` says that the sources were given as rules, which settles only files that could be either."""
    check_options(options)
    options = replace(options, from_=_ALIASES.get(options.from_ or "", options.from_))
    if sum(isinstance(source, str) and source == "-" for source in sources) > 1:
        raise InputError("standard input can be read only once")
    tables: list[FactTable] = []
    program = Program()
    for source in sources:
        content = _read_source(source, options, rules)
        if isinstance(content, Program):
            program += content
        else:
            tables += content
    return Document(tuple(tables), rule_files.select_rules(program, options))


def check_options(options: ReadOptions) -> None:
    formats = (*FACT_FORMATS, *rule_files.RULE_FORMATS)
    if options.from_ is not None and options.from_ not in (*formats, *_ALIASES):
        raise InputError(f"--from: unknown format {options.from_!r}; choose from {', '.join(formats)}")
    if options.timeline not in (None, "discrete", "dense"):
        raise InputError(f"--timeline: choose discrete or dense, not {options.timeline!r}")
    if options.open_ends not in ("open", "point"):
        raise InputError(f"--open-ends: choose open or point, not {options.open_ends!r}")
    for option, value in (
        ("default-probability", options.default_probability),
        ("min-confidence", options.min_confidence or 0),
    ):
        if not (isinstance(value, numbers.Real) and 0 <= float(value) <= 1):
            raise InputError(f"--{option} must be a number from 0 to 1, not {value!r}")
    for option, count in (("min-support", options.min_support), ("top-rules", options.top_rules)):
        if count is not None and not (isinstance(count, numbers.Integral) and int(count) >= 0):
            raise InputError(f"--{option} must be a whole number, 0 or more, not {count!r}")
    if options.encoding is not None:
        text.check_encoding(options.encoding)
    if options.time_format is not None:
        TimeFormat.of(str(options.time_format))
    requested_columns(options.columns)


def _read_source(source: object, options: ReadOptions, rules: bool) -> Program | list[FactTable]:
    if isinstance(source, Program):
        return source
    if isinstance(source, FactTable):
        return [source]
    if isinstance(source, pa.Table):
        return [to_facts(frames.from_arrow(source, "<table>"), options)]
    if "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame):
        return [to_facts(frames.from_dataframe(source, "<DataFrame>"), options)]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"cannot read a {type(source).__name__}: give a path, a DataFrame or parsed rules")
    path = os.fsdecode(source)
    if os.path.isdir(path):
        return [folders.read_folder(path, options)]
    folders.warn_of_lone_split(Path(path))
    content = _read_file(path, options, rules)
    return content if isinstance(content, Program) else [to_facts(sheet, options) for sheet in content]


def _read_file(path: str, options: ReadOptions, rules: bool) -> Program | list[Sheet]:
    name, data = text.STDIN if path == "-" else path, text.load(path)
    format = next((format for format in _BINARY if format.recognises(data)), None)
    if format is None:
        data = text.to_utf8(data, name, options.encoding)
        chosen = _text_format(data[:_HEAD_BYTES], options, rules)
        if chosen not in _BY_NAME:
            folder = None if path == "-" else Path(path).parent
            return rule_files.read_rules(data.decode(errors="ignore"), name, chosen, options, folder)
        format = _BY_NAME[chosen]
    sheets = [sheet for sheet in format.read(data, name, options) if sheet is not None]
    if not any(len(sheet.line) for sheet in sheets):
        notify("it holds no facts", Place(name))
    return sheets


def _text_format(head: bytes, options: ReadOptions, rules: bool) -> str:
    """`--from` says which format of its kind a file has. The kind, facts or rules, goes by content where it can."""
    as_facts = next((format.name for format in _TEXT if format.recognises(head)), None)
    as_facts = as_facts or ("csv" if sniffing.has_header(head, options) else None)
    as_rules = rule_files.recognise(text.unix_text(head)) if as_facts in (None, "json") else None
    rule_format = options.from_ if options.from_ in rule_files.RULE_FORMATS else None
    if as_facts:
        holds_rules = as_rules == "tlogic"  # the only rules in JSON
    elif as_rules and (rules or as_rules == "meteor"):
        holds_rules = True
    else:
        holds_rules = bool(as_rules or rules or rule_format) and not sniffing.is_tabular(head, options)
    if holds_rules:
        return rule_format or as_rules or "problog"
    return options.from_ if options.from_ in _BY_NAME else as_facts or "csv"
