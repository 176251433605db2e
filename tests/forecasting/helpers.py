"""Small random event sets, and forecasting done the slow and obvious way."""

import itertools
import math
import random
from collections import defaultdict
from pathlib import Path

from coalesce.facts import FactTable
from plp.forecasting.api import forecast
from rewriting.model import And, Atom, Compare, Var
from rewriting.printing import show_rule
from translators.language.parser import parse_program

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "events"


def random_events(seed, count=60, entities="abcdef", relations="pqr", times=12):
    """Tuples of subject, relation, object and time."""
    draw = random.Random(seed)
    return [
        (draw.choice(entities), draw.choice(relations), draw.choice(entities), draw.randrange(times))
        for _ in range(count)
    ]


def table(events, probability=None):
    subjects, relations, objects, times = zip(*events, strict=True)
    return FactTable.from_names(subjects, relations, objects, times, times, probability or [1] * len(events))


def text_of(rules):
    return "".join(show_rule(rule, with_notes=True) + "\n" for rule in rules)


def scores(events, rules, goal, **options):
    frame = forecast(table(events), parse_program(rules), goal, **{"top": 1000, "reasons": 0, **options})
    return dict(zip(frame.iloc[:, 0], frame.score, strict=True))


def write_folder(folder, **splits):
    for name, events in splits.items():
        (folder / f"{name}.txt").write_text("".join("\t".join(map(str, event)) + "\n" for event in events))
    return folder


def groundings(rule, events):
    """Each (subject, object, times) of the head and body. A rule with times needs them in order."""
    parts = rule.body.parts if isinstance(rule.body, And) else [rule.body]
    atoms = [part for part in parts if isinstance(part, Atom)]
    unequal = [part for part in parts if isinstance(part, Compare) and part.operator == "\\="]
    for chosen in itertools.product(*([event for event in events if event[1] == atom.relation] for atom in atoms)):
        binding, times = {}, [event[3] for event in chosen]

        def value(term, binding=binding):
            return binding[term] if isinstance(term, Var) else term.value

        pairs = [
            (term, entity)
            for atom, event in zip(atoms, chosen, strict=True)
            for term, entity in zip(atom.args, (event[0], event[2]), strict=True)
            if term != Var("_")
        ]
        binding.update(pairs)
        if (
            all(value(term) == entity for term, entity in pairs)
            and all(value(test.left) != value(test.right) for test in unequal)
            and (atoms[0].time is None or times == sorted(times))
        ):
            yield *map(value, rule.heads[0].atom.args), times


def slow_scores(events, rules, relation, known, asks, at, window=math.inf, alpha=0.5, decay=0.1):
    """Noisy-or over all walk and Horn rules."""
    past = [event for event in events if at - window <= event[3] < at]
    miss = defaultdict(lambda: 1.0)
    for rule in parse_program(rules).rules:
        head = rule.heads[0]
        if head.atom.relation != relation or rule.notes.get("asks", asks) != asks:
            continue
        latest = {}
        for *ends, times in groundings(rule, past):
            own, candidate = ends if asks == "object" else ends[::-1]
            if own == known:
                latest[candidate] = max(times[0], latest.get(candidate, -math.inf))
        for candidate, time in latest.items():
            score = head.probability.value
            if head.atom.time:
                score = alpha * score + (1 - alpha) * math.exp(-decay * (at - time))
            miss[candidate] *= 1 - score
    return {candidate: 1 - value for candidate, value in miss.items()}


def goal_of(relation, known, asks):
    return f"{relation}({known}, Y)" if asks == "object" else f"{relation}(Y, {known})"
