"""A timeline as a picture: probability over time, one lane for each answer."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from coalesce.arrays import Floats
from coalesce.errors import InputError, counted, import_extra, notify
from coalesce.timeline import Timeline, convert, parse_moment
from plp.questions import Question
from translators.output import atomic_path, check_output

MOST_LANES = 30
_NOT_BINDINGS = ("begin", "end", "bounds", "repeats_every", "probability", "lower", "upper", "method")
_FILL, _EDGE = "#9dc3e6", "#1f5c99"
_LONGEST_LABEL = 44
_PathName = str | os.PathLike[str]


def check_plot(path: _PathName, question: Question, inputs: Sequence[object]) -> None:
    """Refuse what is sure to fail, before any work is done."""
    if Path(path).suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot writes a .png or an .svg file, not {os.fspath(path)!r}")
    if question.when:
        raise InputError("--plot draws a timeline, so it goes without --at, --throughout and --sometime")
    check_output(path, inputs)
    import_extra("matplotlib", "plot", "--plot")


def draw_timeline(
    table: pd.DataFrame, timeline: Timeline | None, title: str | None, path: _PathName, inputs: Sequence[object]
) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    if timeline is None or "begin" not in table:
        raise InputError("--plot draws a timeline, and this goal has none: write its atoms without times")
    if "repeats_every" in table:
        notify("the plot shows what repeats only once; give --horizon A B to draw more")
    lanes = _lanes(table)
    shown = pd.concat([rows for _, rows in lanes]) if lanes else table
    limits = _limits(np.concatenate(_edges(shown, timeline)))
    # Names are text: no mathematics between dollar signs, and searchable in an SVG.
    with matplotlib.rc_context(
        {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "plp", "font.size": 9}
    ):
        figure = Figure(figsize=(9, 1.1 + 0.75 * max(len(lanes), 1)), layout="constrained")
        column = figure.subplots(max(len(lanes), 1), 1, sharex=True, squeeze=False)[:, 0]
        for axes, (label, rows) in zip(column, lanes or [("no answer", table)], strict=True):
            _draw_lane(axes, label, rows, timeline, limits)
        _label_times(column[-1], replace(timeline, scale=0), limits)
        figure.suptitle(f"Probability of {_shortened(title, 100)}" if title else "Probability over time")
        if (table["method"] != "exact").any():
            figure.supxlabel("Hatched periods are approximate, and lie between their lower and upper bounds.", size=8)
        format = Path(path).suffix.lower()[1:]
        with atomic_path(path, inputs) as temporary:
            figure.savefig(temporary, format=format, dpi=130, metadata={"Date": None} if format == "svg" else {})


def _lanes(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """In the table's order; of too many, those that reach the highest probability."""
    names = [name for name in table.columns if name not in _NOT_BINDINGS]
    lane = table.groupby(names, sort=False, dropna=False).ngroup() if names else pd.Series(0, table.index)
    peaks = table["probability"].groupby(lane).max()
    if len(peaks) > MOST_LANES:
        notify(f"the plot shows the {MOST_LANES} most probable of {counted(len(peaks), 'answer')}")
    groups = (table[lane == number] for number in sorted(peaks.nlargest(MOST_LANES).index))
    return [(", ".join(str(rows[name].iloc[0]) for name in names), rows) for rows in groups]


def _edges(rows: pd.DataFrame, timeline: Timeline) -> tuple[Floats, Floats]:
    """Where each period starts and stops on an axis of ticks. It includes the whole of its last tick."""

    def position(shown: Any, open_end: float) -> float:
        if pd.isna(shown):
            return open_end
        return moment.first if isinstance(shown, str) and (moment := parse_moment(shown)) else float(shown)

    last_tick = 0 if timeline.dense else 1
    begin = np.array([position(shown, -np.inf) for shown in rows["begin"]])
    return begin, np.array([position(shown, np.inf) + last_tick for shown in rows["end"]])


def _limits(edges: Floats) -> tuple[float, float]:
    known = edges[np.isfinite(edges)]
    first, last = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    margin = max(0.08 * (last - first), 1 if last > first else 5)
    return first - margin, last + margin


def _draw_lane(axes: Any, label: str, rows: pd.DataFrame, timeline: Timeline, limits: tuple[float, float]) -> None:
    edges = _edges(rows, timeline)
    begin, end = (np.clip(edge, *limits) for edge in edges)
    order = np.argsort(begin)
    height, inexact = rows["probability"].to_numpy(), (rows["method"] != "exact").to_numpy()
    # One outline for the lane, which drops to 0 only where two periods do not meet.
    meets = np.append(end[order][:-1] == begin[order][1:], False)
    x = np.column_stack([begin, end, end])[order].ravel()
    y = np.column_stack([height[order], height[order], np.where(meets, height[order], 0)]).ravel()
    x, y = np.append(x[:1], x), np.append(y[:1] * 0, y)
    axes.fill_between(x, y, step="post", color=_FILL, linewidth=0)
    axes.step(x, y, where="post", color=_EDGE, linewidth=1)
    lower, upper = (rows[name].to_numpy()[inexact] for name in ("lower", "upper"))
    axes.bar(
        begin[inexact],
        upper - lower,
        (end - begin)[inexact],
        lower,
        align="edge",
        fill=False,
        hatch="////",
        edgecolor="#b35900",
    )
    for row in np.flatnonzero(end - begin > 0.05 * (limits[1] - limits[0])):
        text = f"{'~' * int(inexact[row])}{height[row]:.3g}"
        axes.text((begin[row] + end[row]) / 2, height[row] + 0.04, text, ha="center", va="bottom", size=8)
    for edge, limit, marker in zip(edges, limits, "<>", strict=True):
        if (open_ := np.isinf(edge)).any():
            axes.plot(np.full(open_.sum(), limit), height[open_] / 2, marker, color=_EDGE, clip_on=False)
    axes.set(xlim=limits, ylim=(0, 1.32), yticks=[0, 1])
    axes.set_ylabel(_shortened(label, _LONGEST_LABEL), rotation=0, ha="right", va="center")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", color="#e4e4e4")
    axes.set_axisbelow(True)


def _label_times(axes: Any, timeline: Timeline, limits: tuple[float, float]) -> None:
    """Marks fall on the first ticks of years or months where the axis is long. Matplotlib's own dates end at year 1."""
    from matplotlib.ticker import MaxNLocator

    locate = MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]).tick_values
    ends = np.array(limits).astype(np.int64)
    scale = timeline
    if timeline.has_dates:
        spans = {unit: np.ptp(convert(ends, timeline.unit, unit)) for unit in ("year", "month")}
        scale = Timeline("year" if spans["year"] >= 4 else "month" if spans["month"] >= 4 else timeline.unit)
    marks = np.array(locate(*convert(ends, timeline.unit, scale.unit)), np.int64)
    axes.set_xticks(convert(marks, scale.unit, timeline.unit), [str(scale.format(mark)) for mark in marks.tolist()])
    axes.set_xlim(limits)


def _shortened(text: str, length: int) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= length else text[: length - 3] + "..."
