import json

import pytest

from coalesce.errors import InputError
from tests.facts.samples import ENTITY, STAR, WIKIDATA_JSON, WIKIDATA_TURTLE, YAGO15K


@pytest.mark.parametrize(
    "content",
    [WIKIDATA_TURTLE, WIKIDATA_JSON, json.dumps(ENTITY, indent=1), f"[\n{json.dumps(ENTITY)}\n]"],
    ids=["turtle", "api", "entity", "dump"],
)
def test_wikidata(facts, content):
    result = facts(content)
    assert result.rows == [
        ("Q1", "P54", "Q2", "1984-01-01", "1993-02-28", 1),
        ("Q1", "P39", "Q4", "-0043-03-13", "-0043-03-13", 1),  # the Ides of March, 44 BC
        ("Q1", "P39", "Q5", "1801-01-01", "1900-12-31", 1),
        ("Q1", "P39", "Q6", "1582-10-15", None, 1),
    ]
    [warning] = result.warnings
    assert "1 statement of deprecated rank and 1 statement with no value" in warning


def test_rdf_star(facts):
    result = facts(STAR, default_probability=0.5)
    assert result.rows == [
        ("mj", "playsFor", "bulls", 1984, 1993, 0.5),
        ("mj", "playsFor", "bulls", 1995, 1998, 0.5),
        ("mj", "won", "mvp", 1988, 1988, 0.9),
        ("AC/DC", "called", "<rock>", None, None, 0.5),
    ]
    assert "1 annotation of triples, such as reportedBy" in result.warnings[0]


def test_reification(facts):
    content = """PREFIX : <http://example.org/>
        PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
        [] a rdf:Statement ; rdf:subject :a ; rdf:predicate :r ; rdf:object :b ; :validFrom 1 ; :validTo 2 ."""
    assert facts(content).rows == [("a", "r", "b", 1, 2, 1)]


@pytest.mark.parametrize("graph", ["", "<http://x.org/g> "])
def test_iris_that_end_alike_stay_apart(facts, graph):
    result = facts(f"<http://x.org/a> <http://x.org/r#is> <http://y.org/a> {graph}.\n")
    assert result.rows == [("http://x.org/a", "is", "http://y.org/a", None, None, 1)]
    assert "keep their full names" in result.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (STAR + ":a :b .\n", ":10: this is not valid RDF"),
        (STAR + ":a :b " + "<<( :a :b " * 50_000 + ":c" + " )>>" * 50_000 + " .", "limit of 100"),
        ('{"entities": {"Q1": {"id": "Q1", "claims": {"P1": [{}]}}}}', "'mainsnak' is missing"),
    ],
    ids=["syntax", "nesting", "entity"],
)
def test_refusals(facts, content, message):
    with pytest.raises(InputError, match=message):
        facts(content)


def test_since_and_until_rows(facts):
    result = facts(YAGO15K + "<a>\t<r>\t<b>\t<occursNear>\t<c>\n")
    assert result.rows == [
        ("a", "playsFor", "b", 1997, 2005, 1),
        ("a", "playsFor", "b", 2008, None, 1),
        ("a", "knows", "c", None, None, 1),
        ("c", "playsFor", "b", None, 1990, 1),
    ]
    assert [row.place.line for row in result.facts.malformed] == [7]
