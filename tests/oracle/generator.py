"""Seeded random programs and goals, small enough to enumerate."""

import itertools
import random

from tests.oracle.syntax import INF, Atom, Check, Not, Program, Rule, is_variable
from tests.oracle.worlds import TooManyWorldsError, Worlds

ENTITIES = ("a", "b", "c")
ARITY = {"e": 2, "f": 2, "u": 1, "s": 1, "p": 2, "q": 1, "r": 2, "v": 1, "w": 1}
STORED, LAYERS = ("e", "f", "u", "s"), (("p", "q"), ("r", "v"), ("w",))
# The comparisons of two intervals, in plp's syntax and in Python's.
INTERVAL_CHECKS = (
    ("B1 < B2", "B1 < B2"),
    ("E1 >= B2", "E1 >= B2"),
    ("known(E1)", "known(E1)"),
    ("precedes([B1, E1], [B2, E2])", "E1 < B2"),
    ("overlaps([B1, E1], [B2, E2])", "B1 < B2 < E1 + 1 < E2 + 1"),
    ("intersects([B1, E1], [B2, E2])", "max(B1, B2) <= min(E1, E2)"),
)
ARITHMETIC_CHECKS = (
    ("before([B1, E1], [B2, E2])", "E1 + 1 < B2"),
    ("B2 < B1 + 2", "B2 < B1 + 2"),
    ("E1 - B2 >= 2", "E1 - B2 >= 2"),
)


