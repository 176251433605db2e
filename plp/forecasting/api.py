"""`forecast` and `evaluate`. Numba is imported only once one of them is called."""

import os
from typing import TYPE_CHECKING, Any

from coalesce.errors import InputError
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE
from plp.arguments import check_choice, check_count
from rewriting.model import Program

if TYPE_CHECKING:
    import pandas as pd

TOP, REASONS = 10, 3
ALPHA, DECAY, STOP_AFTER = 0.5, 0.1, 20  # as in TLogic


def forecast(
    facts: FactTable,
    program: Program,
    goal: str,
    *,
    at: object,
    top: int | None = TOP,
    reasons: int = REASONS,
    window: int | str | None = None,
    alpha: float = ALPHA,
    decay: float = DECAY,
    stop_after: int = STOP_AFTER,
) -> "pd.DataFrame":
    """The best candidates for the one variable of a goal, from the facts that begin before `at`.

    The columns are the variable, `score`, `rules` and `facts`. The last two hold a line for each of the best `reasons`.
    """
    from plp.forecasting.candidates import best_candidates
    from plp.forecasting.settings import Window, first_tick, scoring_of, timeline_for

    check_count("top", top, 1)
    check_count("reasons", reasons, 0)
    if not len(facts):
        raise InputError("there are no facts to forecast from")
    facts = facts.on(timeline_for(program, facts.timeline))
    time = first_tick(at, facts.timeline)
    period = Window(window, facts.timeline).start(time), time
    scoring = scoring_of(alpha, decay, stop_after)
    return best_candidates(facts, program, goal, period, scoring, top or FUTURE, reasons)


def evaluate(
    folder: str | os.PathLike[str],
    rules: Any,
    *,
    ties: str = "average",
    split: str = "test",
    window: int | str | None = None,
    alpha: float = ALPHA,
    decay: float = DECAY,
    stop_after: int = STOP_AFTER,
) -> "pd.DataFrame":
    """One row: the time-aware filtered `mrr`, `hits1`, `hits3` and `hits10` of rules on a benchmark, and `queries`.

    `rules` is a path, the result of `parse_rules`, or a list of those. Each fact of the split is asked from both sides.
    """
    from plp.forecasting.evaluation import ranks_of, summary
    from plp.forecasting.scores import TIES
    from plp.forecasting.settings import Window, scoring_of, timeline_for
    from plp.inputs import Inputs
    from translators.facts.folders import read_splits
    from translators.options import ReadOptions

    check_choice("ties", ties, list(TIES))
    check_choice("split", split, ("test", "valid"))
    scoring = scoring_of(alpha, decay, stop_after)
    splits = read_splits(folder, ReadOptions())
    asked = splits.test if split == "test" else splits.valid
    if asked is None or not len(asked):
        raise InputError(f"{folder} has no {split} facts to evaluate on")
    earlier = [splits.train, *([splits.valid] if split == "test" and splits.valid else [])]
    given = Inputs.load(None, rules, ReadOptions(), None)
    if given.tables:
        raise InputError("--rules takes a file of rules here, and this is a table of facts")
    timeline = timeline_for(given.program, asked.timeline)
    asked, *earlier = (facts.on(timeline) for facts in (asked, *earlier))
    return summary(ranks_of(asked, earlier, given.program, Window(window, asked.timeline), scoring, ties))
