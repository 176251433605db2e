"""What a graph is asked to achieve, with names replaced by numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from coalesce.arrays import Floats, Ints
from plp.learning.scoring.plain import Edge, PlainRule


@dataclass(frozen=True)
class Target:
    rule: PlainRule
    body_support: int
    support: int


@dataclass(frozen=True)
class NumberedRule:
    """Atoms are rows of source, target and relation. A constant is a variable that is bound from the start."""

    head: Ints | None
    body: Ints
    constants: Ints  # for each variable its node, or -1
    differing: tuple[tuple[int, int], ...]

    def instances(self, atoms: Ints, nodes: Ints) -> Ints:
        """[instance, atom, column], from a row of nodes for each instance. Constants overrule those."""
        nodes = np.where(self.constants < 0, nodes, self.constants)
        return np.stack(np.broadcast_arrays(nodes[:, atoms[:, 0]], nodes[:, atoms[:, 1]], atoms[:, 2]), axis=2)


@dataclass(frozen=True)
class Problem:
    targets: Sequence[Target]
    forbidden: Sequence[PlainRule] = ()  # bodies that must never match

    @cached_property
    def relations(self) -> list[str]:
        return list(dict.fromkeys(edge[1] for edge in self._edges))

    @cached_property
    def constants(self) -> list[str]:
        return list(dict.fromkeys(node for edge in self._edges for node in edge[::2] if isinstance(node, str)))

    @cached_property
    def rules(self) -> list[NumberedRule]:
        """The targets' rules, then the forbidden bodies that could match at all."""
        possible = [
            rule
            for rule in self.forbidden
            if all(edge[1] in self.relations for edge in rule.body)
            and all(node in self.constants for edge in rule.body for node in edge[::2] if isinstance(node, str))
        ]
        return [self._numbered(rule) for rule in [target.rule for target in self.targets] + possible]

    @cached_property
    def wanted(self) -> Ints:
        """For each target, its body support and support."""
        return np.array([(target.body_support, target.support) for target in self.targets], np.int64).reshape(-1, 2)

    @property
    def size(self) -> int:
        """The number of edges if no rule shared any."""
        return sum(target.body_support * len(target.rule.body) + target.support for target in self.targets)

    def losses(self, counts: Ints) -> Floats:
        """For each target, the squared relative error of its body support plus the squared error of its confidence."""
        (body, support), (wanted_body, wanted_support) = counts.T, self.wanted.T
        result: Floats = (1 - body / wanted_body) ** 2 + (wanted_support / wanted_body - support / body.clip(1)) ** 2
        return result

    @cached_property
    def _edges(self) -> list[Edge]:
        return [edge for target in self.targets for edge in (*target.rule.body, target.rule.head) if edge]

    def _numbered(self, rule: PlainRule) -> NumberedRule:
        edges = [*rule.body, *([rule.head] if rule.head else [])]
        names = dict.fromkeys(node for edge in edges for node in edge[::2] if isinstance(node, str))
        nodes: list[Any] = [*range(len(rule.variables)), *names]
        atoms = np.array([(nodes.index(s), nodes.index(o), self.relations.index(r)) for s, r, o in edges], np.int64)
        constants = np.array([-1] * len(rule.variables) + [self.constants.index(name) for name in names], np.int64)
        return NumberedRule(atoms[-1] if rule.head else None, atoms[: len(rule.body)], constants, rule.differing)
