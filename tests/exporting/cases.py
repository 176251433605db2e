"""Seeded random knowledge bases and questions, with names that are hard to write down."""

import random
from dataclasses import dataclass

import pandas as pd

import plp

ENTITIES = [
    "plain", "Upper Case", "it's", "''", 'say "hi"', "back\\slash", "ends\\", "100%", "%41", "% comment", "/* open",
    "two\nlines", "tab\there", "Zoë", "東京", "😀", "007", "1991", "-5", "2.5", "1e5", "1e999", "inf", "now", "none",
    "1984-10", "is", "mod", "not", "_", "X", "[]", "[a, b]", "a). b(", ":-", "-", "+", ",", ".", "\\+", "true", "NA",
    "a b", "a_b", "A_b", "$x", "#1", "x\u2028y",
]  # fmt: skip
RELATIONS = [
    "plain", "P54", "length", "call", "sort", "succ", "write", "error", "evidence", "query", "findall", "between",
    "possible", "known", "is", "mod", "not", "+", "-", "=", "<", ",", ";", ":-", "\\+", ".", "::", "has space", "it's",
    "back\\slash", "100%", "%41", "two\nlines", "größe", "東", "007", "12", "_under", "answer", "holds", "violation",
    "least", "enforced1", "choice1", "within", "add_months", "true", "false", "fail", "consult", "use_module", "max",
    "before", "member", "a). b(", "at",
]  # fmt: skip
VARIABLES = ["X", "Y", "Z", "B", "E", "B1", "E1", "B2", "Atoms", "Shifted", "Begin", "K1", "Äpfel", "Ω", "V", "X_", "T"]
TIMES = {
    "year": ["-44", "1983", "1984", "1985", "1987", "1990"],
    "month": ["1899-12", "1984-01", "1984-02", "1984-12", "1985-01", "1986-02"],
    "day": ["1899-12-31", "1969-12-31", "1984-01-31", "1984-02-29", "1984-03-01", "1985-02-28"],
}
DURATIONS = {"year": ["1y", "3y", "2"], "month": ["1y", "1m", "11m"], "day": ["1y", "1m", "30d"]}

# p, q and s are in the table, s without dates. Each entry defines h, and each of SECOND_RULES defines g or forbids.
FIRST_RULES = [
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}).",
    "{P}{h}({X}, {Z}) :- {p}({X}, {Y}), {q}({Y}, {Z}).",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}), {s}({X}, _).",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}) ; {q}({Y}, {X}).",
    "{P}{h}({X}, {a}) :- {p}({X}, {Y}), {Y} \\= {b}.",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}), \\+ {q}({X}, {Y}).",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}), \\+ {q}({Y}, _).",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}), \\+ ({q}({X}, {Z}), {Z} \\= {Y}).",
    "{P}{h}({X}, {Y}) :- {s}({X}, {Y}), \\+ {p}({X}, _).",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}), \\+ {s}({X}, {Y}).",
    "{P}{h}({X}, {Y})@[{S}, {T} + {d}] :- {p}({X}, {Y})@[{S}, {T}].",
    "{P}{h}({X}, {Y})@[{S} - {d}, {S}] :- {p}({X}, {Y})@[{S}, _], known({S}).",
    "{P}{h}({X}, {Y})@[{S}, {T}] :- {p}({X}, {Y})@[{S}, {T}], {T} > {S} + {d}.",
    "{P}{h}({X}, {Y})@[{S}, {T}] :- {p}({X}, {Y})@[{S}, {T}], {S} >= {t}.",
    "{P}{h}({X}, {Y})@{S} :- {p}({X}, {Y})@{S}, {q}(_, _)@{T}, precedes({S}, {T}).",
    "{P}{h}({X}, {Y})@[{T}, {T}] :- {p}({X}, _)@[{T}, _], known({T}), {q}(_, {Y}) at {T}.",
    "{P}{h}({X}, {Y})@[{t}, inf] :- {p}({X}, {Y}) at {t}.",
    "0.3 :: {h}({X}, {Y}) ; 0.6 :: {h}({Y}, {X}) :- {p}({X}, {Y}).",
    "{h}({X}, {Y}) :- {p}({X}, {Y}).\n{P}{h}({X}, {Z}) :- {h}({X}, {Y}), {q}({Y}, {Z}).",
    "{h}({X}, {Y}) :- {p}({X}, {Y}).\n{P}{h}({X}, {Z}) :- {h}({X}, {Y}), {s}({Y}, {Z}), \\+ {q}({Z}, {Z}).",
    "{Z} :: {h}({X}, {Y}) :- {p}({X}, {Y}), {Z} is 1 / 4.",
    "{P}{h}({X}, {Y}) :- {p}({X}, {Y}).\n0.25 :: {h}({a}, {b})@[{t}, now].",
]
SECOND_RULES = [
    "{P}{g}({X}) :- {h}({X}, _).",
    "{P}{g}({X}) :- {h}({X}, {Y}), {q}({Y}, _).",
    "{P}{g}({X}) :- {q}({X}, _), \\+ {h}({X}, _).",
    "{P}{g}({X}) :- {h}({X}, _) at {t}.",
    "{P}{g}({X}) :- {h}(_, {X}).\n0.5 :: {g}({a}).",
]
CONSTRAINTS = [
    "0.9 :: false :- {p}({X}, {Y}), {p}({X}, {Z}), {Y} \\= {Z}.",
    "0.6 :: false :- {h}({X}, {Y}), {q}({X}, {Y}).",
    "0.7 :: false :- {p}({X}, _), \\+ {q}({X}, _).",
    "false :- {p}({X}, _)@{S}, {q}({X}, _)@{T}, before({S}, {T}).",
    "0.8 :: false :- {p}({X}, _)@[{S}, _], {q}({X}, _)@[{T}, _], known({T}), {T} < {S} + {d}.",
]
GOALS = [
    "{h}({X}, {Y})",
    "{h}({X}, {Y})",
    "{h}({a}, {Y})",
    "{h}({X}, _)",
    "{h}({a}, {b})",
    "{g}({X})",
    "{h}({X}, {Y}), {q}({Y}, _)",
    "{h}({X}, _) ; {q}(_, {X})",
    "{p}({X}, {Y}), \\+ {h}({X}, {Y})",
    "{p}({X}, {Y}, {S}, {T})",
    "{p}({X}, _)@{S}",
    "{h}({X}, {Y}) at {t}",
]
EVIDENCE = ["{p}({a}, _)", "\\+ {q}({a}, {b})", "\\+ {h}({a}, {b}) at {t}", "{g}({a}) ; {q}(_, _)", "{p}(_, _) at {t}"]


