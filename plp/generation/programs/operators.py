"""Metric operators with random ranges. What each needs is enough on a discrete and on a dense timeline."""

import random
from dataclasses import dataclass

from plp.generation.programs.model import Formula


@dataclass(frozen=True)
class Range:
    text: str
    low: int
    high: int
    inside: int  # some whole distance within it

    @staticmethod
    def draw(rng: random.Random, least: int = 0) -> "Range":
        low = rng.randint(least, 3)
        high = low + rng.randint(0 if low else 1, 3)
        left, right = tuple(rng.choice(["[]", "[]", "[]", "(]", "[)"]) if low < high else "[]")
        inside = rng.randint(low + (left == "("), high - (right == ")"))
        return Range(f"{left}{low}, {high}{right}", low, high, inside)


def prefixed(name: str, inner: Formula, rng: random.Random) -> Formula:
    within = Range.draw(rng)
    near, far = (within.low, within.high) if name.startswith("box") else (within.inside, within.inside)
    moved = inner.moved(-far, -near) if name.endswith("minus") else inner.moved(near, far)
    return moved.written(f"{name}{within.text} {{}}")


def between(name: str, left: Formula, right: Formula, rng: random.Random) -> Formula:
    """`since` or `until`. The range leaves out 0, where MeTeoR's answers are wrong."""
    within = Range.draw(rng, least=1)
    step = -within.inside if name == "since" else within.inside
    needs = right.moved(step, step).needs + left.moved(min(step, 0), max(step, 0)).needs
    return Formula(f"{left.text} {name}{within.text} {right.text}", needs)


def head_box(rng: random.Random) -> tuple[str, int]:
    """Its text, and how much later than the head the body is to hold."""
    name, within = rng.choice(["boxminus", "boxplus"]), Range.draw(rng)
    return f"{name}{within.text} ", within.inside if name == "boxminus" else -within.inside
