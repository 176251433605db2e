"""The generator's losses and times: python -m benchmarks.generation table|readings|random|measured|large

Every loss here is counted by `supports`, which shares no code with the generator.
"""

import argparse
import itertools
import random
import statistics
import time
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import plp

Atom = tuple[str, str, str]  # subject, relation, object; a variable is capitalised
Fact = tuple[str, str, str, float, float]
ALWAYS = float("-inf"), float("inf")
METHODS: dict[str, dict[str, str]] = {
    "search": {},
    "greedy, subsumption": {"method": "greedy"},
    "greedy, random": {"method": "greedy", "order": "random"},
    "climb from greedy": {"method": "climb"},
    "climb from supports": {"method": "climb", "start": "supports"},
    "climb from random": {"method": "climb", "start": "random"},
}


class Target(NamedTuple):
    body: tuple[Atom, ...]
    head: Atom
    body_support: int = 1
    support: int = 0

    def __str__(self) -> str:
        head, *body = (f"{relation}({x}, {y})" for x, relation, y in (self.head, *self.body))
        return f"{head} :- {', '.join(body)}.  % body_support={self.body_support} support={self.support}"


# Table 7.4. Each word is a relation's number and two variables' numbers; the head is last.
# A `?` is a relation that the available scan leaves unreadable.
_TABLE = (
    ("113 134 ?23 443", 86, 21),
    ("331 513 113", 170, 53),
    ("413 513 ?31", 55, 23),
    ("143 ?41 ?43 534", 142, 70),
    ("424 ?52 ?25 354 352", 133, 87),
    ("312 ?12", 63, 18),
    ("?13 513 ?13", 78, 36),
    ("321 232 ?32", 62, 41),
)
LIKELIEST_READING = "2224222244"


def table(reading: str = LIKELIEST_READING) -> list[Target]:
    unknown = iter(reading)
    targets = []
    for text, body_support, support in _TABLE:
        *body, head = (
            (f"X{x}", f"r{next(unknown) if r == '?' else r}", f"X{y}") for r, x, y in map(tuple, text.split())
        )
        targets.append(Target(tuple(body), head, body_support, support))
    return targets


def random_rules(chance: random.Random, count: int, most_atoms: int, relations: int) -> list[Target]:
    """Algorithm 7.1, with the supports of section 7.2."""
    targets = []
    for _ in range(count):
        size = chance.randint(2, most_atoms)
        names = [f"r{chance.randint(1, relations)}" for _ in range(size)]
        pairs = list(itertools.permutations([f"X{number + 1}" for number in range(size)], 2))
        body: list[Atom] = []
        seen: set[str] = set()
        for name in names[1:]:
            x, y = chance.choice([pair for pair in pairs if not seen or seen.intersection(pair)])
            body.append((x, name, y))
            seen |= {x, y}
        x, y = chance.sample(sorted(seen), 2)
        body_support = chance.randint(100, 300)
        targets.append(Target(tuple(body), (x, names[0], y), body_support, chance.randint(0, body_support)))
    return targets


def measured_rules(chance: random.Random, nodes: int, edges: int, count: int = 10, relations: int = 5) -> list[Target]:
    """Targets that a graph is known to meet: they are counted in a random one."""
    facts = [
        (f"n{chance.randrange(nodes)}", f"r{chance.randint(1, relations)}", f"n{chance.randrange(nodes)}", *ALWAYS)
        for _ in range(edges)
    ]
    counted = (Target(*rule[:2], *supports(rule, facts)) for rule in random_rules(chance, count, 4, relations))
    return [target for target in counted if target.body_support]


def supports(rule: Target, facts: Iterable[Fact]) -> tuple[int, int]:
    """The pairs for which the body holds at some time, and those for which the head holds at such a time too."""
    index: dict[tuple[str | None, str, str | None], list[Fact]] = defaultdict(list)
    for fact in facts:
        for subject, object_ in itertools.product((fact[0], None), (fact[2], None)):
            index[subject, fact[1], object_].append(fact)

    def pairs(atoms: Sequence[Atom]) -> set[tuple[str, str]]:
        partial: set[tuple[tuple[tuple[str, str], ...], float, float]] = {((), *ALWAYS)}
        for position, (x, relation, y) in enumerate(atoms):
            needed = {term for atom in (*atoms[position + 1 :], rule.head) for term in atom[::2]}
            extended = set()
            for items, begin, end in partial:
                bound = {term: term for term in (x, y) if term.islower()} | dict(items)
                for subject, _, object_, first, last in index.get((bound.get(x), relation, bound.get(y)), ()):
                    if max(begin, first) <= min(end, last) and (x != y or subject == object_):
                        kept = sorted(item for item in (bound | {x: subject, y: object_}).items() if item[0] in needed)
                        extended.add((tuple(kept), max(begin, first), min(end, last)))
            partial = extended
        return {(dict(items).get(rule.head[0], ""), dict(items).get(rule.head[2], "")) for items, _, _ in partial}

    return len(pairs(rule.body)), len(pairs((*rule.body, rule.head)))


def loss(targets: Sequence[Target], facts: Sequence[Fact]) -> float:
    total = 0.0
    for target in targets:
        body_support, support = supports(target, facts)
        total += (1 - body_support / target.body_support) ** 2
        total += (target.support / target.body_support - support / max(body_support, 1)) ** 2
    return total


def rules_of(targets: Sequence[Target]) -> Any:
    return plp.parse_rules("\n".join(map(str, targets)))


def facts_of(frame: Any) -> list[Fact]:
    times = frame[["begin", "end"]].astype(float).fillna(dict(zip(("begin", "end"), ALWAYS, strict=True)))
    return list(zip(frame["subject"], frame["relation"], frame["object"], times["begin"], times["end"], strict=True))


def workload(name: str, sets: int) -> Iterator[list[Target]]:
    for seed in range(sets):
        chance = random.Random(seed)
        if name == "table":
            yield table()
        elif name == "readings":
            yield table("".join(chance.choice("234") for _ in LIKELIEST_READING))
        elif name == "random":
            yield random_rules(chance, chance.randint(2, 20), 7, chance.randint(2, 20))
        elif name == "measured":
            yield measured_rules(chance, *[(20, 150), (50, 500), (100, 500), (300, 1000), (200, 2000)][seed % 5])
        else:
            yield [Target(*rule[:2], 200 * rule[2], 200 * rule[3]) for rule in random_rules(chance, 10, 3, 20)]


def main() -> None:
    sizes = {"table": 5, "readings": 20, "random": 97, "measured": 20, "large": 1}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workload", choices=sizes)
    parser.add_argument("--sets", type=int)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    options = parser.parse_args()
    warnings.simplefilter("ignore", plp.Notice)
    for method in options.methods:
        plp.generate(rules_of(table()[5:6]), **METHODS[method])  # compiles
        losses, seconds = [], []
        for seed, targets in enumerate(workload(options.workload, options.sets or sizes[options.workload])):
            start = time.process_time()
            made = plp.generate(rules_of(targets), seed=seed, **METHODS[method])
            seconds.append(time.process_time() - start)
            losses.append(loss(targets, facts_of(made.facts)))
            assert abs(losses[-1] - made.loss) < 1e-6, "the generator's own account is wrong"
        print(
            f"{method:20} {len(losses)} sets: loss {statistics.mean(losses):.4g} (worst {max(losses):.4g}),"
            f" {statistics.mean(seconds):.1f} CPU s (worst {max(seconds):.1f}); {len(made.facts):,} facts in the last",
            flush=True,
        )


if __name__ == "__main__":
    main()
