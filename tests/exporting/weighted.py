"""The exported PSL and Markov logic files, read by what the docs say and with none of the exporter's code."""

import itertools
import math
import re
from pathlib import Path
from urllib.parse import unquote

_LITERAL = re.compile(r'(!?)(\w+)\(((?:"[^"]*"|[^()"])*)\)')
_ARGUMENT = re.compile(r'"[^"]*"|\w+')
_UNEQUAL = re.compile(r'("[^"]*"|\w+) !?= ("[^"]*"|\w+)')


def _literals(text):
    return [(not sign, name, tuple(_ARGUMENT.findall(args))) for sign, name, args in _LITERAL.findall(text)]


def _lines(path):
    return [line for line in Path(path).read_text().splitlines() if line and not line.startswith("//")]


def _plain(atom):
    return (atom[0], *(unquote(argument.strip('"')) for argument in atom[1]))


def mln_marginals(stem):
    """Of the query atoms, by enumerating worlds. An open relation ranges over the atoms of its `possible_` table."""
    chances = {}
    for line in _lines(f"{stem}.db"):
        ((_, name, args),) = _literals(line)
        chances[name, args] = float(line.split()[0]) if line[0].isdigit() else 1.0
    for name, args in [atom for atom in chances if atom[0].startswith("possible_")]:
        chances.setdefault((name.removeprefix("possible_"), args), 0.5)
    formulas = [line for line in _lines(f"{stem}.mln") if not re.fullmatch(r"\*?\w+\([a-z, ]+\)", line)]
    clauses = [clause for line in formulas for clause in _ground_clauses(line, chances)]
    free = [atom for atom, chance in chances.items() if chance < 1]
    queries = [_literals(line)[0][1:] for line in _lines(f"{stem}.query.db")]
    total, marginals = 0, dict.fromkeys(queries, 0)
    for values in itertools.product((False, True), repeat=len(free)):
        world = dict.fromkeys(chances, True) | dict(zip(free, values, strict=True))
        weight = math.prod(chances[atom] if world[atom] else 1 - chances[atom] for atom in free)
        weight *= math.exp(-sum(w for w, clause in clauses if all(world.get(a, False) != sign for sign, a in clause)))
        total += weight
        for atom in queries:
            marginals[atom] += weight * world[atom]
    return {_plain(atom): weight / total for atom, weight in marginals.items()}


def _ground_clauses(line, atoms):
    weight = math.inf if line.endswith(".") else float(line.split()[0])
    body, _, head = line.rpartition(" => ")
    literals = [(not sign, name, args) for sign, name, args in _literals(body)] + _literals(head)
    bindings = [{}]
    for _, name, args in (literal for literal in literals if not literal[0]):
        matches = ((dict(binding), values) for binding in bindings for other, values in atoms if other == name)
        bindings = [
            binding
            for binding, values in matches
            if all((binding.setdefault(a, v) if a[0].islower() else a) == v for a, v in zip(args, values, strict=True))
        ]
    for binding in bindings:
        if all(binding.get(left, left) != binding.get(right, right) for left, right in _UNEQUAL.findall(line)):
            yield weight, [(sign, (name, tuple(binding.get(a, a) for a in args))) for sign, name, args in literals]
