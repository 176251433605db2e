"""The Python API: facts and rules, loaded once, and the questions that can be put to them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from coalesce.errors import InputError
from coalesce.policies import POLICIES
from plp.answers import as_series, select_rows
from plp.arguments import check_choice, check_count, check_number, memory_in_bytes
from plp.backends.foreign import answer_foreign, check_built_ins
from plp.engines import Engines, Reading, discrete_facts
from plp.forecasting.api import ALPHA, DECAY, REASONS, STOP_AFTER, TOP, forecast
from plp.inference.settings import DEFAULT_BUDGET, Settings
from plp.inputs import Inputs, Sources
from plp.models import Model
from plp.querying import BACKENDS, COMPILERS, Request, answer_table
from plp.questions import Evidence, Question, Time
from rewriting.lowering import check_has_no_operators
from rewriting.model import OutsideFragmentError, Program
from translators.options import ReadOptions

if TYPE_CHECKING:
    from plp.debugging.diagnosis import Diagnosis
    from plp.explaining.explanation import Explanation

Path = str | os.PathLike[str]
# Beyond this, temporalizing takes seconds, which a forecast with thousands of learned rules has no use for.
_MOST_RULES_PREPARED_AT_ONCE = 1000


class KnowledgeBase:
    """`facts` and `rules` are each a path, a DataFrame, the result of `parse_rules`, or a list of those.

    Every keyword, here and on the methods, is the command-line option of the same name. `models` has none:
    it maps a relation to a callable that takes a DataFrame of its arguments and returns a probability for each row.
    """

    def __init__(
        self,
        facts: Sources = None,
        rules: Sources = None,
        *,
        granularity: str | None = None,
        timeline: str | None = None,
        horizon: Sequence[Time] | None = None,
        default_probability: float = 1.0,
        log_odds: bool = False,
        open_ends: str = "open",
        strict: bool = False,
        time_format: str | None = None,
        columns: str | Mapping[str, str | int] | None = None,
        encoding: str | None = None,
        from_: str | None = None,
        confidence: str | None = None,
        min_confidence: float | None = None,
        min_support: int | None = None,
        top_rules: int | None = None,
        rule_choice: str = "instance",
        coalesce: str | None = None,
        memory: int | str | None = None,
        allow_imports: bool = False,
        models: Mapping[str, Model] | None = None,
    ) -> None:
        options = ReadOptions(
            from_=from_,
            encoding=encoding,
            strict=strict,
            timeline=timeline,
            default_probability=default_probability,
            log_odds=log_odds,
            open_ends=open_ends,
            time_format=time_format,
            columns=columns,
            confidence=confidence,
            min_confidence=min_confidence,
            min_support=min_support,
            top_rules=top_rules,
        )
        self._reading = Reading().but(rule_choice, coalesce, horizon)
        self._memory = memory_in_bytes(memory)
        self._allow_imports = allow_imports
        if models is not None and not (isinstance(models, Mapping) and all(map(callable, models.values()))):
            raise InputError("models takes a dictionary from the names of relations to callables")
        self._inputs = replace(Inputs.load(facts, rules, options, granularity), models=dict(models or {}))
        self._engines = Engines(self._inputs, self._memory)
        if self._inputs.tables and 0 < len(self._inputs.program.rules) <= _MOST_RULES_PREPARED_AT_ONCE:
            self._engines.get(self._reading).load()

    def query(
        self,
        query: str | None = None,
        *,
        at: Time | None = None,
        throughout: Sequence[Time] | None = None,
        sometime: Sequence[Time] | None = None,
        evidence: Evidence = None,
        top: int | None = None,
        min_probability: float | None = None,
        depth: int | None = None,
        horizon: Sequence[Time] | None = None,
        budget: float = DEFAULT_BUDGET,
        exact: bool = False,
        seed: int = 0,
        scheduler: str | None = None,
        parts: int | None = None,
        backend: str = "plp",
        compiler: str | None = None,
        self_join: bool = False,
        plot: Path | None = None,
        rule_choice: str | None = None,
        coalesce: str | None = None,
    ) -> pd.DataFrame:
        """A row for each answer, with its probability. Without a goal, the program's own queries are answered."""
        check_count("top", top, 1)
        check_number("min_probability", min_probability, 0, 1)
        check_choice("backend", backend, BACKENDS)
        check_choice("compiler", compiler, COMPILERS)
        check_count("parts", parts, 1)
        if parts and backend == "problog":
            raise InputError("--parts splits plp's own grounding, so it cannot go with --backend problog")
        if compiler and backend != "problog":
            raise InputError("--compiler chooses ProbLog's compiler, so it goes with --backend problog")
        question = Question.of(
            self._inputs.program,
            query,
            at,
            throughout,
            sometime,
            evidence,
            depth,
            self_join,
            allow_foreign=True,
            lists=True,
        )
        request = Request(question, self._settings(budget, exact, seed, scheduler), backend, compiler or "sdd", parts)
        if plot is not None:
            from plp.report.plot import check_plot

            check_plot(plot, question, self._inputs.sources)
        try:
            if question.outside:
                raise question.outside
            check_built_ins(self._inputs, request)
            engine = self._engines.get(self._reading.but(rule_choice, coalesce, horizon), question.every_goal)
            table, timeline = answer_table(engine, request), engine.lowered.timeline
        except OutsideFragmentError as cause:
            if parts:
                raise
            table, timeline = answer_foreign(self._inputs, request, cause, allow_imports=self._allow_imports), None
        table = select_rows(table, top, min_probability)
        if plot is not None:
            from plp.report.plot import draw_timeline

            draw_timeline(table, timeline, query, plot, self._inputs.sources)
        return table

    def explain(
        self,
        query: str,
        *,
        at: Time | None = None,
        throughout: Sequence[Time] | None = None,
        sometime: Sequence[Time] | None = None,
        evidence: Evidence = None,
        top: int = 5,
        proofs: int = 3,
        depth: int | None = None,
        horizon: Sequence[Time] | None = None,
        budget: float = DEFAULT_BUDGET,
        seed: int = 0,
        rule_choice: str | None = None,
        coalesce: str | None = None,
    ) -> "Explanation":
        """For the `top` answers, the most probable proofs, and how much each fact matters. Print it to read it."""
        from plp.explaining.explanation import explain

        check_count("top", top, 1)
        check_count("proofs", proofs, 1)
        question = Question.of(self._inputs.program, query, at, throughout, sometime, evidence, depth)
        engine = self._engines.get(self._reading.but(rule_choice, coalesce, horizon), question.every_goal)
        return explain(engine, question, self._settings(budget, False, seed, None), top, proofs)

    def coalesce(self, policy: str = "allen") -> pd.DataFrame:
        """The facts, with those that overlap or meet merged."""
        check_choice("policy", policy, POLICIES)
        engine = self._engines.facts_only(self._reading.but(None, policy))
        engine.report_facts_outside_table()
        table = engine.facts.to_arrow()
        return pd.DataFrame({name: as_series(table[name]) for name in table.column_names}, copy=False)

    def debug(
        self,
        *,
        evidence: Evidence = None,
        kept: Path | None = None,
        derived: Path | bool | None = None,
        report: Path | None = None,
        backend: str = "plp",
        loss: str | None = None,
        depth: int | None = None,
        horizon: Sequence[Time] | None = None,
        budget: float = DEFAULT_BUDGET,
        scheduler: str | None = None,
        rule_choice: str | None = None,
        coalesce: str | None = None,
    ) -> "Diagnosis":
        """The most probable world under the constraints and evidence, and the facts that are not in it."""
        from plp.debugging.api import debug

        question = Question.of(self._inputs.program, evidence=evidence, depth=depth)
        engine = self._engines.get(self._reading.but(rule_choice, coalesce, horizon), question.evidence)
        return debug(
            engine,
            question.rewrite_evidence(engine.lowered),
            self._inputs,
            kept=kept,
            derived=derived,
            report=report,
            backend=backend,
            loss=loss,
            depth=question.depth,
            budget=budget,
            scheduler=scheduler,
        )

    def export(
        self,
        output: Path | None = None,
        *,
        to: str = "problog",
        query: str | None = None,
        at: Time | None = None,
        throughout: Sequence[Time] | None = None,
        sometime: Sequence[Time] | None = None,
        evidence: Evidence = None,
        depth: int | None = None,
        horizon: Sequence[Time] | None = None,
        self_join: bool = False,
        coalescing_rules: bool = False,
        rule_choice: str | None = None,
        coalesce: str | None = None,
    ) -> str | None:
        """Write the temporalized program with its facts. Without `output`, return its text."""
        from plp.exporting import export, export_to_meteor

        if to == "meteor":
            asked = query, at, throughout, sometime, evidence, depth, horizon, coalesce
            has_options = self_join or coalescing_rules or any(option is not None for option in asked)
            return export_to_meteor(self._inputs, output, has_options=has_options)
        question = Question.of(self._inputs.program, query, at, throughout, sometime, evidence, depth, self_join)
        reading = self._reading.but(rule_choice, coalesce, horizon)
        engine = self._engines.for_export(reading, question.every_goal, coalescing_rules=coalescing_rules)
        if to in ("psl", "mln"):
            check_has_no_operators(engine.lowered, question.every_goal, to)
        return export(engine, question, to, output, self._inputs.sources)

    def learn(self, kind: str | None = None, **options: Any) -> Program:
        """Rules learned from the facts. From a benchmark folder, only train and valid are used."""
        from plp.learning.api import learn

        train, valid = self._engines.training_facts(self._reading)
        return learn(train, valid, kind=kind, inputs=self._inputs.sources, models=self._inputs.models, **options)

    def forecast(
        self,
        query: str,
        *,
        at: Time,
        top: int | None = TOP,
        reasons: int = REASONS,
        window: int | str | None = None,
        alpha: float = ALPHA,
        decay: float = DECAY,
        stop_after: int = STOP_AFTER,
    ) -> pd.DataFrame:
        """Candidates for the goal's variable, ranked by score, from the facts before `at`."""
        facts = discrete_facts(self._engines.facts_only(self._reading), "forecast")
        scoring: dict[str, Any] = {"window": window, "alpha": alpha, "decay": decay, "stop_after": stop_after}
        return forecast(facts, self._inputs.program, query, at=at, top=top, reasons=reasons, **scoring)

    def _settings(self, budget: float, exact: bool, seed: int, scheduler: str | None) -> Settings:
        check_number("budget", budget, 0)
        check_count("seed", seed, 0)
        return Settings(DEFAULT_BUDGET if budget is None else budget, exact, seed, scheduler, self._memory)
