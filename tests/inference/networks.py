"""Reachability in random graphs with cycles: small ones have an oracle, and large ones are hard."""

import random

import numpy as np

RULES = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z)."


def network(seed, nodes, edges):
    rng = random.Random(seed)
    pairs = rng.sample([(a, b) for a in range(nodes) for b in range(nodes) if a != b], edges)
    return {pair: rng.choice([0.05, 0.2, 0.37, 0.5, 0.81]) for pair in [(0, 1), *pairs]}


def program(edges):
    return "".join(f"{p} :: edge({a}, {b}). " for (a, b), p in edges.items()) + RULES


def reached_from_0(edges):
    """Each world's weight, and for each node the worlds in which a path from 0 leads to it."""
    present = (np.arange(1 << len(edges))[:, None] >> np.arange(len(edges))) & 1 == 1
    chances = np.array(list(edges.values()))
    reached = {node: np.zeros(len(present), bool) for pair in edges for node in pair}
    for _ in reached:
        for (a, b), there in zip(edges, present.T, strict=True):
            reached[b] |= there & (reached[a] | (a == 0))
    return np.where(present, chances, 1 - chances).prod(axis=1), reached
