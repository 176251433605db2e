"""A graph from Horn rules: the options, the choice of method, and the account of what was achieved."""

import os
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from coalesce.arrays import Ints
from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from plp.arguments import check_choice, check_count, check_number
from plp.generation.assembly import assemble
from plp.generation.orders import Order
from plp.generation.problem import Problem
from plp.generation.subsumption import contradictions
from plp.inputs import Sources, as_list
from plp.learning.scoring.counts import measure_plain
from rewriting.printing import show_rule
from translators.options import ReadOptions
from translators.output import PathName, check_output, stem_of, table_format, write_table
from translators.reading import read

_BACKGROUND = 100  # facts for a relation that only constraints name, without --body-support
_NEAR_ENOUGH = 0.02**2  # a rule's part of the loss that is not worth a warning


@dataclass(frozen=True)
class Generated:
    facts: pd.DataFrame  # the six columns
    labels: pd.DataFrame  # those of the facts that are planted errors
    supports: pd.DataFrame  # for each rule, its targets and what the other facts achieve
    loss: float


def generate_graph(
    rules: Sources,
    *,
    seed: int = 0,
    body_support: int | None = None,
    method: str = "search",
    order: str | None = None,
    start: str | None = None,
    temporal: bool = False,
    noise: float = 0.0,
    output: PathName | None = None,
    labels: PathName | None = None,
    format: str | None = None,
) -> Generated:
    """A graph in which Horn rules have given supports and confidences, and given constraints hold but for `noise`."""
    _check_method(method, order, start)
    check_count("seed", seed, 0)
    check_count("body_support", body_support, 1)
    check_number("noise", noise, 0, 1)
    sources = as_list(rules)
    is_beside = labels is None
    labels = _check_outputs(output, labels, format, sources, has_noise=noise > 0)
    document = read(sources, ReadOptions(), rules=True)
    if document.tables:
        raise InputError("generate takes rules, and this is a table of facts")
    ordered = _usable(Order.of(document.program, body_support), temporal=temporal, has_noise=noise > 0)
    problem = Problem(ordered.targets, [body for c in ordered.constraints if (body := c.forbidden)])

    edges = _edges(problem, method, order, start, seed)
    facts, is_wrong = assemble(
        ordered, problem, edges, seed=seed, temporal=temporal, noise=noise, background=body_support or _BACKGROUND
    )
    supports = _supports(ordered, problem, facts.take(np.flatnonzero(~is_wrong)))
    _report_misses(ordered, supports, method)
    table = facts.to_arrow()
    wrong = table.filter(pa.array(is_wrong, pa.bool_()))
    if output is not None:
        write_table(table, output, format, sources)
    if labels is not None:
        write_table(wrong, labels, format if is_beside else None, sources)
    frames = (part.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get) for part in (table, wrong))
    return Generated(next(frames), next(frames), supports, float(supports["loss"].sum()))


def _check_method(method: str, order: str | None, start: str | None) -> None:
    check_choice("method", method, ("search", "greedy", "climb"))
    check_choice("order", order, ("subsumption", "random"))
    check_choice("start", start, ("greedy", "supports", "random"))
    if start is not None and method != "climb":
        raise InputError("--start applies only to --method climb")
    if order is not None and (method == "search" or start not in (None, "greedy")):
        raise InputError("--order applies only to --method greedy, and to climbing from its graph")


def _check_outputs(
    output: PathName | None, labels: PathName | None, format: str | None, inputs: list[object], *, has_noise: bool
) -> PathName | None:
    """Returns where the labels go: unless told, `facts.labels.csv` beside `facts.csv`."""
    if labels is not None and not has_noise:
        raise InputError("--labels applies only with --noise")
    if labels is not None:
        table_format(labels)
    if output is not None:
        table_format(output, format)
        check_output(output, inputs)
        if has_noise and labels is None and (stem := stem_of(output)) is not None:
            labels = f"{stem}.labels{os.fspath(output)[len(stem) :]}"
    if labels is not None:
        check_output(labels, inputs)
        if output is not None and os.path.realpath(labels) == os.path.realpath(output):
            raise InputError("the facts and the labels need different files")
    return labels


def _usable(order: Order, *, temporal: bool, has_noise: bool) -> Order:
    if has_noise and not order.constraints:
        raise InputError("--noise plants violations, so give a constraint too, such as `false :- r(X, Y), r(Y, X).`")
    timed = [constraint for constraint in order.constraints if constraint.writes_times and not temporal]
    if timed and (has_noise or not order.targets):
        raise InputError("this constraint is about time: add --temporal", timed[0].rule.place)
    if timed:
        notify(f"without --temporal, left out {counted(len(timed), 'constraint')} about time", timed[0].rule.place)
    return replace(order, constraints=[constraint for constraint in order.constraints if constraint not in timed])


def _edges(problem: Problem, method: str, order: str | None, start: str | None, seed: int) -> Ints:
    if not problem.targets:
        return np.zeros((0, 3), np.int64)
    from plp.generation import baselines
    from plp.generation.search import search

    if method == "search":
        return search(problem, seed).edges()
    greedy = baselines.greedy_at_random if order == "random" else baselines.greedy_by_subsumption
    starts = {"greedy": greedy, "supports": baselines.reaching_supports, "random": baselines.random_edges}
    graph = baselines.build(problem, starts[start or "greedy"], seed)
    return (baselines.climb(graph) if method == "climb" else graph).edges()


def _supports(order: Order, problem: Problem, facts: FactTable) -> pd.DataFrame:
    """Counted afresh on the finished facts, with their times, as `plp learn --score` counts."""
    measured = measure_plain(facts, [target.rule for target in order.targets])
    counts = np.array([(found.body_support, found.support) for found in measured], np.int64).reshape(-1, 2)
    wanted = problem.wanted
    columns = {
        "rule": [show_rule(replace(rule, heads=(replace(rule.heads[0], probability=None),))) for rule in order.rules],
        "target_body_support": wanted[:, 0],
        "body_support": counts[:, 0],
        "target_support": wanted[:, 1],
        "support": counts[:, 1],
        "target_confidence": wanted[:, 1] / wanted[:, 0],
        "confidence": counts[:, 1] / counts[:, 0].clip(1),
        "loss": problem.losses(counts),
    }
    return pd.DataFrame(columns)


def _report_misses(order: Order, supports: pd.DataFrame, method: str) -> None:
    missed = int((supports["loss"] > _NEAR_ENOUGH).sum())
    proof = next(contradictions(order.targets), None) if supports["loss"].any() else None
    if proof is not None:
        first, second, why = proof
        notify(
            f"the targets contradict each other, so this graph is a best effort: {why} the body of"
            f" `{supports['rule'][second]}`, whose body support is to be {order.targets[second].body_support:,}",
            order.rules[first].place,
        )
    elif missed:
        causes = "each other or the constraints" if order.constraints else "each other"
        advice = "" if method == "search" else ", or --method search may do better"
        notify(f"missed the targets of {counted(missed, 'rule')}, at best effort: they may contradict {causes}{advice}")
