"""The kinds of rules, and how many a program gets of each."""

import math
import random
from collections.abc import Mapping

from coalesce.errors import InputError
from plp.arguments import check_choice, check_number

PREFIXES = ("boxminus", "boxplus", "diamondminus", "diamondplus")
_PLAIN = ("linear", "join", "union")
_OPERATORS = (*PREFIXES, "since", "until")
_AGGREGATES = ("count", "sum", "min", "max", "atleast")
WITHOUT_OPERATORS = (*_PLAIN, "negation")
IN_METEOR = (*_PLAIN, *_OPERATORS, "headbox", "nested", "negation")
KINDS = (*IN_METEOR, *_AGGREGATES, "exists")
_GROUPS = {"plain": _PLAIN, "operators": _OPERATORS, "aggregates": _AGGREGATES, "all": KINDS}

Mix = str | Mapping[str, float]


def weights_of(mix: Mix) -> dict[str, float]:
    """The kinds that have any weight. A group's is shared among its kinds."""
    if not isinstance(mix, str | Mapping):
        raise InputError(f"--mix takes weights such as operators=3,count=1, not {mix!r}")
    weights = dict.fromkeys(KINDS, 0.0)
    for name, weight in map(_entry, mix.split(",")) if isinstance(mix, str) else mix.items():
        check_choice("mix", str(name), (*_GROUPS, *KINDS))
        check_number("mix", "nothing" if weight is None else weight, 0, 10**6)
        kinds = _GROUPS.get(name, (name,))
        for kind in kinds:
            weights[kind] += weight / len(kinds)
    if not any(weights.values()):
        raise InputError("--mix: give some kind of rule a weight above 0")
    return {kind: weight for kind, weight in weights.items() if weight}


def _entry(text: str) -> tuple[str, float]:
    name, has_weight, weight = text.partition("=")
    try:
        return name.strip(), float(weight) if has_weight else 1.0
    except ValueError:
        raise InputError(f"--mix takes weights such as operators=3,count=1, not {text!r}") from None


def draw_kinds(weights: dict[str, float], size: int, rng: random.Random) -> list[str]:
    """Systematic sampling: each kind gets its share of the rules, rounded up or down."""
    kinds, total, reached = list(weights), sum(weights.values()), rng.random()
    rng.shuffle(kinds)
    drawn: list[str] = []
    for kind in kinds:
        reached += size * weights[kind] / total
        drawn += [kind] * ((size if kind == kinds[-1] else min(math.floor(reached), size)) - len(drawn))
    rng.shuffle(drawn)
    return drawn
