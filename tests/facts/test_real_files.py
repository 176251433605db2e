"""Counts on published data, each compared with one made from the raw lines."""

from collections import Counter
from pathlib import Path

import pytest

from tests.facts.helpers import load

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="needs the published data sets")


def cells(path, separator="\t"):
    return [line.split(separator) for line in path.read_text(encoding="utf-8").splitlines()]


@pytest.mark.parametrize("noise", [0, 10, 100])
def test_football(noise):
    path = DATA / "football" / f"noise-{noise}.csv"
    assert load(path).rows == [(s, r, o, int(b), int(e), float(p)) for s, r, o, b, e, p in cells(path, ",")]


@pytest.mark.parametrize("noise", [0, 10])
def test_weighted_wikidata(noise):
    path = DATA / "wikidata-noisy" / f"noise-{noise}.csv"

    def month(cell, unknown):
        return (int(cell[:5]), unknown) if cell[0] == "-" else (int(cell[:4]), int(cell[4:]) or unknown)

    sound = [line for line, row in enumerate(cells(path, ","), 1) if month(row[3], 1) <= month(row[4], 12)]
    assert load(path, log_odds=True, time_format="YYYYMM").facts.line.tolist() == sound


def test_wikidata12k():
    rows = cells(DATA / "wikidata12k" / "facts.tsv")
    years = [[None if cell[0] == "#" else int(cell[:-6]) for cell in row[3:]] for row in rows]
    assert load(DATA / "wikidata12k" / "facts.tsv").times == [(b, e) for b, e in years if None in (b, e) or b <= e]


def test_yago11k_is_the_same_by_names_and_by_ids():
    named, numbered = load(DATA / "yago11k" / "facts.tsv"), load(DATA / "yago11k" / "split")
    assert Counter(named.rows) == Counter(numbered.rows)
    causes = Counter("ends before" in row.cause for row in named.facts.malformed)
    assert (len(named.facts), causes) == (20_509 - 72, {True: 70, False: 2})


@pytest.mark.parametrize("name", ["icews14-tlogic", "icews14-regcn"])
def test_icews(name):
    rows = [row for split in ("train", "valid", "test") for row in cells(DATA / name / f"{split}.txt")]
    facts = load(DATA / name).facts
    read = zip(facts.subject.tolist(), facts.relation.tolist(), facts.object.tolist(), 24 * facts.end, strict=True)
    assert list(read) == [tuple(map(int, row[:4])) for row in rows]


def test_yago15k():
    facts = load(DATA / "rdf" / "yago15k.txt").facts
    assert len(facts) + len(facts.malformed) == len({tuple(row[:3]) for row in cells(DATA / "rdf" / "yago15k.txt")})


@pytest.mark.parametrize(("name", "unknown"), [("Q42.ttl", 0), ("Q8413.ttl", 1)])
def test_wikidata_turtle(name, unknown):
    text = (DATA / "rdf" / name).read_text(encoding="utf-8")
    assert len(load(DATA / "rdf" / name).facts) == text.count("NormalRank") + text.count("PreferredRank") - unknown


def test_wikidata_json():
    assert Counter(load(DATA / "rdf" / "Q42.json").rows) == Counter(load(DATA / "rdf" / "Q42.ttl").rows)
    text = (DATA / "rdf" / "wbgetentities.json").read_text(encoding="utf-8")
    assert len(load(DATA / "rdf" / "wbgetentities.json").facts) == text.count('"mainsnak"')
