"""The measures of a Horn rule, as AMIE defines them, with pairs that must also agree in time."""

from dataclasses import dataclass
from typing import NamedTuple

from plp.learning.database import Database

CONFIDENCES = ("std", "pca")


class HeadRelation(NamedTuple):
    pairs: int
    by_subject: bool  # a subject has no more objects than an object has subjects


@dataclass(frozen=True, slots=True)
class Measures:
    body_support: int
    support: int
    pca_body_support: int
    head_pairs: int

    def confidence(self, kind: str) -> float:
        return self.support / max(self.pca_body_support if kind == "pca" else self.body_support, 1)

    def notes(self) -> dict[str, int | float | str]:
        return {
            "body_support": self.body_support,
            "support": self.support,
            "head_coverage": rounded(self.support / max(self.head_pairs, 1)),
            "std_confidence": rounded(self.confidence("std")),
            "pca_body_support": self.pca_body_support,
            "pca_confidence": rounded(self.confidence("pca")),
        }


def rounded(share: float) -> float:
    """Six digits, or all of them where a rule with exceptions would look certain."""
    short = float(f"{share:.6g}")
    return share if short == 1 else short


def head_relations(db: Database) -> dict[int, HeadRelation]:
    rows = db.execute(
        "SELECT r, count(*), count(DISTINCT s) >= count(DISTINCT o) FROM (SELECT DISTINCT r, s, o FROM fact) GROUP BY r"
    ).fetchall()
    return {relation: HeadRelation(pairs, by_subject) for relation, pairs, by_subject in rows}
