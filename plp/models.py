"""Model predicates: Python callables whose scores become probabilistic facts."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from coalesce.arrays import Floats, Ints
from coalesce.errors import InputError
from coalesce.facts import time_column
from coalesce.timeline import Timeline
from plp.answers import as_series
from plp.grounding.values import Symbols, is_integer
from rewriting.model import Predicate
from rewriting.printing import show_relation, show_value

Model = Callable[[pd.DataFrame], Any]
_BATCH_ROWS = 65_536


@dataclass(frozen=True)
class ModelPredicate:
    predicate: Predicate
    model: Model
    time_positions: Collection[int]
    timeline: Timeline

    def __call__(self, keys: Ints, symbols: Symbols) -> Floats:
        """The score of each row of encoded arguments. The model gets a DataFrame whose columns count from 0."""
        batches = (
            self._frame(keys[first : first + _BATCH_ROWS], symbols) for first in range(0, len(keys), _BATCH_ROWS)
        )
        return np.concatenate([self._scores(batch) for batch in batches])

    def _frame(self, keys: Ints, symbols: Symbols) -> pd.DataFrame:
        def decoded(position: int, codes: Ints) -> Any:
            is_time = position in self.time_positions and is_integer(codes).all()
            return as_series(time_column(codes, self.timeline) if is_time else symbols.column(codes))

        return pd.DataFrame(dict(enumerate(map(decoded, range(keys.shape[1]), keys.T))), index=range(len(keys)))

    def _scores(self, batch: pd.DataFrame) -> Floats:
        try:
            result = self.model(batch.copy())
        except Exception as error:
            raise self._error(f"raised {type(error).__name__}: {error}", self._culprit(batch)) from error
        if isinstance(result, pd.Series) and len(result) == len(batch) and batch.index.isin(result.index).all():
            result = result.loc[batch.index]
        try:
            scores = np.asarray(result, np.float64)
        except (TypeError, ValueError):
            raise self._error("returned something other than numbers", batch) from None
        if scores.shape != (len(batch),):
            hint = "; of predict_proba, take [:, 1]" if scores.shape == (len(batch), 2) else ""
            raise self._error(f"returned the shape {scores.shape}, and not one score for each row{hint}", batch)
        if (wrong := np.flatnonzero(~((scores >= 0) & (scores <= 1)))).size:
            raise self._error(f"returned {scores[wrong[0]]:g}, which is outside [0, 1]", batch.iloc[wrong[:1]])
        return scores

    def _culprit(self, batch: pd.DataFrame) -> pd.DataFrame:
        """Halve a failing batch for as long as one half fails alone."""
        for half in (batch.iloc[: len(batch) // 2], batch.iloc[len(batch) // 2 :]) if len(batch) > 1 else ():
            try:
                self.model(half.reset_index(drop=True))
            except Exception:
                return self._culprit(half)
        return batch

    def _error(self, problem: str, rows: pd.DataFrame) -> InputError:
        first = rows.iloc[:1].astype(object).to_numpy()[0]
        arguments = ", ".join("inf" if pd.isna(value) else show_value(value) for value in first)
        others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        name = show_relation(self.predicate.name)
        return InputError(f"on {name}({arguments}){others}, the model of {name}/{self.predicate.arity} {problem}")
