"""The explanation of a goal's most probable answers."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from coalesce.arrays import Ints
from coalesce.errors import counted, notify
from coalesce.timeline import FUTURE, PAST
from plp.answers import Answers, answer_text, select_rows, to_frame
from plp.engine import Engine, Ground
from plp.explaining.influence import influence
from plp.explaining.proofs import MOST_STEPS, Proof, ProofSearch
from plp.explaining.trees import TreeBuilder
from plp.explaining.wording import Wording
from plp.grounding.lineage import AND, TRUE, VARIABLE
from plp.grounding.store import FIRST_FACT
from plp.inference.conditions import Conditions
from plp.inference.estimates import EXACT, METHODS, Estimates
from plp.inference.marginals import marginals
from plp.inference.settings import Settings
from plp.querying import count_answers
from plp.questions import Question, report_unknown_entities
from rewriting.model import Const, Goal
from rewriting.queries import window_in_ticks

_FACTS_SHOWN = 10
_FACT_COLUMNS = ["answer", "fact", "source", "fact_probability", "without", "change", "method"]


@dataclass(frozen=True, repr=False)
class Explanation:
    """`str` gives the whole explanation as text.

    `answers` is the table that `query` gives. `proofs` has the columns answer, probability, method and tree. `facts`
    ranks each answer's facts by `change`: its probability `without` the fact, less its probability now.
    """

    answers: pd.DataFrame
    proofs: pd.DataFrame
    facts: pd.DataFrame
    _text: str

    def __repr__(self) -> str:
        return self._text


def explain(engine: Engine, question: Question, settings: Settings, top: int, proofs: int) -> Explanation:
    queries, evidence = question.rewrite_goals(engine.lowered), question.rewrite_evidence(engine.lowered)
    report_unknown_entities([*queries, *evidence], engine.store)
    with engine.ground(queries, evidence, question.depth) as ground:
        (every,) = count_answers(engine, ground, queries, settings)
        answers = replace(every, literals=ground.answers[0][1]).tidied()
        table = to_frame(answers, engine.store.symbols, engine.lowered.timeline)
        chosen = select_rows(table.assign(row=np.arange(len(table))), top, None)
        explainer = _Explainer(engine, ground, settings, proofs)
        sections = ["\n".join(explainer.section(answers, row)) for row in chosen.pop("row")]
    if len(table) > top:
        sections.append(f"{counted(len(table) - top, 'less probable answer')} not shown; see --top.")
    return Explanation(
        chosen,
        pd.DataFrame(explainer.proof_rows, columns=["answer", "probability", "method", "tree"]),
        pd.DataFrame(explainer.fact_rows, columns=_FACT_COLUMNS),
        "\n\n".join(sections) or "The goal has no answer.",
    )


def _number(estimates: Estimates, row: int) -> str:
    text, method = f"{estimates.probability[row]:.6g}", estimates.method[row]
    return (
        text
        if method == EXACT
        else f"{text} ({METHODS[method]}: {estimates.lower[row]:.4g} to {estimates.upper[row]:.4g})"
    )


class _Explainer:
    def __init__(self, engine: Engine, ground: Ground, settings: Settings, most_proofs: int) -> None:
        self._engine, self._ground, self._settings, self._most_proofs = engine, ground, settings, most_proofs
        self._lineage, self._wording = engine.store.lineage, Wording(engine, ground.grounder)
        self._chance_of = cache(self._prior_chance)
        self.proof_rows: list[tuple[object, ...]] = []
        self.fact_rows: list[tuple[object, ...]] = []

    def section(self, answers: Answers, row: int) -> Iterator[str]:
        name = self._name(answers, row)
        yield f"{name}: {_number(answers.estimates, row)}"
        if answers.literals is None:
            yield "  It has no proof in any world that the constraints and the evidence allow."
            return
        if self._is_moved(answers.query.goal):
            yield "  The model repeats, so these are the proofs of a like time in an early period."
        root = int(answers.literals[row])
        search = ProofSearch(self._lineage, self._chance_of)
        proofs = list(itertools.islice(search.proofs(root), 2 * self._most_proofs + 2))
        yield from self._proofs(name, root, proofs)
        if search.gave_up:
            yield f"\n  The search for proofs stopped after {MOST_STEPS:,} steps."
        used = np.array(sorted({literal >> 1 for proof in proofs for literal in proof.assumed}), np.int64)
        yield from self._facts(name, root, used, float(answers.estimates.probability[row]))

    def _is_moved(self, goal: Goal) -> bool:
        frame = self._ground.grounder.workspace.frame
        if frame is None or goal.when is None:
            return False
        window = window_in_ticks(goal.when, goal, self._engine.lowered)
        return frame.folded(window) != window

    def _name(self, answers: Answers, row: int) -> str:
        timeline, query = self._engine.lowered.timeline, answers.query
        name = answer_text(answers, row, self._engine.store.symbols, timeline, ", ")
        if query.is_timeline:
            begin, end = (int(column[row]) for column in answers.arguments[-2:])
            name += (f" from {timeline.format(begin)}" if begin > PAST else "") + (
                f" to {timeline.format(end)}" if end < FUTURE else ""
            )
        elif when := query.goal.when:
            first, last = (end.value if isinstance(end, Const) else end for end in (when.begin, when.end))
            name += f" at {first}" if first == last and when.mode == "sometime" else f" {when.mode} {first} to {last}"
        return name

    def _prior_chance(self, literal: int) -> float:
        if self._lineage.kind[literal >> 1] == VARIABLE:
            return float(abs((literal & 1) - self._lineage.probability[literal >> 1]))
        return float(self._priors(np.array([literal], np.int32)).probability[0])

    def _priors(self, literals: Ints) -> Estimates:
        return marginals(self._lineage, literals, Conditions(), self._settings)

    def _proofs(self, name: str, root: int, proofs: list[Proof]) -> Iterator[str]:
        """A proof's probability is that of all it rests on, before any conditioning."""
        premises = [sorted(proof.assumed) or [TRUE] for proof in proofs]
        counts, children = (
            np.array(values, np.int32) for values in ([*map(len, premises)], [*itertools.chain(*premises)])
        )
        chances = self._priors(self._lineage.add_gates(AND, counts, children, None))
        best = [row for row in np.argsort(-chances.probability.round(14), kind="stable") if chances.upper[row] > 0]
        for number, row in enumerate(best[: self._most_proofs], 1):
            self._wording.look_up(literal >> 1 for literal in proofs[row].taken)
            steps = TreeBuilder(self._lineage, self._wording, self._chance_of, proofs[row]).steps(root)
            lines = [line for step in steps for line in step.lines()] or ["It holds in every world."]
            self.proof_rows.append((name, chances.probability[row], METHODS[chances.method[row]], "\n".join(lines)))
            yield f"\n  Proof {number}, probability {_number(chances, row)}:"
            yield from (f"    {line}" for line in lines)

    def _facts(self, name: str, root: int, used: Ints, probability: float) -> Iterator[str]:
        every_fact = range(FIRST_FACT, FIRST_FACT + self._engine.store.fact_count)
        found = influence(self._lineage, root, self._ground.required, every_fact, used, self._settings)
        change = (found.without.probability - probability).round(15)
        order = np.argsort(-np.nan_to_num(np.abs(change), nan=2).round(14), kind="stable").tolist()
        if order:
            yield "\n  Without each fact, the probability would be:"
        for rank, row in enumerate(order):
            node = int(found.facts[row])
            text, place = self._wording.fact(node)
            without, method = found.without.probability[row], METHODS[found.without.method[row]]
            self.fact_rows.append(
                (name, text, str(place or ""), self._lineage.probability[node], without, change[row], method)
            )
            if rank < _FACTS_SHOWN:
                effect = "undefined" if np.isnan(without) else f"{_number(found.without, row)} ({change[row]:+.4g})"
                yield f"    {effect:<22} {text}{f' ({place})' if place else ''}"
        if len(order) > _FACTS_SHOWN:
            yield f"    and {counted(len(order) - _FACTS_SHOWN, 'fact')} that matter less; --format csv lists them all"
        if found.left_out:
            notify(f"{name} depends on {counted(found.left_out, 'more fact')}, which are too many to rank one by one")
