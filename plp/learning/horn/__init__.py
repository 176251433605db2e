"""Closed Horn rules over interval facts."""

from coalesce.errors import InputError
from coalesce.facts import FactTable
from plp.learning.database import countable, database
from plp.learning.horn.counting import Counter
from plp.learning.horn.measures import Measures, rounded
from plp.learning.horn.shapes import SHAPES, Links, Shape
from rewriting.model import And, Atom, Const, Head, Rule, Var
from rewriting.printing import show_rule


def learn_horn(
    train: FactTable,
    *,
    ignore_time: bool = False,
    max_atoms: int = 2,
    confidence: str = "std",
    min_confidence: float = 0.0,
    min_pca_confidence: float = 0.1,
    min_head_coverage: float = 0.01,
    min_support: int = 2,
) -> list[Rule]:
    """Every rule that reaches the thresholds and is more confident than each shorter rule within it."""
    if max_atoms not in (1, 2, 3):
        raise InputError(f"--max-atoms is 1, 2 or 3, not {max_atoms!r}")
    min_standard = 0.0 if confidence == "pca" else min_confidence
    min_pca = max(min_pca_confidence, min_confidence if confidence == "pca" else 0.0)
    facts = countable(train, ignore_time=ignore_time)
    confidences: dict[tuple[int, tuple[str, ...], Links], float] = {}
    found = []
    with database(facts) as db:
        counter = Counter(db, facts)
        for shape in (shape for shape in SHAPES if len(shape.atoms) <= max_atoms):
            for head, links, measures in counter.rules(shape, min_support, min_head_coverage, min_standard, min_pca):
                own = confidences[head, shape.atoms, links] = measures.confidence(confidence)
                if all(own > confidences.get((head, *part), 0) for part in shape.parts(links)):
                    rule = _as_rule(facts.relations, head, shape, links, measures, own)
                    found.append(((facts.relations[head], -own, -measures.support, show_rule(rule)), rule))
    return [rule for _, rule in sorted(found, key=lambda entry: entry[0])]


def _as_rule(
    relations: tuple[str, ...], head: int, shape: Shape, links: Links, measures: Measures, confidence: float
) -> Rule:
    # Atoms on the same variables go by name, so that the order of the input's rows does not show.
    places = [shape.atoms.index(variables) for variables in shape.atoms]
    atoms = sorted((place, relations[link // 2], link % 2) for place, link in zip(places, links, strict=True))
    body = tuple(
        Atom(relation, tuple(map(Var, shape.atoms[place][:: -1 if backwards else 1])))
        for place, relation, backwards in atoms
    )
    conclusion = Head(Atom(relations[head], (Var("X"), Var("Y"))), Const(rounded(confidence)))
    return Rule((conclusion,), body[0] if len(body) == 1 else And(body), notes=measures.notes())
