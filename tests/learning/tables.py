"""Small fact tables, and counts by brute force."""

import itertools
import random

from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST, Timeline


def table(rows, timeline=Timeline()):  # noqa: B008 (frozen)
    """From rows (subject, relation, object, begin, end), where None is an open end."""
    subjects, relations, objects, begins, ends = zip(*rows, strict=True)
    begins, ends = [PAST if t is None else t for t in begins], [FUTURE if t is None else t for t in ends]
    return FactTable.from_names(subjects, relations, objects, begins, ends, [0.9] * len(rows), timeline)


def random_rows(seed, size=22, entities="abcd", relations="pq", times=6):
    chance = random.Random(seed)
    rows = []
    for _ in range(size):
        begin, end = sorted(chance.choices(range(times), k=2))
        interval = (None if chance.random() < 0.1 else begin, None if chance.random() < 0.1 else end)
        rows.append((chance.choice(entities), chance.choice(relations), chance.choice(entities), *interval))
    return rows


def holding(rows, times=6):
    """For each triple, the set of points at which it holds."""
    points = {}
    for s, r, o, begin, end in rows:
        span = range(-1 if begin is None else begin, (times if end is None else end) + 1)
        points.setdefault((s, r, o), set()).update(span)
    return points


def brute_force(points, head, body):
    """Body support, support and PCA body support of head(X, Y), by trying every binding."""
    entities = sorted({entity for triple in points for entity in triple[::2]})
    variables = sorted({variable for atom in body for variable in atom[::2]})
    predicted = {}
    for values in itertools.product(entities, repeat=len(variables)):
        at = dict(zip(variables, values, strict=True))
        if shared := set.intersection(*(points.get((at[x], r, at[y]), set()) for x, r, y in body)):
            predicted.setdefault((at["X"], at["Y"]), set()).update(shared)
    known = {(s, o): times for (s, r, o), times in points.items() if r == head}
    side = 0 if len({s for s, _ in known}) >= len({o for _, o in known}) else 1
    support = sum(bool(times & known.get(pair, set())) for pair, times in predicted.items())
    judged = sum(
        any(other[side] == pair[side] and times & known[other] for other in known) for pair, times in predicted.items()
    )
    return len(predicted), support, judged


def careers(seed, people=300, noise=0.08):
    """Births and spells of work that never overlap, and the wrong rows that were added to them."""
    chance = random.Random(seed)
    rows, wrong = [], []
    for person in (f"p{number}" for number in range(people)):
        born = chance.randint(1900, 1980)
        rows.append((person, "born", f"town{chance.randrange(10)}", born, born))
        year = born + chance.randint(20, 26)
        for _ in range(chance.randint(2, 4)):
            length = chance.randint(0, 5)
            rows.append((person, "worksfor", f"firm{chance.randrange(12)}", year, year + length))
            if chance.random() < noise:
                wrong.append((person, "worksfor", "ghost", year - chance.randint(5, 60), year + chance.randint(15, 60)))
            year += length + 1
        if chance.random() < noise:
            year = born + chance.choice([-1, 1]) * chance.randint(45, 90)
            wrong.append((person, "born", "nowhere", year, year))
    return rows, wrong
