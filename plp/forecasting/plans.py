"""Walk and Horn rules as tables of steps, which a kernel can follow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Floats, Ints, offsets_of
from plp.forecasting.history import ANYONE
from plp.forecasting.names import Names
from plp.forecasting.shapes import End, Link, Shape
from rewriting.model import Rule, Var

# A step goes from the entity in one slot, by a relation, to a slot that it fills or else must agree with.
# ATOM is the body atom that it matches, or -1 if it only finds an entity to start from.
SOURCE, RELATION, TARGET, FILLS, ATOM = range(5)
# Slot 0 holds ANYONE.
KNOWN_SLOT = 1


class Plan(NamedTuple):
    """One rule, for one side of its head."""

    rule: Rule
    head: int
    confidence: float
    is_walk: bool
    needs_known: int  # the constant on the head's known side, or ANYONE
    answer_slot: int
    slots: list[int]  # their first contents
    steps: list[tuple[int, int, int, bool, int]]
    different: list[tuple[int, int]]


class Plans(NamedTuple):
    """Plans in columns, ordered by head."""

    first_plan: Ints  # by directed head relation
    confidence: Floats
    is_walk: Bools
    needs_known: Ints
    answer_slot: Ints
    first_slot: Ints
    slots: Ints
    first_step: Ints
    steps: Ints
    first_different: Ints
    different: Ints
    room: int  # enough for the slots, and for the steps, of any plan

    @staticmethod
    def of(plans: Sequence[Plan], relation_codes: int) -> "Plans":
        def ragged(lists: Sequence[Sequence[object]], *shape: int) -> tuple[Ints, Ints]:
            items = np.array([item for items in lists for item in items], np.int64).reshape(-1, *shape)
            return offsets_of(np.array([len(items) for items in lists], np.int64)), items

        return Plans(
            np.searchsorted([plan.head for plan in plans], np.arange(relation_codes + 1)),
            np.array([plan.confidence for plan in plans], np.float64),
            np.array([plan.is_walk for plan in plans], np.bool_),
            np.array([plan.needs_known for plan in plans], np.int64),
            np.array([plan.answer_slot for plan in plans], np.int64),
            *ragged([plan.slots for plan in plans]),
            *ragged([plan.steps for plan in plans], 5),
            *ragged([plan.different for plan in plans], 2),
            max((len(plan.slots) + len(plan.steps) for plan in plans), default=0),
        )


def plan_of(shape: Shape, names: Names, *, inverse: bool) -> Plan:
    known, asked = (shape.head.object, shape.head.subject) if inverse else (shape.head.subject, shape.head.object)
    slot_of: dict[End, int] = {known: KNOWN_SLOT}
    slots = [ANYONE, ANYONE]
    in_body = [end for link in shape.body for end in (link.subject, link.object)]
    for end in (asked, *in_body, *(end for pair in shape.different for end in pair)):
        if end not in slot_of:
            slot_of[end] = len(slots)
            slots.append(ANYONE if isinstance(end, Var) else names.entity(end))
    return Plan(
        shape.rule,
        names.relation(shape.head.relation, inverse=inverse),
        shape.confidence,
        shape.ordered,
        ANYONE if isinstance(known, Var) else names.entity(known),
        slot_of[asked],
        slots,
        _steps(shape.body, known, slot_of, names),
        [(slot_of[left], slot_of[right]) for left, right in shape.different],
    )


def _steps(
    body: Sequence[Link], known: End, slot_of: dict[End, int], names: Names
) -> list[tuple[int, int, int, bool, int]]:
    """Take next the atom with the most entities already known."""
    filled = {known} | {end for end in slot_of if not isinstance(end, Var)}
    waiting, steps = dict(enumerate(body)), []
    while waiting:
        atom = max(waiting, key=lambda atom: (waiting[atom].subject in filled) + (waiting[atom].object in filled))
        link = waiting.pop(atom)
        inverse = link.subject not in filled
        source, target = (link.object, link.subject) if inverse else (link.subject, link.object)
        relation = names.relation(link.relation, inverse=inverse)
        if source not in filled:
            steps.append((0, relation ^ 1, slot_of[source], True, -1))
            filled.add(source)
        steps.append((slot_of[source], relation, slot_of[target], target not in filled, atom))
        filled.add(target)
    return steps
