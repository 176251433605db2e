"""All that `debug` has found, in arrays, from which the tables, the summary and the report are made."""

from collections.abc import Sequence
from dataclasses import dataclass

from coalesce.arrays import Bools, Floats, Ints
from plp.debugging.conflicts import Clashes, Conflicts, Constraint
from plp.debugging.labels import Labels

REASONS = ("conflict", "unlikely", "malformed")
CONFLICT, UNLIKELY, MALFORMED = range(3)


@dataclass(frozen=True)
class Findings:
    labels: Labels
    constraints: Sequence[Constraint]
    is_kept: Bools  # for each fact
    removed: Ints  # the others
    reasons: Ints  # for each removed fact, a position in REASONS
    score_name: str  # posterior or truth
    scores: Floats
    truths: Floats | None  # under PSL, for every fact
    conflicts: Conflicts
    clashes: Clashes
    on_open_end: Bools  # for each conflict
    verdict: Sequence[str]  # how good the world is, in sentences
