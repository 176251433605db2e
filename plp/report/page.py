"""The report of `debug`: one page that holds its data as JSON, and draws a few conflicts at a time."""

import json
from importlib.resources import files
from typing import Any

import numpy as np

from coalesce.arrays import Ints, distinct
from coalesce.errors import counted, notify
from coalesce.timeline import DENSE_STEP, MOST_DECIMALS, Timeline, is_known
from plp.debugging.findings import REASONS, Findings
from plp.debugging.labels import Labels
from plp.debugging.summary import count_by_constraint, count_by_reason, describe_conflicts
from plp.debugging.tables import describe_malformed

MOST_ENTRIES = 100_000  # of each kind; beyond it a browser takes too long to load the page
_TICKS_PER_YEAR = {"year": 1, "month": 12, "day": 365.2425}

Entry = dict[str, Any]


def report_page(findings: Findings) -> str:
    folder = files("plp.report")
    page, style, script = (folder.joinpath(f"report.{kind}").read_text("utf-8") for kind in ("html", "css", "js"))
    # No name can end the script element, since JSON may spell any character by its number.
    data = json.dumps(_data(findings), separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return (
        page.replace("/*STYLE*/", style).replace("/*SCRIPT*/", script).replace("/*DATA*/", data.replace("<", "\\u003c"))
    )


def _data(findings: Findings) -> dict[str, Any]:
    labels, counts = findings.labels, count_by_reason(findings)
    entries = _removals(findings) + _tolerated(findings)
    numbers = [fact for entry in entries for _, others in entry["clashes"] for fact in others]
    shown = distinct(np.array(numbers + [entry["fact"] for entry in entries if "fact" in entry], np.int64))
    entries += [
        {"kind": "malformed", "clashes": [], "cells": row.cells[:3], "note": f"{row.place}: {describe_malformed(row)}"}
        for row in labels.facts.malformed[:MOST_ENTRIES]
    ]
    counts["tolerated"] = int(findings.conflicts.is_tolerated.sum())
    notes = [describe_conflicts(findings), *findings.verdict]
    if missing := sum(counts.values()) - len(entries):
        notes.append(
            f"This page leaves out {counted(missing, 'entry', 'entries')}. The result table has every removal."
        )
        notify(f"the report shows only {len(entries):,} of {sum(counts.values()):,} removals and tolerated conflicts")
    return {
        "sources": list(dict.fromkeys(labels.facts.files)),
        "kept": int(findings.is_kept.sum()),
        "counts": counts,
        "notes": notes,
        "score": findings.score_name,
        "constraints": [
            {"name": t.constraint.name, "text": t.constraint.text, "counts": [t.conflicts, t.tolerated, t.removed]}
            for t in count_by_constraint(findings)
        ],
        "facts": _facts(findings, shown),
        "entries": entries,
    }


def _removals(findings: Findings) -> list[Entry]:
    """Where there are too many, conflicts come before unlikely facts."""
    rows = np.sort(np.argsort(findings.reasons, kind="stable")[:MOST_ENTRIES])
    columns = (column[rows].tolist() for column in (findings.removed, findings.reasons, findings.scores))
    entries: dict[int, Entry] = {
        fact: {"kind": REASONS[reason], "fact": fact, "score": _rounded(score), "clashes": []}
        for fact, reason, score in zip(*columns, strict=True)
    }
    clashes = findings.clashes
    wanted = np.isin(clashes.fact, findings.removed[rows])
    for fact, constraint, other in np.column_stack([clashes.fact, clashes.constraint, clashes.other])[wanted].tolist():
        groups = entries[fact]["clashes"]
        if not groups or groups[-1][0] != constraint:
            groups.append([constraint, []])
        groups[-1][1] += [other] * (other >= 0)
    return list(entries.values())


def _tolerated(findings: Findings) -> list[Entry]:
    conflicts = findings.conflicts
    chosen = np.flatnonzero(conflicts.is_tolerated)[:MOST_ENTRIES]
    bounds = np.searchsorted(conflicts.member_of, np.column_stack([chosen, chosen + 1])).tolist()
    return [
        {"kind": "tolerated", "clashes": [[constraint, conflicts.member[first:stop].tolist()]]}
        for constraint, (first, stop) in zip(conflicts.constraint[chosen].tolist(), bounds, strict=True)
    ]


def _facts(findings: Findings, numbers: Ints) -> dict[str, list[Any]]:
    """In columns. `left` and `right` are positions on the axis, and null for an open end."""
    labels: Labels = findings.labels
    begin, end = (ticks[numbers] for ticks in labels.spans)
    columns: dict[str, list[Any]] = labels.table(numbers).to_pydict()
    return columns | {
        "number": numbers.tolist(),
        "kept": findings.is_kept[numbers].astype(int).tolist(),
        "place": [str(labels.place(number)) for number in numbers.tolist()],
        "left": _positions(begin, 0, labels.facts.timeline),
        "right": _positions(end, 1, labels.facts.timeline),
    }


def _positions(ticks: Ints, offset: int, timeline: Timeline) -> list[float | None]:
    """In years, or in ticks where they have no dates."""
    unit = timeline.unit if timeline.has_dates else "year"
    units = (ticks + 1) // DENSE_STEP / timeline.scale if timeline.dense else ticks + offset
    years = (units / _TICKS_PER_YEAR[unit] + 1970 * (unit == "day")).round(4 if timeline.has_dates else MOST_DECIMALS)
    return [year if known else None for year, known in zip(years.tolist(), is_known(ticks).tolist(), strict=True)]


def _rounded(score: float) -> float | None:
    return None if np.isnan(score) else float(f"{score:.4g}")
