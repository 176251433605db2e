"""Random event rules, and their meaning by trying every combination of facts and every world."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

ENTITIES = "abc"
TICKS = 30
MOST_CHOICES = 14
SIZES = {"a": 1, "b": 2, "c": 3}


@dataclass(frozen=True)
class Edge:
    """Its window is `first` to `last` ticks after the time `since`."""

    kind: str  # event (its time is named), begins, at, absent or atleast
    relation: str
    ends: tuple[str, str]
    time: str
    since: str
    first: int
    last: int
    spelling: int

    def text(self):
        atom, time, since = f"{self.relation}({', '.join(self.ends)})", self.time, self.since
        first, last = (f"{since} {'+-'[n < 0]} {abs(n)}" if n else since for n in (self.first, self.last))
        if self.kind in ("event", "begins"):
            window = [
                f"within({time}, {since}, {self.first}, {self.last})",
                f"{first} =< {time}, {time} =< {last}",
                f"{time} - {since} > {self.first - 1}, {self.last + 1} > {time} - {since}",
                f"L{time} is {last}, L{time} >= {time}, {time} >= {first}",
                f"within({time}, {since}, {self.last})"
                if self.first == 0
                else f"between(0, 0, 0), {time} >= {first}, {last} >= {time}",
            ][self.spelling]
            return f"{atom}@[{time}, {time if self.kind == 'event' else '_'}], {window}"
        inside = f"{atom} at {first}" if first == last and self.kind != "atleast" else f"{atom} at [{first}, {last}]"
        return {"at": inside, "absent": f"\\+ {inside}", "atleast": f"atleast(2, {inside})"}[self.kind]


@dataclass(frozen=True)
class EventRule:
    probability: float
    head: tuple[str, str]
    window: tuple[int, int]
    anchor: str
    edges: tuple[Edge, ...]
    differ: tuple[str, str] | None
    large: str | None  # its size is above 1
    judged: str | None  # the model scores it with the anchor's time

    def text(self, relation="h"):
        body = [f"{self.anchor}(X, Y)@[T, T]", *(edge.text() for edge in self.edges)]
        body += [" \\= ".join(self.differ)] if self.differ else []
        body += [f"size({self.large}, N), N > 1"] if self.large else []
        body += [f"model({self.judged}, T)"] if self.judged else []
        first, last = self.window
        return (
            f"{self.probability} :: {relation}({', '.join(self.head)})@[T + {first}, T + {last}] :- {', '.join(body)}."
        )


def score(entity, time):
    return (SIZES[entity] + time) % 3 / 2


def model(batch):
    return [score(entity, time) for entity, time in batch.itertuples(index=False)]


def random_facts(chance, size=70):
    """p and q are events, and s lasts. Rows are (subject, relation, object, begin, end, probability)."""
    rows = []
    for relation in chance.choices("ppqqs", k=size) + list("pqs"):
        begin = end = chance.randrange(TICKS)
        if relation == "s":
            begin, end = chance.choice([begin] * 5 + [-math.inf]), end + chance.choice([0, 1, 3, 9, math.inf])
        rows.append(
            (*chance.choice(ENTITIES), relation, chance.choice(ENTITIES), begin, end, chance.choice([1, 1, 0.3, 0.8]))
        )
    return rows + rows[:2]


def frame(rows):
    sizes = [(entity, "size", str(size), -math.inf, math.inf, 1) for entity, size in SIZES.items()]
    cells = [(s, r, o, *("" if math.isinf(t) else str(t) for t in (b, e)), p) for s, r, o, b, e, p in rows + sizes]
    return pd.DataFrame(cells, columns=["subject", "relation", "object", "begin", "end", "probability"])


def random_rule(chance, kinds=("event", "event", "begins", "at", "at", "absent", "atleast"), *, plain=False):
    """A plain rule has neither attributes nor the model."""
    nodes, times, edges = ["X", "Y"], ["T"], []
    for number in range(chance.randint(1, 3)):
        kind, first = chance.choice(kinds), chance.choice([0, 0, -4, -2, 1])
        may_add = kind not in ("absent", "atleast")
        ends = [chance.choice(nodes), chance.choice(nodes + [f"Z{number}"] * 3 * may_add)]
        chance.shuffle(ends)
        relation = chance.choice("pq" if kind == "event" else "pqss")
        window = first, first + chance.choice([0, 2, 3, 6])
        edges.append(
            Edge(
                kind,
                relation,
                tuple(ends),
                f"W{number}",
                chance.choice(times),
                *window,
                chance.randrange(4 if plain else 5),
            )
        )
        nodes = sorted({*nodes, *ends})
        times += [f"W{number}"] if kind in ("event", "begins") else []

    def sometimes(value):
        return value if chance.random() < 0.3 else None

    first = chance.randint(0, 3)
    return EventRule(
        chance.choice([1, 0.6]),
        tuple(chance.sample(nodes, 2)),
        (first, first + chance.randint(0, 8)),
        chance.choice("pq"),
        tuple(edges),
        sometimes(tuple(chance.sample(nodes, 2))),
        *(None if plain else sometimes(chance.choice(nodes)) for _ in range(2)),
    )


def random_case(seed, **options):
    """Facts, and two rules that fire on them."""
    chance = random.Random(seed)
    rows, rules = random_facts(chance), []
    while len(rules) < 2:
        rule = random_rule(chance, **options)
        rules += [rule] if any(holds_for_certain(match, rule) for match in matches(rule, rows)) else []
    return rows, rules


def matches(rule, rows):
    """Each binding; the distinct facts that it rests on; and conditions (facts, least, most) on how many hold."""
    facts = sorted({row[:5] for row in rows})
    found = [
        ({"X": s, "Y": o, "T": b}, ((s, r, o, b, e),), ()) for s, r, o, b, e in facts if r == rule.anchor and b == e
    ]
    for edge in rule.edges:
        found = [extended for match in found for extended in _extend(edge, facts, *match)]
    return [
        (binding, used, counts)
        for binding, used, counts in found
        if not (rule.differ and binding[rule.differ[0]] == binding[rule.differ[1]])
        and not (rule.large and SIZES[binding[rule.large]] <= 1)
    ]


def _extend(edge, facts, binding, used, counts):
    first, last = binding[edge.since] + edge.first, binding[edge.since] + edge.last
    fitting = []
    for fact in facts:
        subject, relation, target, begin, end = fact
        own = dict(binding)
        agrees = all(
            own.setdefault(name, value) == value for name, value in zip(edge.ends, (subject, target), strict=True)
        )
        in_window = {"event": first <= begin == end <= last, "begins": first <= begin <= last}
        if relation == edge.relation and agrees and in_window.get(edge.kind, begin <= last and first <= end):
            fitting.append(({**own, edge.time: begin}, (*used, fact), counts))
    if edge.kind in ("absent", "atleast"):
        limits = (0, 0) if edge.kind == "absent" else (2, math.inf)
        return [(binding, used, (*counts, ([match[1][-1] for match in fitting], *limits)))]
    return fitting


def holds_for_certain(match, rule):
    """With every fact true, and the model as a classifier."""
    binding, _, counts = match
    approved = not rule.judged or score(binding[rule.judged], binding["T"]) >= 0.5
    return approved and all(least <= len(facts) <= most for facts, least, most in counts)


def answers(rules, rows, first, last, *, per_binding=False, throughout=False):
    """The probability of each pair for the window, or None where there are too many worlds."""
    chances = defaultdict(float)
    for *fact, probability in rows:
        chances[tuple(fact)] = 1 - (1 - chances[tuple(fact)]) * (1 - probability)
    proofs = defaultdict(list)
    for number, rule in enumerate(rules):
        for binding, used, counts in matches(rule, rows):
            points = set(range(first, last + 1)) & set(
                range(binding["T"] + rule.window[0], binding["T"] + rule.window[1] + 1)
            )
            entities = tuple(value for name, value in sorted(binding.items()) if name[0] in "XYZ")
            choices = {("rule", number, entities if per_binding else used): rule.probability}
            if rule.judged:
                choices["model", binding[rule.judged], binding["T"]] = score(binding[rule.judged], binding["T"])
            chances.update(choices)
            if points:
                conditions = [*(([one], 1, 1) for one in (*used, *choices)), *counts]
                proofs[tuple(binding[name] for name in rule.head)].append((points, conditions))
    needed = [{point} for point in range(first, last + 1)] if throughout else [set(range(first, last + 1))]
    return {pair: _probability(own, needed, chances) for pair, own in proofs.items()}


def _probability(proofs, needed, chances):
    involved = {one for _, conditions in proofs for some, _, _ in conditions for one in some}
    uncertain = [one for one in involved if 0 < chances[one] < 1]
    if len(uncertain) > MOST_CHOICES:
        return None
    worlds = np.arange(2 ** len(uncertain))
    truth = {one: np.full(len(worlds), int(chances[one] == 1)) for one in involved}
    weight = np.ones(len(worlds))
    for bit, one in enumerate(uncertain):
        truth[one] = worlds >> bit & 1
        weight *= np.where(truth[one], chances[one], 1 - chances[one])

    def holds(conditions):
        counts = [(sum((truth[one] for one in some), 0 * worlds), least, most) for some, least, most in conditions]
        return np.all([(least <= count) & (count <= most) for count, least, most in counts], axis=0)

    truths = [(points, holds(conditions)) for points, conditions in proofs]
    for wanted in needed:
        weight = weight * np.any([worlds < 0, *(held for points, held in truths if points & wanted)], axis=0)
    return float(weight.sum())