class Generator:
    """Without `dated` there is no time; without `arithmetic` only the order of times matters."""

    def __init__(self, seed, *, dated=True, arithmetic=True, negation=True, conditions=True):
        self.random = random.Random(seed)
        self.dated, self.arithmetic, self.negation, self.conditions = dated, arithmetic, negation, conditions
        self._blanks = itertools.count()

    def program(self, per_binding=False):
        """A program and its worlds."""
        while True:
            try:
                program = self._program()
                return program, Worlds(program, per_binding)
            except TooManyWorldsError:
                continue

    def goal(self):
        """Its alternatives, and its columns."""
        while True:
            relations = [*STORED, *self.defined, *self.defined]
            branches = [self._body(relations, relations)]
            if self._chance(0.25):
                branches.append(self._body(relations, relations))
            columns = [_bound(branch) for branch in branches]
            if all(set(names) == set(columns[0]) for names in columns):
                return tuple(branches), columns[0]

    def _chance(self, probability):
        return self.random.random() < probability

    def _probability(self, certain):
        return 1 if self._chance(certain) else self.random.choice([0.1, 0.25, 0.4, 0.55, 0.7, 0.9])

    def _program(self):
        pick = self.random.choice
        self.temporal = {"e", "f", "u"} if self.dated else set()
        self.pointwise, self.defined = set(), []
        program = Program(temporal=self.temporal)
        for relation in (*STORED, *(pick(["e", "e", "f", "u"]) for _ in range(self.random.randint(2, 5)))):
            program.facts.append(self._fact(relation))
        if self._chance(0.15):
            program.facts.append(pick(program.facts))
        for layer in LAYERS[: self.random.randint(1, 3)]:
            program.strata.append(self._stratum(layer))
        known = [*STORED, *self.defined]
        if self.conditions and self._chance(0.5):
            for _ in range(self.random.randint(1, 2)):
                program.constraints.append(Rule((), (self._constraint(known),), self._probability(0.4)))
        if self.conditions and self._chance(0.35):
            program.evidence = [self._evidence(known) for _ in range(self.random.randint(1, 2))]
        return program

    def _fact(self, relation):
        args = tuple(self.random.choices(ENTITIES, [3, 2, 1], k=ARITY[relation]))
        begin = self.random.randint(0, 4)
        end = INF if self._chance(0.12) else self.random.randint(begin, min(begin + 3, 5))
        during = (-INF if self._chance(0.1) else begin, end) if relation in self.temporal else None
        return self._probability(0.25), Atom(relation, args, during)

    def _stratum(self, layer):
        """A relation of the layer is temporal, or not, from the start; rules that would change that are redrawn."""
        lower = [*STORED, *self.defined]
        self.temporal |= {relation for relation in layer if self.dated and self._chance(0.8)}
        self.pointwise |= set(layer) if self.negation else set()  # they may be, so no rule reads their intervals
        rules = [self._rule(relation, lower, lower, first=True) for relation in layer]
        rules += [
            self._rule(self.random.choice(layer), lower + 2 * list(layer), lower)
            for _ in range(self.random.randint(0, 2))
        ]
        bodies = [part for rule in rules for branch in rule.branches for part in branch]
        if not any(
            isinstance(part, Not) or getattr(part, "relation", None) in self.pointwise - set(layer) for part in bodies
        ):
            self.pointwise -= set(layer)
        self.defined += layer
        return rules

    def _rule(self, relation, positive, negative, first=False):
        while True:
            branches = [self._body(positive, negative)]
            if self._chance(0.12) and all(_is_plain(part) for part in branches[0]):
                branches.append(tuple(self._renamed(part, positive) for part in branches[0]))
            names = [name for name in _bound(branches[0]) if name in "XYZ"]
            varies = [self._varies(branch) for branch in branches]
            during = self._head_time(branches[0]) if relation in self.temporal else None
            if names and (during or all(varies) or not first if relation in self.temporal else not any(varies)):
                break
        if during and during[1] == "T":
            branches[0] += (Check("T is E1 + 1", "E1 + 1", "T"),)

        def head():
            return Atom(relation, tuple(self.random.choices(names, k=ARITY[relation])), during)

        heads = ((0.3, head()), (0.5, head())) if self._chance(0.1) else ((self._probability(0.45), head()),)
        return Rule(heads, tuple(branches))

    def _renamed(self, atom, relations):
        """Another relation in its place, with or without times like it, so that both alternatives have one key."""
        alike = [
            r
            for r in relations
            if ARITY[r] == len(atom.args) and (r in self.temporal) == (atom.relation in self.temporal)
        ]
        return Atom(self.random.choice(alike), atom.args)

    def _head_time(self, branch):
        bound = _bound(branch)
        options = [("B1", "E1"), *([("B1", "E2")] * ("E2" in bound)), *([("B1", "T")] * self.arithmetic)]
        return self.random.choice(options) if "B1" in bound else None

    def _varies(self, branch):
        atoms = [
            atom
            for part in branch
            for atom in (part.body if isinstance(part, Not) else [part])
            if isinstance(atom, Atom)
        ]
        untimed = any(isinstance(part, Atom) and part.untimed for part in branch)
        return untimed and any(atom.untimed and atom.relation in self.temporal for atom in atoms)

    def _atom(self, relations, names, **time):
        relation = self.random.choice(relations)

        def argument():
            roll = self.random.random()
            return (
                self.random.choice(names) if names and roll < 0.8 else f"_{next(self._blanks)}" if roll < 0.92 else "a"
            )

        return Atom(relation, tuple(argument() for _ in range(ARITY[relation])), **time)

    def _body(self, positive, negative):
        size = self.random.choice([1, 1, 2, 2, 3])
        with_intervals = [
            relation for relation in positive if relation in self.temporal - self.pointwise and relation in negative
        ]
        if self.dated and self._chance(0.25):
            body = [self._atom(with_intervals, "XY", during=("B1", "E1"))]
            if size > 1 and self._chance(0.6):
                body.append(self._atom(with_intervals, "XYZ", during=("B2", "E2")))
                body.append(Check(*self.random.choice(INTERVAL_CHECKS + ARITHMETIC_CHECKS * self.arithmetic)))
            elif size > 1:
                body.append(self._atom(positive, "XYZ", at="B1"))
        else:
            body = [self._atom(positive, ("XY", "XYZ", "YZ")[index]) for index in range(size)]
        names = [name for name in _bound(body) if name in "XYZ"]
        if len(names) > 1 and self._chance(0.2):
            body.append(Check(f"{names[0]} \\= {names[1]}", f"{names[0]} != {names[1]}"))
        while self.negation and self._chance(0.25):
            time = {"at": "B1"} if "B1" in _bound(body) and self._chance(0.5) else {}
            inner = [self._atom(negative, names, **time) for _ in range(self.random.choice([1, 1, 2]))]
            body.append(Not(tuple(inner)))
        self.random.shuffle(body)
        return tuple(body)

    def _constraint(self, relations):
        if self._chance(0.5):
            return self._body(relations, relations)
        relation = self.random.choice([name for name in relations if ARITY[name] == 2])
        return Atom(relation, ("X", "Y")), Atom(relation, ("X", "Z")), Check("Y \\= Z", "Y != Z")

    def _evidence(self, relations):
        time = {"at": self.random.randint(0, 5)} if self.dated and self.arithmetic and self._chance(0.4) else {}
        atom = self._atom(relations, (), **time)
        return (Not((atom,)),) if self._chance(0.4) else (atom,)


def _is_plain(part):
    """A `_` is a new variable each time that it is written, so alternatives cannot share one."""
    return isinstance(part, Atom) and part.untimed and not any(arg.startswith("_") for arg in part.args)


def _bound(branch):
    terms = (term for part in branch if isinstance(part, Atom) for term in (*part.args, *(part.during or ())))
    return list(dict.fromkeys(term for term in terms if is_variable(term) and not term.startswith("_")))
