"""The published methods: fulfilling one rule after another, and hill climbing by single edges."""

from collections.abc import Callable

import numpy as np

from plp.generation.graph import CHUNK, CrowdedError, Graph
from plp.generation.kernels import loops
from plp.generation.problem import Problem
from plp.generation.subsumption import subsumption_order
from plp.progress import progress

Start = Callable[[Graph, np.random.Generator], None]
_ROOMS = (2, 16, 128)
_MOST_PAIRS = 50_000_000


def greedy_by_subsumption(graph: Graph, random: np.random.Generator) -> None:
    _fulfil(graph, subsumption_order(graph.problem.targets), random)


def greedy_at_random(graph: Graph, random: np.random.Generator) -> None:
    _fulfil(graph, random.permutation(len(graph.problem.targets)).tolist(), random)


def _fulfil(graph: Graph, order: list[int], random: np.random.Generator) -> None:
    """Give each rule the bodies that it lacks, on new nodes, and then the heads. Nothing is ever removed."""
    for index in order:
        rule, (body_support, support) = graph.problem.rules[index], graph.problem.wanted[index]
        assert rule.head is not None
        missing = max(0, body_support - graph.counts[index, 0])
        graph.add(rule.instances(rule.body, graph.fresh_nodes(missing, len(rule.constants))))
        pairs = random.permutation(graph.unsupported_pairs(index))[: max(0, support - graph.counts[index, 1])]
        graph.add(np.column_stack([pairs, np.full(len(pairs), rule.head[2])]))


def reaching_supports(graph: Graph, random: np.random.Generator) -> None:
    """Every rule's instances in full, on nodes drawn from one pool, with different head pairs."""
    problem = graph.problem
    pool = sum(target.body_support * len(target.rule.variables) for target in problem.targets)
    pool = min(pool + len(problem.constants), graph.state.links.first.shape[1])
    for rule, (body_support, support) in zip(problem.rules, problem.wanted, strict=False):
        assert rule.head is not None
        nodes = random.integers(pool, size=(body_support, len(rule.constants)))
        free = [variable for variable in rule.head[:2] if rule.constants[variable] < 0]
        if free:
            pairs = random.choice(pool ** len(set(free)), body_support, replace=False)
            nodes[:, free[0]], nodes[:, free[-1]] = pairs // pool, pairs % pool
        graph.add(rule.instances(rule.body, nodes))
        graph.add(rule.instances(rule.head[None], nodes[:support]))


def random_edges(graph: Graph, random: np.random.Generator) -> None:
    """As many random edges as the rules ask for, on half as many nodes."""
    problem = graph.problem
    nodes = len(problem.constants) + max(problem.size // 2, 1)
    graph.add(random.integers([nodes, nodes, len(problem.relations)], size=(problem.size, 3)))


def build(problem: Problem, start: Start, seed: int) -> Graph:
    """These starts can overshoot the targets many times over, so a graph that runs out of room is begun again."""
    rooms = [room for room in _ROOMS if room == _ROOMS[0] or room * problem.wanted[:, 0].sum() < _MOST_PAIRS]
    while True:
        random = np.random.default_rng(seed)
        graph = Graph(problem, random, room=rooms.pop(0))
        try:
            start(graph, random)
        except CrowdedError:
            if not rooms:
                raise
        else:
            return graph


def climb(graph: Graph) -> Graph:
    """As many steps as there are rules times edges at the start."""
    edges = graph.edges()
    steps, nodes = len(graph.problem.targets) * len(edges), int(edges[:, :2].max(initial=0)) + 1
    with progress("Climbing", steps) as advance:
        while steps:
            left = loops.climb(graph.state, graph.work + CHUNK, steps, nodes)
            advance(steps - left)
            steps = left
    return graph
