"""The ground atoms that a weighted export lists in its data files."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from coalesce.arrays import Floats, Ints
from coalesce.errors import NoAnswerError
from plp.engine import Engine
from plp.grounding.grounder import Grounder
from rewriting.core import Core, table_predicates
from rewriting.model import Predicate
from translators.weighted_export.model import Atoms, Model, Plan


def ground_plan(engine: Engine, plan: Plan, temporal: frozenset[Predicate]) -> Model:
    store = engine.store
    evidence = [selection for _, selections in plan.evidence for selection in selections]
    relations = [
        *table_predicates(store.facts.relations, temporal),
        *(fact.predicate for fact in store.stated),
        *(atom.predicate for formula in plan.formulas for atom in formula.atoms),
        *(selection.relation for selection in (*evidence, *plan.queries)),
    ]
    grounder = Grounder(store, Core(tuple(plan.clauses), temporal=temporal), engine.most_instances)
    try:
        listings = {s.listing: _listed(grounder, s.listing) for s in (*evidence, *plan.queries, *plan.negated)}
        chances = np.concatenate([store.facts.probability, [fact.probability for fact in store.stated]])
        atoms = {}
        for predicate in dict.fromkeys(relations):
            negated = [listings[s.listing] for s in plan.negated if s.relation == predicate]
            listed = _listed(grounder, predicate)
            is_condition = predicate in plan.conditions
            atoms[predicate] = listed if is_condition else _merged(listed, negated, *store.rows(predicate), chances)
    finally:
        grounder.close()
    for goal, selections in plan.evidence:
        if not any(len(listings[selection.listing].probability) for selection in selections):
            raise NoAnswerError(f"the evidence is impossible: no fact or rule gives {goal}")
    return Model(plan, atoms, listings, store.symbols.decode, engine.lowered.timeline, temporal)


def _listed(grounder: Grounder, predicate: Predicate) -> Atoms:
    arguments, literals = grounder.atoms(predicate)
    return Atoms(arguments, np.ones(len(literals)), np.ones(len(literals), np.bool_))


def _merged(possible: Atoms, negated: Sequence[Atoms], facts: list[Ints], rows: Ints, chances: Floats) -> Atoms:
    """Each atom once. Equal facts are independent causes of it."""
    parts = [(facts, chances[rows], True), (possible.arguments, 0 * possible.probability, True)]
    parts += [(atoms.arguments, 0 * atoms.probability, False) for atoms in negated]
    keys = [f"argument{index}" for index in range(len(facts))]
    table = pd.concat(
        pd.DataFrame({**dict(zip(keys, arguments, strict=True)), "chance": chance, "possible": flag, "all": 0})
        for arguments, chance, flag in parts
    )
    with np.errstate(divide="ignore"):
        # The floor keeps a certain fact's logarithm finite, and still rounds to a probability of 1.
        table["miss"], table["count"] = np.maximum(np.log1p(-table["chance"]), -800), table["chance"] > 0
    totals = {"chance": "max", "possible": "max", "miss": "sum", "count": "sum"}
    merged = table.groupby(keys or "all", as_index=False).agg(totals)
    probability = np.where(merged["count"] > 1, -np.expm1(merged["miss"]), merged["chance"])
    return Atoms([merged[key].to_numpy(np.int64) for key in keys], probability, merged["possible"].to_numpy(np.bool_))
