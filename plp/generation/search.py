"""The default method: simulated annealing, with supports kept up to date and moves of many sizes.

Its clock is a count of the work done, so that the result depends on the seed and not on the machine.
"""

import math
from contextlib import suppress

import numpy as np

from plp.generation.baselines import greedy_by_subsumption
from plp.generation.graph import CHUNK, CrowdedError, Graph
from plp.generation.kernels import loops
from plp.generation.problem import Problem
from plp.progress import progress

# Work, in the kernels' units: about 40 million a second.
_WORK_PER_EDGE = 60_000
_LEAST_WORK, _MOST_WORK = 10_000_000, 150_000_000
_WORK_PER_EDGE_IF_LARGE = 2_000
_EDGE_WORK = 2_000  # an edge with more matches than this allows would wreck the supports anyway
_STAGES = 400
# Temperatures, in units of the loss that one pair is worth to the smallest rule that is far from its target.
_TRIALS = (1.0, 0.1, 0.3, 0.3)
_REHEATED = 0.05
_NEAR_MISSES = 0.25  # of a rule's body support, for each atom


def search(problem: Problem, seed: int) -> Graph:
    random = np.random.default_rng(seed)
    ample = max(_MOST_WORK, _WORK_PER_EDGE_IF_LARGE * problem.size)
    work = min(max(_WORK_PER_EDGE * problem.size, _LEAST_WORK), ample)
    smallest = float(problem.wanted[:, 0].min())
    # Repairing the greedy graph keeps its plain shape, and is enough where the rules hardly interfere.
    best = _anneal(_greedy_start(problem, random), work / 20, 0.0, with_loops=False, repair=True)
    best = _anneal(best, work / 20, 0.5 / smallest**2, repair=True)
    # Which motifs take over is settled early and by luck, so several short runs compete for the long one.
    for heat in _TRIALS if ample == _MOST_WORK else _TRIALS[:1]:
        if not best.is_exact:
            trial = _anneal(Graph(problem, random), work / 10, heat / smallest)
            best = trial if trial.loss < best.loss else best
    if not best.is_exact:
        reheated = _anneal(best.copy(), work / 2, min(_REHEATED, best.loss) / smallest)
        best = reheated if reheated.loss < best.loss else best
    best.prune()
    _add_near_misses(best)
    return best


def _greedy_start(problem: Problem, random: np.random.Generator) -> Graph:
    """The greedy graph, unless no graph at all is better."""
    graph = Graph(problem, random)
    empty_loss = graph.loss
    with suppress(CrowdedError):
        greedy_by_subsumption(graph, random)
        if graph.loss < empty_loss and graph.is_allowed:
            return graph
    return Graph(problem, random)


def _anneal(graph: Graph, work: float, hottest: float, *, with_loops: bool = True, repair: bool = False) -> Graph:
    """Cools until one pair too many counts even for the largest rule."""
    largest = int(graph.problem.wanted.max())
    coldest = 0.05 / largest**2
    graph.limit_edge_work(_EDGE_WORK + 10 * math.isqrt(largest) + 4 * len(graph.state.plans.steps))
    stages, start = max(_STAGES, int(work / CHUNK)), graph.work
    with progress("Searching", stages) as advance:
        for stage, temperature in enumerate(np.geomspace(max(hottest, coldest), coldest, stages).tolist(), 1):
            if graph.is_exact:
                break
            loops.anneal(graph.state, start + int(work * stage / stages), temperature, with_loops, repair)
            advance(1)
    return graph


def _add_near_misses(graph: Graph) -> None:
    """Bodies that lack one atom, and so no head: without them a miner could not tell that the atom matters."""
    for rule, (body_support, _) in zip(graph.problem.rules, graph.problem.wanted, strict=False):
        assert rule.head is not None
        for omitted in range(len(rule.body)):
            rest = np.delete(rule.body, omitted, axis=0)
            if np.isin(rule.head[:2], rest[:, :2]).all():
                nodes = graph.fresh_nodes(math.ceil(_NEAR_MISSES * body_support), len(rule.constants))
                graph.offer(rule.instances(rest, nodes))
