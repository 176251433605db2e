"""The meaning of a program, by enumerating its worlds and its time points, straight from the definitions.

A truth value is an array with one axis for each random choice, so each of its cells is one world.
"""

import itertools

import numpy as np

from tests.oracle.syntax import INF, Atom, Check, Not, is_variable

# The facts' times lie well inside. The first and last point stand for all that come before and after.
POINTS = range(-3, 11)
TIMES = ("B", "E", "S", "T")  # the initials of time variables
MOST_WORLDS = 1 << 14


class TooManyWorldsError(Exception):
    pass


def _span(point):
    return -INF if point == POINTS[0] else point, INF if point == POINTS[-1] else point


def _any(truths):
    result = np.False_
    for truth in truths:
        result = result | truth
    return result


class Worlds:
    def __init__(self, program, per_binding=False):
        self.program, self.per_binding = program, per_binding
        self.weight = np.array(1.0)
        self.choices = {}
        self.atoms = {}  # relation -> (arguments, begin, end) -> truth
        self.after_negation = set()
        for number, (p, atom) in enumerate(program.facts):
            self._add(atom.relation, (atom.args, *(atom.during or (-INF, INF))), self._choose(("fact", number), [p], 0))
        for stratum in program.strata:
            self._find_negation(stratum)
            while any([self._apply(rule) for rule in stratum]):  # noqa: C419 (every rule runs in each round)
                pass
        allowed = ~_any(truth for rule in program.constraints for truth in self._violations(rule))
        for body in program.evidence:
            allowed = allowed & _any(truth for _, truth, _ in self._instances(body))
        self.allowed = allowed

    def probability(self, truth):
        """Given the constraints and the evidence."""
        return float((self.weight * (truth & self.allowed)).sum() / self.consistency())

    def consistency(self):
        return float((self.weight * self.allowed).sum())

    def varies(self, branches):
        return any(map(self._has_shared_time, branches))

    def answers(self, branches, columns):
        """For each binding of the columns, its truth at each time point."""
        found = {}
        for branch in branches:
            for binding, truth, (begin, end) in self._instances(branch):
                points = found.setdefault(tuple(binding[name] for name in columns), dict.fromkeys(POINTS, np.False_))
                for point in POINTS:
                    if begin <= point <= end:
                        points[point] = points[point] | truth
        return found

    def _choose(self, key, probabilities, outcome):
        if probabilities == [1]:
            return np.True_
        if key not in self.choices:
            chances = np.array([*probabilities, max(0.0, 1 - sum(probabilities))])
            shape = (len(chances),) + (1,) * self.weight.ndim
            self.choices[key] = np.arange(len(chances)).reshape(shape)
            self.weight = chances.reshape(shape) * self.weight
            if self.weight.size > MOST_WORLDS:
                raise TooManyWorldsError
        return self.choices[key] == outcome

    def _add(self, relation, key, truth):
        known = self.atoms.setdefault(relation, {})
        before = known.get(key, np.False_)
        grew = bool((truth & ~before).any())
        if grew:
            known[key] = before | truth
        return grew

    def _atoms_in(self, parts):
        for part in parts:
            if isinstance(part, Atom):
                yield part
            elif isinstance(part, Not):
                yield from self._atoms_in(part.body)

    def _depends_on_time(self, parts):
        return any(atom.untimed and atom.relation in self.program.temporal for atom in self._atoms_in(parts))

    def _has_shared_time(self, branch):
        return any(isinstance(part, Atom) and part.untimed for part in branch) and self._depends_on_time(branch)

    def _negates_over_time(self, branch):
        return self._has_shared_time(branch) and self._depends_on_time([p for p in branch if isinstance(p, Not)])

    def _follows_negation(self, rule):
        return any(
            self._negates_over_time(branch) or any(a.relation in self.after_negation for a in self._atoms_in(branch))
            for branch in rule.branches
        )

    def _find_negation(self, stratum):
        for rule in stratum * len(stratum):
            if self._follows_negation(rule):
                self.after_negation |= {head.relation for _, head in rule.heads}

    def _instances(self, branch, binding=None):
        """(binding, truth, shared interval). The binding includes the times of the atoms, under "times"."""
        binding = {**(binding or {}), "times": (), "atoms": ()}
        if self._negates_over_time(branch):
            for point in POINTS:
                for found, truth, _ in self._match(list(branch), binding, np.True_, (point, point), point):
                    yield found, truth, _span(point)
        else:
            yield from self._match(list(branch), binding, np.True_, (-INF, INF), None)

    def _match(self, parts, binding, truth, shared, point):
        if not parts:
            yield binding, truth, shared
            return
        part, *rest = sorted(
            parts, key=lambda p: [Atom, Check, Not].index(type(p)) + 0.5 * (getattr(p, "at", None) is not None)
        )
        if isinstance(part, Check):
            value = eval(part.python, {"known": np.isfinite}, binding)
            if part.gives or value:
                yield from self._match(
                    rest, {**binding, part.gives: value} if part.gives else binding, truth, shared, point
                )
        elif isinstance(part, Not):
            if point is None:
                inner = self._instances(part.body, binding)
            else:
                inner = self._match(list(part.body), binding, np.True_, (point, point), point)
            yield from self._match(rest, binding, truth & ~_any(holds for _, holds, _ in inner), shared, point)
        else:
            for (args, begin, end), holds in list(self.atoms.get(part.relation, {}).items()):
                bound = _unify(
                    (*part.args, *(part.during or ())), (*args, *((begin, end) if part.during else ())), binding
                )
                common = (max(shared[0], begin), min(shared[1], end)) if part.untimed else shared
                if bound is None or common[0] > common[1]:
                    continue
                if part.at is not None and not begin <= bound.get(part.at, part.at) <= end:
                    continue
                if part.relation in self.program.temporal:
                    bound["times"] += ((parts.index(part), len(parts), begin, end),) if point is None else ()
                bound["atoms"] += ((part.relation, args, begin, end),)
                yield from self._match(rest, bound, truth & holds, common, point)

    def _key(self, rule, binding):
        variables = {name: value for name, value in binding.items() if is_variable(name)}
        if self.per_binding or self._follows_negation(rule):
            return id(rule), frozenset(item for item in variables.items() if not item[0].lstrip("_").startswith(TIMES))
        return id(rule), frozenset(variables.items()), binding["times"]

    def _apply(self, rule):
        grew = False
        for branch in rule.branches:
            for binding, truth, shared in list(self._instances(branch)):
                for outcome, (_, head) in enumerate(rule.heads if truth.any() else ()):
                    begin, end = shared if head.relation in self.program.temporal else (-INF, INF)
                    if head.during:
                        begin, end = (binding.get(term, term) for term in head.during)
                    if begin <= end:
                        chosen = self._choose(self._key(rule, binding), [p for p, _ in rule.heads], outcome)
                        args = tuple(binding.get(arg, arg) for arg in head.args)
                        grew |= self._add(head.relation, (args, begin, end), truth & chosen)
        return grew

    def _violations(self, rule):
        timeless = self.per_binding or self._follows_negation(rule)
        for binding, truth, _ in itertools.chain(*map(self._instances, rule.branches)):
            if truth.any():
                atoms = frozenset(atom[:2] if timeless else atom for atom in binding["atoms"])
                yield truth & self._choose((id(rule), atoms), [rule.strength], 0)


def _unify(terms, values, binding):
    binding = dict(binding)
    for term, value in zip(terms, values, strict=True):
        if (binding.setdefault(term, value) if is_variable(term) else term) != value:
            return None
    return binding
