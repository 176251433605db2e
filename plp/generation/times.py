"""Intervals. Connected facts all hold at one point, their anchor, so every match of a rule is a match in time too."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from coalesce.arrays import Ints
from coalesce.timeline import FUTURE, PAST, UNITS, Moment, Timeline, Unit
from plp.generation.problem import Target
from rewriting.model import Const, Duration, Op, Rule
from rewriting.walk import leaves, subterms, terms

_DAYS: dict[Unit, int] = {"year": 366, "month": 31, "day": 1}
_FIRST_YEAR = 1975
_LEAST_HORIZON, _MOST_HORIZON = 45, 100_000
_USUAL_EXTENT = 2  # the mean number of ticks on each side of an anchor


def components(sources: Ints, targets: Ints, rules: Iterable[Target] = ()) -> Ints:
    """The component of each edge. If some rule's body falls apart, its matches span components, so there is one."""
    if not (len(sources) and all(map(_is_connected, rules))):
        return np.zeros(len(sources), np.int64)
    size = int(max(sources.max(), targets.max())) + 1
    _, labels = connected_components(coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size)))
    return np.unique(labels[sources], return_inverse=True)[1]


def _is_connected(target: Target) -> bool:
    nodes = list(dict.fromkeys(node for edge in target.rule.body for node in edge[::2]))
    sources, targets = (np.array([nodes.index(edge[end]) for edge in target.rule.body]) for end in (0, 2))
    return not components(sources, targets).any()


def timeline_for(constraints: Sequence[Rule]) -> tuple[Timeline, int]:
    """The finest unit that they mention, and a number of ticks that is long beside their durations."""
    parts = [part for rule in constraints for leaf in leaves(rule.body) for t in terms(leaf) for part in subterms(t)]
    durations = [part for part in parts if isinstance(part, Duration)]
    unit = max((duration.unit for duration in durations), key=UNITS.index, default=UNITS[0])
    lengths = [abs(duration.amount) * _DAYS[duration.unit] // _DAYS[unit] for duration in durations]
    operands = [arg for part in parts if isinstance(part, Op) for arg in part.args]
    lengths += [abs(arg.value) for arg in operands if isinstance(arg, Const) and isinstance(arg.value, int)]
    return Timeline(unit, inferred=False), min(max(_LEAST_HORIZON, 2 * max(lengths, default=0)), _MOST_HORIZON)


@dataclass
class Clock:
    """Draws times, or where the graph has none, makes every fact hold always."""

    timeline: Timeline
    horizon: int
    is_running: bool
    random: np.random.Generator
    anchors: Ints  # by group

    def new_groups(self, count: int) -> Ints:
        self.anchors = np.concatenate([self.anchors, self._random_anchors(count)])
        return np.arange(len(self.anchors) - count, len(self.anchors))

    def usual(self, frame: pd.DataFrame) -> pd.DataFrame:
        """With short intervals around their anchors."""
        anchors = self.anchors[frame["group"].to_numpy()]
        before, after = self._extents(len(frame))
        return self._timed(frame, anchors - before, anchors + after)

    def scattered(self, frame: pd.DataFrame, reach: int = 1, *, any_length: bool) -> pd.DataFrame:
        """With intervals at any distance from their anchors, up to `reach` horizons, unless they are anchored."""
        anchors, size = self.anchors[frame["group"].to_numpy()], len(frame)
        shift = self._scaled(size, reach) * self.random.choice([-1, 1], size)
        middle = anchors + np.where(frame["anchored"], 0, shift)
        before, after = self._extents(size)
        if any_length:
            is_lasting = self.random.random(size) < 0.75
            before, after = self._scaled(size, reach) * is_lasting, self._scaled(size, reach) * is_lasting
        return self._timed(frame, middle - before, middle + after)

    def moved(self, frame: pd.DataFrame, groups: Ints) -> pd.DataFrame:
        """With these groups at new anchors."""
        shifts = np.zeros(len(self.anchors), np.int64)
        shifts[groups] = self._random_anchors(len(groups)) - self.anchors[groups]
        self.anchors = self.anchors + shifts
        shift = shifts[frame["group"].to_numpy()]
        return self._timed(frame, frame["begin"].to_numpy() + shift, frame["end"].to_numpy() + shift)

    def _random_anchors(self, count: int) -> Ints:
        first = self.timeline.span(Moment.of(_FIRST_YEAR))[0]
        return first + self.random.integers(
            _LEAST_HORIZON if self.timeline.unit == "year" else self.horizon, size=count
        )

    def _extents(self, size: int) -> Ints:
        return self.random.geometric(1 / (1 + _USUAL_EXTENT), (2, size)) - 1

    def _scaled(self, size: int, reach: int) -> Ints:
        """Lengths from 0 up, with each order of magnitude as likely as the next."""
        lengths: Ints = ((reach * self.horizon + 1) ** self.random.random(size)).astype(np.int64) - 1
        return lengths

    def _timed(self, frame: pd.DataFrame, begin: Ints, end: Ints) -> pd.DataFrame:
        return frame.assign(begin=begin, end=end) if self.is_running else frame.assign(begin=PAST, end=FUTURE)
