"""A diagnosis in a few lines."""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import run_starts
from coalesce.errors import counted
from plp.debugging.conflicts import Constraint
from plp.debugging.findings import CONFLICT, MALFORMED, REASONS, Findings
from plp.debugging.search import Solution


@dataclass(frozen=True)
class Tally:
    constraint: Constraint
    conflicts: int
    tolerated: int
    removed: int  # a fact counts for each constraint that it would break


def count_by_reason(findings: Findings) -> dict[str, int]:
    counts = np.bincount(findings.reasons, minlength=len(REASONS))
    counts[MALFORMED] = len(findings.labels.facts.malformed)
    return dict(zip(REASONS, counts.tolist(), strict=True))


def count_by_constraint(findings: Findings) -> list[Tally]:
    conflicts, clashes = findings.conflicts, findings.clashes
    blamed = run_starts(clashes.fact, clashes.constraint)
    blamed &= findings.reasons[np.searchsorted(findings.removed, clashes.fact)] == CONFLICT
    columns = conflicts.constraint, conflicts.constraint[conflicts.is_tolerated], clashes.constraint[blamed]
    counts = [np.bincount(column, minlength=len(findings.constraints)).tolist() for column in columns]
    return [Tally(*row) for row in zip(findings.constraints, *counts, strict=True)]


def summary(findings: Findings) -> str:
    by_reason, kept = count_by_reason(findings), int(findings.is_kept.sum())
    removed = sum(by_reason.values())
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in by_reason.items())
    lines = [f"Kept {kept:,} of {counted(kept + removed, 'fact')} and removed {removed:,}: {reasons}."]
    if tallies := count_by_constraint(findings):
        lines.append(describe_conflicts(findings))
        rows = [("conflicts", "tolerated", "removed", "constraint")]
        for tally in tallies:
            constraint = tally.constraint
            name = constraint.name if constraint.is_evidence else f"{constraint.name}  {constraint.text}"
            rows.append((f"{tally.conflicts:,}", f"{tally.tolerated:,}", f"{tally.removed:,}", name))
        lines += ["  {:>10} {:>10} {:>10}  {}".format(*row) for row in rows]
    return "\n".join([*lines, *findings.verdict])


def describe_conflicts(findings: Findings) -> str:
    count = int(findings.on_open_end.sum())
    share = f"{count:,} of which {'rests' if count == 1 else 'rest'} on an open end"
    advice = ": guard it with known(T), or give --open-ends point" if count else ""
    return f"Found {counted(len(findings.on_open_end), 'conflict')}, {share}{advice}."


def describe_solution(solution: Solution, log_probability: float) -> str:
    if solution.unproved:
        return (
            f"This world is consistent, but not proved to be the most probable: the budget ran out on"
            f" {solution.unproved:,} of {counted(solution.parts, 'independent part')}. Its log probability is"
            f" {log_probability:,.6f}, and the gap to the best is at most {solution.gap:,.6g}."
        )
    return f"This world is the most probable one. Its log probability is {log_probability:,.6f}."
