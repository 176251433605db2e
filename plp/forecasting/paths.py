"""Walk and Horn rules as a source of matches."""

from collections.abc import Sequence

import numpy as np

from plp.forecasting.grounding import CANDIDATE, EVENTS, PLAN, QUERY, Scoring, find_matches
from plp.forecasting.history import History
from plp.forecasting.plans import ATOM, Plan, Plans
from plp.forecasting.queries import Matches, Queries, Reason


class PathSource:
    def __init__(self, plans: Sequence[Plan], history: History, relation_codes: int, scoring: Scoring) -> None:
        self._plans = sorted(plans, key=lambda plan: (plan.head, -plan.confidence))
        self._table = Plans.of(self._plans, relation_codes)
        self._longest = int(self._table.steps[:, ATOM].max()) + 1
        self._history = history
        self._scoring = scoring

    def matches(self, queries: Queries) -> Matches:
        matches, scores = find_matches(self._history, self._table, queries, self._scoring, self._longest)
        return Matches(matches[:, QUERY], matches[:, CANDIDATE], scores.astype(np.float64))

    def reasons(self, query: Queries, candidates: Sequence[int], limit: int) -> list[list[Reason]]:
        matches, scores = find_matches(self._history, self._table, query, self._scoring, self._longest)
        order = np.lexsort((-scores, matches[:, CANDIDATE]))
        lows, highs = (np.searchsorted(matches[order, CANDIDATE], candidates, side) for side in ("left", "right"))

        def reason(match: int) -> Reason:
            events = matches[match, EVENTS:]
            rows = self._history.event_row[events[events >= 0]].tolist()
            return Reason(self._plans[matches[match, PLAN]].rule, rows)

        return [list(map(reason, order[low:high][:limit])) for low, high in zip(lows, highs, strict=True)]
