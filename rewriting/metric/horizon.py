"""How far a recursion through time is followed when answers are wanted within a horizon."""

from collections.abc import Sequence

from coalesce.reach import Reach
from coalesce.timeline import DENSE_STEP, FUTURE, PAST
from rewriting.core import Core, Window


def working_window(core: Core, horizon: Window, data: Sequence[int], dense: bool) -> Window:
    """Wider than the horizon by what the operators reach, and back to the facts on each side that they look to."""
    reaches = [(operator.kind, operator.reach) for operator in core.operators if operator.reach]
    margin = sum(reach.length for _, reach in reaches)
    to_past = any(
        kind == "since" or not isinstance(r, Reach) or min(r.first.ticks, r.first.months) < 0 for kind, r in reaches
    )
    to_future = any(
        kind == "until" or not isinstance(r, Reach) or max(r.last.ticks, r.last.months) > 0 for kind, r in reaches
    )
    first = min([horizon[0], *data]) if to_past else horizon[0]
    last = max([horizon[1], *data]) if to_future else horizon[1]
    step = DENSE_STEP if dense else 1
    return max(PAST, (first - margin) // step * step), min(FUTURE, -(-(last + margin) // step) * step)
