"""Making the clean graph keep the given constraints, and giving those something to check."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from coalesce.arrays import Ints, run_starts
from coalesce.errors import counted, notify
from plp.generation.draft import IDENTITY, Names
from plp.generation.orders import Constraint
from plp.generation.times import Clock
from plp.learning.scoring.grounded import Violations, violations
from plp.learning.scoring.plain import Edge
from plp.progress import progress
from rewriting.model import Predicate, Program

_ROUNDS = 60
_MOVED_GROUPS = 0.2  # how often a whole group is moved, where an anchored fact is to blame


def with_background(
    frame: pd.DataFrame, ruled: Sequence[str], constraints: Sequence[Constraint], names: Names, clock: Clock, size: int
) -> pd.DataFrame:
    """Facts for relations that only constraints name: one for each entity that they are compared on, or else `size`."""
    filled = set(ruled)
    atoms = [(edge, constraint) for constraint in constraints if constraint.pattern for edge in constraint.pattern.body]
    while waiting := [(edge, constraint) for edge, constraint in atoms if edge[1] not in filled]:
        linked = ((edge, other) for edge, constraint in waiting for other in _compared(edge, constraint, filled))
        edge, other = next(linked, (waiting[0][0], None))
        if other is None:
            bindings = pd.DataFrame({"group": clock.new_groups(size)})
        else:
            shared = [f"v{node}" for node in dict.fromkeys(edge[::2]) if isinstance(node, int) and node in other[::2]]
            bindings = names.matches(frame, other).drop_duplicates(shared)[["group", *shared]]
        frame = pd.concat([frame, clock.usual(names.instances(edge, bindings))], ignore_index=True)
        filled.add(edge[1])
    return frame.drop_duplicates(IDENTITY, ignore_index=True)


def _compared(edge: Edge, constraint: Constraint, filled: set[str]) -> list[Edge]:
    """Without tests, to share an entity would be to break the constraint."""
    others = constraint.pattern.body if constraint.pattern and constraint.has_tests else ()
    variables = {node for node in edge[::2] if isinstance(node, int)}
    return [other for other in others if other[1] in filled and variables.intersection(other[::2])]


def violations_in(frame: pd.DataFrame, constraints: Sequence[Constraint], names: Names, clock: Clock) -> Violations:
    # A relation that has no facts yet is dated all the same.
    temporal = frozenset(Predicate(name, 2) for name in names.relations if clock.is_running)
    return violations(names.table(frame), [constraint.rule for constraint in constraints], Program(temporal=temporal))


def repaired(frame: pd.DataFrame, constraints: Sequence[Constraint], names: Names, clock: Clock) -> pd.DataFrame:
    """Draw new times for a fact of each violation. What no time can mend is removed."""
    size, rounds = len(frame), _ROUNDS if clock.is_running else 0
    with progress("Keeping the constraints"):
        while len(rows := _blamed(frame, violations_in(frame, constraints, names, clock), clock.random, rounds > 0)):
            blamed = frame.iloc[rows]
            if rounds:
                rounds -= 1
                redrawn = clock.scattered(blamed, any_length=rounds < _ROUNDS / 2)
                frame = pd.concat([frame.drop(index=blamed.index), redrawn]).sort_index()
                moving = blamed["anchored"] & (clock.random.random(len(blamed)) < _MOVED_GROUPS)
                frame = clock.moved(frame, blamed.loc[moving, "group"].unique())
            else:
                frame = frame.drop(index=blamed.index)
            frame = frame.drop_duplicates(IDENTITY, ignore_index=True)
    if len(frame) < size:
        notify(f"left out {counted(size - len(frame), 'fact')} that broke a constraint whatever was tried")
    return frame


def _blamed(frame: pd.DataFrame, found: Violations, random: np.random.Generator, now_and_then_any: bool) -> Ints:
    """One fact of each violation, by preference one that no rule counts."""
    reluctance = frame["anchored"].to_numpy()[found.fact] * (0.5 if now_and_then_any else 1)
    order = np.lexsort((random.random(len(frame))[found.fact] + reluctance, found.violation))
    return np.unique(found.fact[order[run_starts(found.violation[order])]])