def quoted(name):
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


def constant(name):
    return name if name in ("1991", "-5", "2.5") else quoted(name)


@dataclass(frozen=True)
class Case:
    unit: str
    facts: pd.DataFrame
    rules: str
    goal: str
    options: dict  # keywords of both `query` and `export`

    def knowledge_base(self):
        return plp.KnowledgeBase(self.facts, plp.parse_rules(self.rules), granularity=self.unit)

    @property
    def goal_options(self):
        """Those that an exported file does not hold, when it is asked a goal."""
        return {name: value for name, value in self.options.items() if name not in ("evidence", "rule_choice", "depth")}

    def __str__(self):
        return f"{self.facts.to_csv(index=False)}\n{self.rules}\n{self.goal}\n{self.options}"


def random_case(seed):
    """The seed, modulo the number of FIRST_RULES, picks the first rule."""
    rng = random.Random(seed)
    unit = rng.choice(list(TIMES))
    entities, relations = rng.sample(ENTITIES, 2), rng.sample(RELATIONS, 5)
    words = dict(zip("pqshg", map(quoted, relations), strict=True))
    words |= dict(zip("XYZST", rng.sample(VARIABLES, 5), strict=True))

    def filled(templates):
        a, b = (constant(rng.choice(entities)) for _ in range(2))
        chance = rng.choice(["", "0.5 :: ", "0.85 :: "])
        time, duration = rng.choice(TIMES[unit][1:]), rng.choice(DURATIONS[unit])
        return rng.choice(templates).format(**words, a=a, b=b, P=chance, t=time, d=duration)

    rules = [
        filled([FIRST_RULES[seed % len(FIRST_RULES)]]),
        filled(SECOND_RULES),
        *([filled(CONSTRAINTS)] if rng.random() < 0.4 else []),
    ]
    options = {"rule_choice": rng.choice(["instance", "binding"]), **_time_option(rng, unit)}
    if rng.random() < 0.3:
        options["evidence"] = filled(EVIDENCE)
    goal, extra = filled(GOALS), rng.random()
    if extra < 0.1:
        goal, options["self_join"] = filled(GOALS[:5]), True
    elif extra < 0.25:
        options["depth"] = rng.randrange(3)
    return Case(unit, _facts(rng, unit, entities, relations), "\n".join(rules), goal, options)


def _time_option(rng, unit):
    window = tuple(TIMES[unit][index] for index in sorted(rng.choices(range(6), k=2)))
    window = rng.choice([window, window, window, ("1984", "1985"), (window[0], "now")])
    return rng.choice([{}, {"at": window[0]}, {"throughout": window}, {"sometime": window}])


def _facts(rng, unit, entities, relations):
    rows = []
    for relation in (*[relations[0]] * 3, *[relations[1]] * 3, relations[2], relations[2]):
        begin, end = (TIMES[unit][index] for index in sorted(rng.choices(range(6), k=2)))
        begin, end = rng.choice([(begin, end), (begin, end), (begin, ""), ("", end)])
        times = ("", "") if relation == relations[2] else (begin, end)
        rows.append((rng.choice(entities), relation, rng.choice(entities), *times, rng.choice([0.3, 0.6, 0.9])))
    return pd.DataFrame(rows, columns=["subject", "relation", "object", "begin", "end", "probability"])
