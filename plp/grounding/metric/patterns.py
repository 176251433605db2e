"""Proving that a recursion through time repeats, and continuing it from its pattern.

No rule sees further than some depth. So if, beyond all the data, a stretch of that depth holds the very same atoms as
a later one, in every world, then everything from the first stretch on repeats at their distance.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from coalesce.arrays import Ints, distinct, run_starts
from coalesce.timeline import FUTURE, PAST
from plp.grounding.metric.spans import Spans, TooManyPeriodsError
from rewriting.model import Predicate

_MULTIPLIER = np.int64(0x2545F4914F6CDD1D)
_MOST_CANDIDATES = 200


@dataclass(frozen=True)
class Pattern:
    """From `start` on, the same again after every `period`. For the past, time is mirrored first."""

    start: int
    period: int


def find_pattern(model: Mapping[Predicate, Spans], start: int, depth: int, end: int, step: int) -> Pattern | None:
    """Literals here are equal only where they hold in the same worlds. The model is complete up to `end`."""
    parts = [_canonical(spans.within((start, end))) for spans in model.values()]
    stretch = start, start + depth - 1
    for period in _candidates(parts, start, step):
        if stretch[1] + period > end:
            return None
        later = stretch[0] + period, stretch[1] + period
        if all(_moved(part.within(stretch), period).same_as(part.within(later)) for part in parts):
            return Pattern(start, period)
    return None


def _canonical(spans: Spans) -> Spans:
    return spans.joined(spans.run_firsts() | run_starts(spans.literals))


def _moved(spans: Spans, distance: int | Ints) -> Spans:
    return replace(spans, begin=spans.begin + distance, end=spans.end + distance)


def _candidates(parts: list[Spans], start: int, step: int) -> Iterator[int]:
    """One step, and then the distances from the first change to those like it."""
    ticks, marks = [], []
    for number, part in enumerate(parts):
        mark = part.literals.astype(np.int64) + (number << 32) + 1
        for key in part.keys:
            mark = ((mark ^ (mark >> 29)) * _MULTIPLIER) + key
        mark = (mark ^ (mark >> 29)) * _MULTIPLIER
        ticks += [part.begin, part.end + 1]
        marks += [mark, ~mark]
    changes = distinct(np.concatenate(ticks))
    hashes = np.zeros(len(changes), np.int64)
    np.add.at(hashes, np.searchsorted(changes, np.concatenate(ticks)), np.concatenate(marks))
    changes, hashes = changes[changes > start], hashes[changes > start]
    yield step
    if len(changes):
        distances = changes[hashes == hashes[0]][1:] - changes[0]
        yield from distances[distances % step == 0][:_MOST_CANDIDATES].tolist()


def is_constant(spans: Spans, pattern: Pattern) -> bool:
    block = _canonical(spans.within((pattern.start, pattern.start + pattern.period - 1)))
    return bool((block.end - block.begin + 1 == pattern.period).all())


def continued(spans: Spans, meanings: Ints, pattern: Pattern, end: int, most: int) -> tuple[Spans, Ints]:
    """What comes before the pattern, and then the pattern up to `end`. What is constant in it lasts for ever.

    `meanings` stand for the literals as in `find_pattern`, and are returned for the new rows.
    """
    numbered = replace(spans, literals=np.arange(len(spans)))
    block = numbered.within((pattern.start, pattern.start + pattern.period - 1))
    block = block.joined(block.run_firsts() | run_starts(meanings[block.literals]))
    lasting = block.end - block.begin + 1 == pattern.period
    changing, times = block.take(~lasting), max(1, (end - pattern.start) // pattern.period + 1)
    if len(changing) * times > most:
        raise TooManyPeriodsError
    rows = np.tile(np.arange(len(changing)), times if len(changing) else 0)
    copies = _moved(changing.take(rows), np.arange(len(rows)) // max(len(changing), 1) * pattern.period)
    tails = replace(block.take(lasting), end=np.full(int(lasting.sum()), FUTURE))
    whole = Spans.of_all([numbered.within((PAST, pattern.start - 1)), tails, copies]).ordered()
    return replace(whole, literals=spans.literals[whole.literals]), meanings[whole.literals]
