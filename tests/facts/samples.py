"""Small graphs in the formats that state times apart from their triples."""

import json

STAR = """\
@prefix : <http://example.org/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:mj :playsFor :bulls .
<< :mj :playsFor :bulls >> :startDate "1984"^^xsd:gYear .
<< :mj :playsFor :bulls >> :startDate "1995"^^xsd:gYear .
<< :mj :playsFor :bulls >> :endDate "1998"^^xsd:gYear .
<< :mj :playsFor :bulls >> :endDate "1993"^^xsd:gYear .
:mj :won :mvp {| :onDate 1988 ; :confidence 0.9 ; :reportedBy :nba |} .
<http://example.org/AC/DC> :called "<rock>"@en .
"""

YAGO15K = """\
<a>\t<playsFor>\t<b>\t<occursUntil>\t"2005-##-##"
<a>\t<knows>\t<c>
<a>\t<playsFor>\t<b>
<a>\t<playsFor>\t<b>\t<occursSince>\t"1997-##-##"
<a>\t<playsFor>\t<b>\t<occursSince>\t"2008-##-##"
<c>\t<playsFor>\t<b>\t<occursUntil>\t"1990-##-##"
"""

WIKIDATA_TURTLE = """\
@prefix wd: <http://www.wikidata.org/entity/> .
@prefix wdt: <http://www.wikidata.org/prop/direct/> .
@prefix p: <http://www.wikidata.org/prop/> .
@prefix ps: <http://www.wikidata.org/prop/statement/> .
@prefix pq: <http://www.wikidata.org/prop/qualifier/> .
@prefix pqv: <http://www.wikidata.org/prop/qualifier/value/> .
@prefix w: <http://wikiba.se/ontology#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
wd:Q1 wdt:P54 wd:Q2 ;
  p:P54 [ w:rank w:NormalRank ; ps:P54 wd:Q2 ; pq:P580 "1984-01-01T00:00:00Z"^^xsd:dateTime ;
          pqv:P580 [ w:timeValue "1984-01-01T00:00:00Z"^^xsd:dateTime ; w:timePrecision 9 ] ;
          pqv:P582 [ w:timeValue "1993-02-01T00:00:00Z"^^xsd:dateTime ; w:timePrecision 10 ] ] ,
        [ w:rank w:DeprecatedRank ; ps:P54 wd:Q3 ] ,
        [ w:rank w:NormalRank ; ps:P54 [] ] ;
  p:P39 [ w:rank w:PreferredRank ; ps:P39 wd:Q4 ; pq:P585 "-0043-03-13T00:00:00Z"^^xsd:dateTime ] ,
        [ w:rank w:NormalRank ; ps:P39 wd:Q5 ;
          pqv:P585 [ w:timeValue "1900-01-01T00:00:00Z"^^xsd:dateTime ; w:timePrecision 7 ] ] ,
        [ w:rank w:NormalRank ; ps:P39 wd:Q6 ; pq:P580 "1582-10-15T00:00:00Z"^^xsd:dateTime ; pq:P582 [] ] .
"""


def _snak(kind, value):
    return {"snaktype": "value", "datavalue": {"type": kind, "value": value}}


def _time(date, precision, calendar="Q1985727"):
    return [_snak("time", {"time": f"{date}T00:00:00Z", "precision": precision, "calendarmodel": calendar})]


def _claim(number, rank="normal", **qualifiers):
    snak = _snak("wikibase-entityid", {"entity-type": "item", "numeric-id": number})
    return {"mainsnak": snak if number else {"snaktype": "somevalue"}, "rank": rank, "qualifiers": qualifiers}


ENTITY = {
    "id": "Q1",
    "claims": {
        "P54": [
            _claim(2, P580=_time("+1984-00-00", 9), P582=_time("+1993-02-01", 10)),
            _claim(3, "deprecated"),
            _claim(0),
        ],
        "P39": [
            _claim(4, "preferred", P585=_time("-0044-03-15", 11, "Q1985786")),
            _claim(5, P585=_time("+1900-00-00", 7)),
            _claim(6, P580=_time("+1582-10-05", 11, "Q1985786"), P582=[{"snaktype": "somevalue"}]),
        ],
    },
}
WIKIDATA_JSON = json.dumps({"entities": {"Q0": {"id": "Q0", "missing": ""}, "Q1": ENTITY}})
