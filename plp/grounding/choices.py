"""Grounding the variables that are made on demand: shared choices, annotated disjunctions and models' scores."""

import numpy as np

from plp.grounding.demand import Demand
from plp.grounding.faults import check_probabilities
from plp.grounding.lineage import Alternatives
from plp.grounding.values import numbers
from plp.grounding.workspace import Workspace
from rewriting.core import Choice
from rewriting.model import Predicate, Var

# What the heads leave of 1 is taken for rounding below this: 0.1 + 0.2 + 0.7 leaves no chance of "none of them".
_ROUNDING = 1e-15


def score_with_model(workspace: Workspace, predicate: Predicate, demand: Demand) -> None:
    scores = workspace.store.models[predicate](demand.keys, workspace.symbols)
    literals = workspace.lineage.add_variables(scores[scores > 0], predicate)
    arguments = list(np.ascontiguousarray(demand.keys[scores > 0].T))
    workspace.table(predicate).append(arguments, literals, workspace.lineage.is_sure(literals))


def make_choices(workspace: Workspace, choice: Choice, demand: Demand) -> None:
    keys, lineage = demand.keys, workspace.lineage
    probabilities = np.column_stack(
        [
            numbers(keys[:, choice.key.index(term)]) if isinstance(term, Var) else np.full(len(keys), float(term.value))
            for term in choice.probabilities
        ]
    )
    check_probabilities(probabilities, choice.origin)
    outcomes = probabilities.shape[1]
    table = workspace.table(choice.predicate)
    if outcomes == 1:
        literals = lineage.add_variables(probabilities[:, 0], choice)
        table.append(list(np.ascontiguousarray(keys.T)), literals, lineage.is_sure(literals))
        return
    # Outcome i is chosen with its share of what the earlier ones leave, which makes the variables independent.
    spare = 1 - probabilities.sum(axis=1, keepdims=True)
    left = np.cumsum(probabilities[:, ::-1], axis=1)[:, ::-1] + np.where(spare > _ROUNDING, spare, 0)
    shares = np.divide(probabilities, left, out=np.zeros_like(left), where=left > 0)
    variables = lineage.add_variables(shares.ravel(), choice).reshape(-1, outcomes)
    lineage.alternatives.append(Alternatives(variables >> 1, probabilities))
    chosen = variables.copy()
    none_yet = variables[:, 0] ^ 1
    for outcome in range(1, outcomes):
        chosen[:, outcome] = lineage.add_conjunctions(np.column_stack([none_yet, variables[:, outcome]]), choice)
        none_yet = lineage.add_conjunctions(np.column_stack([none_yet, variables[:, outcome] ^ 1]), choice)
    arguments = [*(np.repeat(column, outcomes) for column in keys.T), np.tile(np.arange(1, outcomes + 1), len(keys))]
    table.append(arguments, chosen.ravel(), lineage.is_sure(chosen.ravel()))
