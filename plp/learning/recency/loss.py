"""The ranking loss of recency rules, and its gradient."""

import numpy as np

from coalesce.arrays import Floats, Ints
from plp.forecasting.compiled import kernel
from plp.forecasting.measures import MEASURES
from plp.forecasting.strengths import LARGEST_LOG
from plp.learning.recency.examples import LOG_UNIT, Examples


@kernel
def loss_and_gradient(
    examples: Examples, starts: tuple[Ints, Ints], queries: Ints, group: Ints, parameters: Floats, power: Floats
) -> tuple[float, Floats, Floats]:
    """The sum over answers of `-log(answer / (answer + wrong candidates))`, and its slope in the last two arguments.

    A rule's `parameters` are the logarithm of its weight, then its exponents. `power` is by head and group.
    """
    first_candidate, first_firing = starts
    rules, places, logs = examples.rule, examples.candidate, examples.logs
    loss, by_parameter, by_power = 0.0, np.zeros_like(parameters), np.zeros_like(power)
    for query in queries:
        head, first, size = examples.head[query], first_firing[query], examples.firings[query]
        stands_for = examples.stands_for[first_candidate[query] : first_candidate[query + 1]]
        if not (stands_for > 0).any():
            continue
        strength, sums = np.empty(size), np.ones((len(stands_for), power.shape[1]))
        for firing in range(first, first + size):
            rule = rules[firing]
            log_strength = parameters[rule, 0]
            for measure in range(len(MEASURES)):
                log_strength += parameters[rule, measure + 1] * logs[firing, measure] * LOG_UNIT
            strength[firing - first] = np.exp(min(log_strength, LARGEST_LOG))
            sums[places[firing], group[rule]] += strength[firing - first]
        log_sums = np.log(sums)
        query_loss, slope = _softmax_loss((log_sums * power[head]).sum(axis=1), stands_for)
        loss += query_loss
        for place in range(len(stands_for)):
            for own in range(power.shape[1]):
                by_power[head, own] += slope[place] * log_sums[place, own]
        for firing in range(first, first + size):
            rule, place = rules[firing], places[firing]
            pull = slope[place] * power[head, group[rule]] * strength[firing - first] / sums[place, group[rule]]
            by_parameter[rule, 0] += pull
            for measure in range(len(MEASURES)):
                by_parameter[rule, measure + 1] += pull * logs[firing, measure] * LOG_UNIT
    return loss, by_parameter, by_power


@kernel
def _softmax_loss(log_scores: Floats, stands_for: Floats) -> tuple[float, Floats]:
    scores = np.exp(np.maximum(log_scores - log_scores.max(), -LARGEST_LOG))
    wrong = (scores * stands_for).sum()
    loss, push, slope = 0.0, 0.0, np.zeros(len(scores))
    for place in range(len(scores)):
        if stands_for[place] == 0:
            total = scores[place] + wrong
            loss -= np.log(scores[place] / total)
            slope[place] = -wrong / total
            push += 1 / total
    return loss, slope + push * scores * stands_for
