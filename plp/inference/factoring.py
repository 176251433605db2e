"""Taking common factors out of disjunctions: `a & x | a & y` becomes `a & (x | y)`.

Mined rules often give an atom many parallel proofs from the same premise. Factored, their choices stand together,
so the variable tree keeps them together, and a fixpoint has one edge to follow instead of many.
"""

from collections import Counter

from plp.grounding.lineage import AND, OR
from plp.inference.shape import Gates
from rewriting.graphs import strong_components


def factored(gates: Gates) -> Gates:
    """The same variables and roots. Gates that are no longer used are left without children."""
    kinds, children = list(gates.kinds), [list(dict.fromkeys(own)) for own in gates.children]
    uses = Counter(literal >> 1 for own in (*children, gates.roots) for literal in own)
    components = strong_components(range(len(kinds)), lambda node: [child >> 1 for child in children[node]])
    cycle = {node: number for number, component in enumerate(components) for node in component}

    def add(kind: int, inputs: list[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        kinds.append(kind)
        children.append(inputs)
        uses[len(kinds) - 1] = 1
        return 2 * (len(kinds) - 1)

    pending = [(node, cycle[node]) for node, kind in enumerate(kinds) if kind == OR]
    while pending:
        node, own_cycle = pending.pop()
        terms = [c >> 1 for c in children[node] if not c & 1 and kinds[c >> 1] == AND and uses[c >> 1] == 1]
        counts = Counter(literal for term in terms for literal in children[term])
        groups: dict[int, list[int]] = {}
        for term in terms:
            # A premise on the same cycle comes first: what remains of the terms then leaves the cycle.
            best = max(children[term], key=lambda c: (counts[c] > 1, cycle.get(c >> 1) == own_cycle, counts[c], c))
            groups.setdefault(best, []).append(term)
        replaced, products = set(), []
        for factor, group in groups.items():
            if len(group) > 1 and all(len(children[term]) > 1 for term in group):
                rest = add(OR, [add(AND, [c for c in children[term] if c != factor]) for term in group])
                products.append(add(AND, [factor, rest]))
                pending.append((rest >> 1, own_cycle))
                for term in group:
                    replaced.add(2 * term)
                    children[term] = []
        children[node] = [child for child in children[node] if child not in replaced] + products
    return Gates(kinds, children, gates.roots)
