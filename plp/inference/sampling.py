"""Seeded sampling of possible worlds, 64 to a machine word."""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Floats, Ints, offsets_of
from plp.grounding.lineage import TRUE
from plp.inference.conditions import NO_PART
from plp.inference.formula import Formula
from plp.inference.layers import Layer
from plp.inference.worlds import Bits, evaluate, settle
from plp.progress import progress

CONFIDENCE = 0.99
_MOST_WORDS = 2048  # 131,072 worlds, for an interval of at most 0.0072
_MOST_WORK = 1.5e9  # operations on words; a larger formula gets fewer worlds
_SWEEPS_OF_A_CYCLE = 15  # a guess, used only to plan the work
_WORDS_IN_MEMORY = 1 << 25
_EXPANDED_BITS = 8


@dataclass(frozen=True)
class Required:
    """The conditions among a formula's literals."""

    conjuncts: Ints  # in order of part
    counts: Ints
    part_of_node: Ints  # counted among these parts


def sample(formula: Formula, layers: list[Layer], roots: Ints, required: Required, seed: int) -> tuple[Ints, Ints]:
    """For each root, in how many worlds it holds, and how many were drawn that satisfy the parts that it touches.

    The number of worlds depends on the formula alone, never on the clock, so that a seed gives one result.
    """
    work = sum(len(layer.inputs) * (1 if layer.cycle is None else _SWEEPS_OF_A_CYCLE) for layer in layers)
    words = int(np.clip(_MOST_WORK // (work + _EXPANDED_BITS * formula.size), 4, _MOST_WORDS))
    width = int(np.clip(_WORDS_IN_MEMORY // (2 * formula.size), 1, 256))
    random = np.random.default_rng(seed)
    hits, trials = np.zeros(len(roots), np.int64), np.zeros(len(roots), np.int64)
    with progress("Sampling", words) as advance:
        for done in range(0, words, width):
            truth = np.zeros((2 * formula.size, min(width, words - done)), np.uint64)
            _draw(formula, truth, random)
            evaluate(layers, truth)
            holds = truth[roots]
            accepted = _accepted(layers, truth, required)[roots] if len(required.counts) else holds | ~holds
            hits += np.bitwise_count(holds & accepted).sum(axis=1, dtype=np.int64)
            trials += np.bitwise_count(accepted).sum(axis=1, dtype=np.int64)
            advance(truth.shape[1])
    return hits, trials


def interval(hits: Ints, trials: Ints) -> tuple[Floats, Floats]:
    """Clopper and Pearson's, which covers the truth at least as often as it claims."""
    from scipy.special import betaincinv

    tail, misses = (1 - CONFIDENCE) / 2, trials - hits
    lower = np.where(hits > 0, betaincinv(np.maximum(hits, 1), misses + 1, tail), 0.0)
    return lower, np.where(misses > 0, betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1.0)


def _draw(formula: Formula, truth: Bits, random: np.random.Generator) -> None:
    """Set the rarer literal of each variable with exactly its chance."""
    width, step = truth.shape[1], max(1, (1 << 16) // truth.shape[1])
    for first in range(0, len(formula.variables), step):
        literals = 2 * formula.variables[first : first + step]
        literals += formula.chance[literals] > 0.5
        chance = formula.chance[literals]
        # The chance's first binary digits, from the last: OR with a fair coin for a 1, AND for a 0.
        digits = (chance * (1 << _EXPANDED_BITS)).astype(np.int64)
        bits = np.zeros((len(literals), width), np.uint64)
        for digit in range(_EXPANDED_BITS):
            coins = random.bit_generator.random_raw(bits.shape)
            bits = (bits & coins) | ((bits | coins) & (-(digits >> digit & 1)).view(np.uint64)[:, None])
        # What is left of the chance is small, and is scattered as a Poisson process.
        covered = digits / (1 << _EXPANDED_BITS)
        rows = np.repeat(
            np.arange(len(literals)), random.poisson(-64 * width * np.log1p(-(chance - covered) / (1 - covered)))
        )
        places = random.integers(0, 64 * width, len(rows))
        np.bitwise_or.at(
            bits.reshape(-1), rows * width + (places >> 6), np.uint64(1) << (places & 63).astype(np.uint64)
        )
        truth[literals], truth[literals ^ 1] = bits, ~bits


def _accepted(layers: list[Layer], truth: Bits, required: Required) -> Bits:
    """For each literal, the worlds that satisfy every part that it touches."""
    satisfied = np.bitwise_and.reduceat(truth[required.conjuncts], offsets_of(required.counts)[:-1], axis=0)
    accepted = np.tile(truth[TRUE], (len(truth), 1))
    nodes = np.flatnonzero(required.part_of_node != NO_PART)
    accepted[2 * nodes] = accepted[2 * nodes + 1] = satisfied[required.part_of_node[nodes]]
    for layer in layers:
        settle(layer, accepted, lambda same: same)
    return accepted
