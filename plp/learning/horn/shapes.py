"""Every shape of a closed, connected body of up to three atoms, for the head h(X, Y).

A shape leaves directions open: its atoms range over links, and link 2r + 1 is relation r read backwards.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from plp.learning.database import shared_time

Links = tuple[int, ...]


@dataclass(frozen=True)
class Shape:
    atoms: tuple[str, ...]  # two variables each; the first starts at X, and each joins an earlier one
    # Orders in which to match the atoms once X and Y are known, each under the column that estimates its cost.
    plans: tuple[tuple[str, tuple[int, ...]], ...]

    def joins(self, order: Sequence[int], bound: dict[str, str], timed: list[str], links: Sequence[str] = ()) -> str:
        """SQL that joins atom i as `a{i}`, at a time shared with the `timed` rows. Adds to `bound` and `timed`."""
        clauses = []
        for index in order:
            alias = f"a{index}"
            begin, end = shared_time(timed)
            conditions = [f"{alias}.b <= {end}", f"{alias}.e >= {begin}"]
            for variable, column in zip(self.atoms[index], (f"{alias}.s", f"{alias}.o"), strict=True):
                if bound.setdefault(variable, column) != column:
                    conditions.append(f"{column} = {bound[variable]}")
            if links:
                conditions.append(f"{alias}.r = {links[index]}")
            clauses.append(f"JOIN link {alias} ON {' AND '.join(conditions)}")
            timed.append(alias)
        return "\n".join(clauses)

    def canonical(self, head: str) -> str:
        """SQL that admits one order of atoms on the same variables, and no atom that is the head itself."""
        pairs = combinations(enumerate(self.atoms), 2)
        conditions = [f"a{i}.r < a{j}.r" for (i, first), (j, second) in pairs if first == second]
        conditions += [f"a{i}.r <> 2 * {head}" for i, atom in enumerate(self.atoms) if atom == "XY"]
        return " AND ".join(conditions) or "true"

    def parts(self, links: Links) -> Iterator[tuple[tuple[str, ...], Links]]:
        """The bodies that are left when some atoms are dropped."""
        for size in range(1, len(links)):
            for kept in combinations(range(len(links)), size):
                yield tuple(self.atoms[i] for i in kept), tuple(links[i] for i in kept)


SHAPES = (
    Shape(("XY",), (("one", (0,)),)),
    Shape(("XY", "XY"), (("one", (0, 1)),)),
    Shape(("XZ", "ZY"), (("near_x", (0, 1)), ("near_y", (1, 0)))),
    Shape(("XY", "XY", "XY"), (("one", (0, 1, 2)),)),
    Shape(("XY", "XZ", "ZY"), (("near_x", (0, 1, 2)), ("near_y", (0, 2, 1)))),
    Shape(("XY", "XZ", "XZ"), (("near_x", (0, 1, 2)),)),
    Shape(("XY", "YZ", "YZ"), (("near_y", (0, 1, 2)),)),
    Shape(("XZ", "XZ", "ZY"), (("near_x", (0, 1, 2)), ("near_y", (2, 0, 1)))),
    Shape(("XZ", "ZY", "ZY"), (("near_x", (0, 1, 2)), ("near_y", (1, 2, 0)))),
    Shape(("XZ", "ZW", "WY"), (("far_x", (0, 1, 2)), ("far_y", (2, 1, 0)), ("near_x * near_y", (0, 2, 1)))),
)
