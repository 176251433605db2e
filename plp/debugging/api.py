"""`debug`: from an engine and its evidence to a diagnosis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coalesce.errors import InputError, counted, notify
from plp.arguments import check_choice, check_count, check_number
from plp.contradiction import contradiction
from plp.debugging.advice import warn_of_surprises
from plp.debugging.atoms import Atoms, query_for, relations_to_derive
from plp.debugging.conflicts import Breaches, find_conflicts, with_rivals
from plp.debugging.diagnosis import Diagnosis
from plp.debugging.findings import CONFLICT, UNLIKELY, Findings
from plp.debugging.labels import Labels
from plp.debugging.odds import log_probability
from plp.debugging.outputs import Outputs
from plp.debugging.search import Solution, most_probable_world
from plp.debugging.summary import describe_solution
from plp.debugging.tables import derived_table
from plp.debugging.variants import rest_on_open_ends
from plp.engine import Engine, Ground
from plp.grounding.lineage import VARIABLE
from plp.grounding.store import FIRST_FACT
from plp.inference.conditions import ImpossibleError
from plp.inference.pool import open_runner
from plp.inference.settings import DEFAULT_BUDGET, Settings
from plp.inputs import Inputs
from plp.progress import progress
from plp.questions import report_unknown_entities
from rewriting.queries import Query
from translators.output import PathName

BACKENDS = ("plp", "psl")
LOSSES = ("linear", "squared")


def debug(
    engine: Engine,
    evidence: Sequence[Query],
    inputs: Inputs,
    *,
    kept: PathName | None = None,
    derived: PathName | bool | None = None,
    report: PathName | None = None,
    backend: str = "plp",
    loss: str | None = None,
    depth: int | None = None,
    budget: float | None = DEFAULT_BUDGET,
    scheduler: str | None = None,
) -> Diagnosis:
    """`derived` is a file for the derived facts, or True to have them only in the diagnosis."""
    check_choice("backend", backend, BACKENDS)
    check_choice("loss", loss, LOSSES)
    check_count("depth", depth, 0)
    check_number("budget", budget, 0)
    if loss and backend != "psl":
        raise InputError("--loss chooses PSL's loss, so it goes with --backend psl")
    outputs = Outputs(kept, None if isinstance(derived, bool) else derived, report, inputs.sources)
    outputs.check()
    settings = Settings(DEFAULT_BUDGET if budget is None else budget, scheduler=scheduler, memory=engine.memory)
    report_unknown_entities(evidence, engine.store)
    warn_of_surprises(engine, evidence, read_as_weights=inputs.options.log_odds, by_psl=backend == "psl")
    predicates = relations_to_derive(engine, evidence, every=bool(derived))
    with engine.ground([query_for(predicate, engine) for predicate in predicates], evidence, depth) as ground:
        if derived and ground.grounder.workspace.frame:
            notify("some derived facts repeat for ever, and only their first periods are listed; give --horizon A B")
        breaches = Breaches(engine, ground)
        try:
            if backend == "psl":
                choice = _by_psl(engine, ground, settings, loss or "linear")
            else:
                choice = _most_probable(engine, ground, breaches, settings)
        except ImpossibleError:
            raise contradiction(engine, ground) from None
        atoms = Atoms(engine, ground, predicates, choice.solution.values)
        with progress("Explaining"):
            findings = _explain(engine, ground, breaches, atoms, choice)
    table = derived_table(engine, atoms.derived) if derived else None
    with progress("Writing"):
        outputs.write(findings, table)
    return Diagnosis(findings, table, choice.log_probability, choice.solution.gap)


@dataclass(frozen=True)
class _Choice:
    """The world that a back end chose."""

    solution: Solution
    verdict: str
    log_probability: float | None = None
    for_posteriors: Settings | None = None  # with what is left of the budget; None where scores are truth values


def _most_probable(engine: Engine, ground: Ground, breaches: Breaches, settings: Settings) -> _Choice:
    lineage, facts = engine.store.lineage, slice(FIRST_FACT, FIRST_FACT + engine.store.fact_count)
    conditions = engine.conditions(ground)
    with open_runner(settings.scheduler, settings.memory) as runner:
        solution, seconds = most_probable_world(lineage, conditions, facts, runner, settings.budget)
    if solution.unproved:
        notify(
            f"the solver ran out of time on {counted(solution.unproved, 'part')}, so a world may be more probable, by"
            f" a gap of at most {solution.gap:,.6g} in log probability; give a --budget above {settings.budget:g}"
        )
    counts = np.zeros(len(solution.values), np.bool_)
    counts[facts] = counts[breaches.formula.source[breaches.formula.kind == VARIABLE]] = True
    total = log_probability(lineage, solution.values, counts)
    return _Choice(solution, describe_solution(solution, total), total, replace(settings, budget=seconds))


def _by_psl(engine: Engine, ground: Ground, settings: Settings, loss: str) -> _Choice:
    from plp.backends.psl import solve_with_psl

    lineage, conditions = engine.store.lineage, engine.conditions(ground)
    with open_runner(settings.scheduler, settings.memory) as runner:
        solution, total = solve_with_psl(lineage, conditions, runner, settings.budget, squared=loss == "squared")
    verdict = f"This world rounds PSL's truth values, which are not probabilities. Their {loss} loss is {total:,.6f}."
    return _Choice(solution, verdict)


def _explain(engine: Engine, ground: Ground, breaches: Breaches, atoms: Atoms, choice: _Choice) -> Findings:
    solution, removed, verdict = choice.solution, np.flatnonzero(~atoms.holds), [choice.verdict]
    if choice.for_posteriors is None:
        score_name, scores = "truth", solution.scores[FIRST_FACT + removed]
    else:
        score_name, scores = "posterior", atoms.posteriors(removed, solution.scores, choice.for_posteriors)
    if missing := int(np.isnan(scores).sum()):
        verdict.append(f"The posterior of {counted(missing, 'fact')} was too costly to count, and is left empty.")
    is_unlikely = engine.store.lineage.probability[FIRST_FACT + removed] < 0.5
    conflicts, clashes = find_conflicts(breaches, solution.values, removed)
    return Findings(
        labels=Labels(engine),
        constraints=breaches.constraints,
        is_kept=atoms.holds,
        removed=removed,
        reasons=np.where(is_unlikely, UNLIKELY, CONFLICT),
        score_name=score_name,
        scores=scores,
        truths=solution.scores[FIRST_FACT:] if choice.for_posteriors is None else None,
        conflicts=conflicts,
        clashes=with_rivals(clashes, conflicts, removed[~is_unlikely]),
        on_open_end=rest_on_open_ends(engine, ground.evidence, conflicts),
        verdict=verdict,
    )
