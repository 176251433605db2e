"""Timelines that are cut at a horizon, or that repeat for ever, as finite tables."""

import bisect
from dataclasses import replace

import numpy as np

from coalesce.arrays import Ints, sort_order
from coalesce.errors import notify
from coalesce.timeline import DENSE_STEP, FUTURE, Timeline
from plp.answers import Answers
from plp.grounding.metric.patterns import Pattern
from plp.grounding.metric.repetition import Frame
from plp.grounding.metric.spans import Spans

_SAME = 1e-9


def with_repetition(answers: Answers, frame: Frame, timeline: Timeline) -> Answers:
    """Tidied answers that reach one period into each pattern, with each pattern begun as early as it can be."""
    spans = Spans.of(answers.arguments, np.arange(len(answers)))
    repeating = [Spans.empty(len(answers.arguments))]
    periods = [np.zeros(0, np.int64)]
    for sign, pattern, other in zip((1, -1), frame.patterns[::-1], frame.patterns, strict=True):
        if pattern and len(spans):
            facing = spans if sign > 0 else spans.mirrored().ordered()
            earliest = 1 - other.start if other and sign > 0 else int(facing.begin.min())
            facing, block = _split(facing, answers, pattern, earliest, DENSE_STEP if timeline.dense else 1)
            spans = facing if sign > 0 else facing.mirrored()
            repeating.append(block if sign > 0 else block.mirrored())
            periods.append(np.full(len(block), sign * pattern.period))
    whole = Spans.of_all([spans, *repeating])
    order = sort_order(*whole.keys, whole.begin)
    whole, every = whole.take(order), np.concatenate([np.zeros(len(spans), np.int64), *periods])[order]
    found = Answers(answers.query, whole.columns, answers.estimates.take(whole.literals))
    if not every.any():
        return found
    notify("the timeline repeats for ever: a row comes again at each multiple of its `repeats_every`")
    return replace(found, repeats=every)


def _split(spans: Spans, answers: Answers, pattern: Pattern, earliest: int, step: int) -> tuple[Spans, Spans]:
    """The rows that stand once, and those of the first period. A row that fills the period never ends."""
    period, last = pattern.period, pattern.start + pattern.period - 1
    lasting = (spans.begin <= pattern.start) & (spans.end >= last)
    endless, spans = spans.take(lasting), spans.take(~lasting)
    endless = replace(endless, end=np.full(len(endless), FUTURE))
    lasting_from = int(endless.begin.max(initial=earliest))
    first = max(earliest, lasting_from, min(spans.extent(), default=pattern.start) - period)
    starts = range(-(-first // step) * step, pattern.start, step)
    found = bisect.bisect_left(starts, True, key=lambda start: _repeats(spans, answers, start, pattern))
    start = starts[found] if found < len(starts) else pattern.start
    return Spans.of_all([spans.within((-FUTURE, start - 1)), endless]), spans.within((start, start + period - 1))


def _repeats(spans: Spans, answers: Answers, start: int, pattern: Pattern) -> bool:
    """Whether the rows from this start up to the pattern are those one period later."""
    early = spans.within((start, pattern.start - 1))
    late = spans.within((start + pattern.period, pattern.start + pattern.period - 1))
    moved: list[Ints] = [*early.keys, early.begin + pattern.period, early.end + pattern.period]
    if not all(np.array_equal(*pair) for pair in zip(moved, late.columns, strict=True)):
        return False
    chances = answers.estimates.probability
    return bool(np.allclose(chances[early.literals], chances[late.literals], rtol=_SAME, atol=0))
