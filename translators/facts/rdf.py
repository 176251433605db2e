"""Turtle, N-Triples and their kin: Wikidata's statements, RDF-star, reification and plain triples."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from coalesce.errors import InputError, Place, counted, import_extra, notify
from translators.facts import wikidata
from translators.facts.building import Sheet, sheet_of
from translators.facts.layout import qualifier_role
from translators.facts.qualifiers import Qualifiers, Row, Triple

MAX_NESTING = 100

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_WIKIBASE = "http://wikiba.se/ontology#"
_COMMONS = re.compile(r"https?://commons\.wikimedia\.org/(?:wiki/Special:FilePath|data/main)/")
_BASE = "file:///"
_PARTS = (_RDF + "subject", _RDF + "predicate", _RDF + "object")
_DIRECTIVE = rb"@prefix\s+\S*:\s*<|@base\s*<|@version\s|(?i:prefix\s+\S*:\s*<|base\s+<)"
_IRI = rb"<\w+:[^\s<>]*>"
# A line of N-Triples ends in a full stop, which a row of IRIs in a table does not.
_TRIPLE = rb'(?:<<\(?[ \t]*)?(?:%b|_:\S+)\s*(?:%b|a\s)[^\r\n]*[\s>"][.;,][ \t]*(?:#|[\r\n]|\Z)' % (_IRI, _IRI)
_START = re.compile(rb"(?:\s|#[^\r\n]*+)*+(?:%b|%b)" % (_DIRECTIVE, _TRIPLE))
_QUOTING = re.compile(
    rb'''(<<|>>)|<[^\s<>]*+>|"""(?:[^\\]|\\.)*?"""|\'\'\'(?:[^\\]|\\.)*?\'\'\'|"(?:[^"\\\n]|\\.)*+"?|'(?:[^'\\\n]|\\.)*+'?|#[^\r\n]*|\\.''',
    re.DOTALL,
)

# Each node's properties, by IRI. A list keeps the order of the file.
Graph = dict[Any, dict[str, list[Any]]]


def is_rdf(head: bytes) -> bool:
    return _START.match(head) is not None


def read_rdf(data: bytes, name: str) -> Sheet:
    graph, prefixes = _parse(data, name)
    if any(_WIKIBASE + "rank" in properties for properties in graph.values()):
        return wikidata.statement_sheet(_statements(graph), name)
    rows = list(_rows(graph, _Names(graph, prefixes, name), name))
    return sheet_of(name, rows, [0] * len(rows), {})


def _parse(data: bytes, name: str) -> tuple[Graph, list[str]]:
    oxigraph = import_extra("pyoxigraph", "rdf", "Reading RDF")
    _check_nesting(data, name)
    errors = []
    for syntax in (oxigraph.RdfFormat.TRIG, oxigraph.RdfFormat.N_QUADS):  # TriG includes Turtle and N-Triples
        graph: Graph = defaultdict(lambda: defaultdict(list))
        # Lenient, as real dumps hold IRIs and language tags that are not quite valid.
        parser = oxigraph.parse(data, syntax, base_iri=_BASE, lenient=True)
        try:
            for quad in parser:
                graph[quad.subject][quad.predicate.value].append(quad.object)
        except (SyntaxError, MemoryError, OSError) as error:
            errors.append(error)
        else:
            return dict(graph), list(parser.prefixes.values())
    furthest = max(errors, key=lambda error: getattr(error, "lineno", 0) or 0)
    cause = re.sub(r"^Parser error [^:]*: ", "", getattr(furthest, "msg", str(furthest)))
    raise InputError(f"this is not valid RDF: {cause[:200]}", Place(name, getattr(furthest, "lineno", 0) or 0))


def _check_nesting(data: bytes, name: str) -> None:
    """The parser would overflow its stack, and take the process with it."""
    depth = 0
    for token in _QUOTING.finditer(data) if data.count(b"<<") > MAX_NESTING else ():
        depth = max(0, depth + {b"<<": 1, b">>": -1}.get(token[1], 0))
        if depth > MAX_NESTING:
            place = Place(name, data.count(b"\n", 0, token.start()) + 1)
            raise InputError(f"quoted triples nest deeper than the limit of {MAX_NESTING}", place)


def _kind(term: Any) -> str:
    return type(term).__name__


def _local(iri: str) -> str:
    return re.split("[/#]", iri)[-1] or iri


def _statements(graph: Graph) -> Iterator[wikidata.Statement]:
    for entity, properties in graph.items():
        for iri, objects in properties.items():
            base, _, property_ = iri.rpartition("/")
            for node in dict.fromkeys(objects) if base.endswith("/prop") and _kind(entity) == "NamedNode" else ():
                said = graph.get(node, {})
                rank = [str(term) for term in said.get(_WIKIBASE + "rank", ())]
                values = _values(graph, said, f"{base}/statement/", property_)
                qualifiers = Qualifiers()
                for qualifier, role in wikidata.QUALIFIERS.items():
                    for time in _values(graph, said, f"{base}/qualifier/", qualifier):
                        qualifiers.add(role, time)
                if f"<{base}/novalue/P582>" in map(str, said.get(_RDF + "type", ())):
                    qualifiers.add("end", "now")
                deprecated = f"<{_WIKIBASE}DeprecatedRank>" in rank
                yield wikidata.Statement(
                    _local(entity.value), property_, next(iter(values), None), deprecated, qualifiers
                )


def _values(graph: Graph, said: dict[str, list[Any]], namespace: str, property_: str) -> list[str]:
    """A time's precision is on its full value, which some exports leave out."""
    nodes = [graph.get(node, {}) for node in said.get(f"{namespace}value/{property_}", ())]
    times = [(node.get(_WIKIBASE + "timeValue"), node.get(_WIKIBASE + "timePrecision")) for node in nodes]
    precise = [
        wikidata.time_text(_text(time[0]), int(_text(precision[0])))
        for time, precision in times
        if time and precision and re.fullmatch("[0-9]{1,2}", _text(precision[0]))
    ]
    known = [term for term in said.get(namespace + property_, ()) if _kind(term) != "BlankNode"]
    return precise or [_wikidata_value(term) for term in known if "/.well-known/genid/" not in str(term)]


def _text(term: Any) -> str:
    return str(getattr(term, "value", term))


def _wikidata_value(term: Any) -> str:
    text = _text(term)
    if _kind(term) == "Literal":
        kind = _local(term.datatype.value)
        return (
            wikidata.time_text(text, wikidata.DAY)
            if kind == "dateTime"
            else text.removeprefix("+" * (kind == "decimal"))
        )
    if commons := _COMMONS.match(text):
        return unquote(text[commons.end() :])
    return _local(text) if re.search(r"/entity/[A-Z]\d+(-[A-Z]\d+)?$", text) else text


class _Names:
    """An IRI is named by what follows its prefix, unless another IRI of the file would get the same name."""

    def __init__(self, graph: Graph, prefixes: list[str], file: str) -> None:
        self._prefixes = sorted({*prefixes, _BASE}, key=len, reverse=True)
        self._blanks: dict[Any, str] = {}
        self._file = file
        entities, relations = set(), set()
        for subject, properties in graph.items():
            for iri, objects in properties.items():
                for terms in [(subject, iri, term) if iri != _RDF + "reifies" else _unquoted(term) for term in objects]:
                    relations.add(terms[1])
                    entities |= {term.value for term in terms[::2] if _kind(term) == "NamedNode"}
        self._entities, self._relations = self._shortened(entities), self._shortened(relations)

    def _shortened(self, iris: set[str]) -> dict[str, str]:
        short = {iri: self._short(iri) for iri in iris}
        counts = Counter(short.values())
        if shared := sorted(name for name, count in counts.items() if count > 1):
            notify(f"IRIs that end alike, as in {shared[0]!r}, keep their full names", Place(self._file))
        return {iri: name if counts[name] == 1 else iri for iri, name in short.items()}

    def _short(self, iri: str) -> str:
        prefix = next((prefix for prefix in self._prefixes if iri.startswith(prefix) and iri != prefix), None)
        return iri[len(prefix) :] if prefix else _local(iri)

    def entity(self, term: Any) -> str:
        if _kind(term) == "BlankNode":  # the parser's own labels differ from run to run
            return self._blanks.setdefault(term, f"_:{os.path.basename(self._file)}#{len(self._blanks) + 1}")
        text = _text(term)
        return self._entities.get(text, text) if _kind(term) == "NamedNode" else text

    def triple(self, subject: Any, relation: str, object_: Any) -> Triple:
        names = self.entity(subject), self._relations.get(relation) or self._short(relation), self.entity(object_)
        return f"<{names[0]}>", f"<{names[1]}>", f"<{names[2]}>"  # so that a literal keeps brackets of its own


def _unquoted(triple: Any) -> tuple[Any, str, Any]:
    if _kind(triple) != "Triple":
        return triple, _RDF + "reifies", triple
    return triple.subject, triple.predicate.value, triple.object


def _described(properties: dict[str, list[Any]]) -> list[tuple[Any, str, Any]]:
    """The triples that a node stands for, by RDF-star or by classic reification."""
    if all(part in properties for part in _PARTS):
        subject, predicate, object_ = (properties[part][0] for part in _PARTS)
        return [(subject, _text(predicate), object_)]
    return [_unquoted(term) for term in properties.get(_RDF + "reifies", ()) if _kind(term) == "Triple"]


def _rows(graph: Graph, names: _Names, file: str) -> Iterator[Row]:
    # `<< s p o >> start 1977 . << s p o >> end 1978 .` are two nodes about one fact, so lone remarks are pooled.
    pooled: dict[Triple, Qualifiers] = defaultdict(Qualifiers)
    whole: dict[Triple, list[Qualifiers]] = defaultdict(list)
    unused: Counter[str] = Counter()
    for node, properties in graph.items():
        described = _described(properties)
        if not described:
            for iri, objects in properties.items():
                pooled.update(
                    {
                        triple: Qualifiers()
                        for term in objects
                        if (triple := names.triple(node, iri, term)) not in pooled
                    }
                )
            continue
        remarks = [
            (_local(iri), term) for iri, terms in properties.items() if not iri.startswith(_RDF) for term in terms
        ]
        known = [(role, _text(term)) for word, term in remarks if (role := qualifier_role(word))]
        unused.update(word for word, _ in remarks if not qualifier_role(word))
        for triple in (names.triple(*terms) for terms in described):
            said = pooled[triple]
            if len(known) > 1 and any(role != "probability" for role, _ in known):
                whole[triple].append(said := Qualifiers())
            for role, value in known:
                said.add(role, value)
    if unused:
        examples = ", ".join(word for word, _ in unused.most_common(3))
        notify(f"did not use {counted(unused.total(), 'annotation')} of triples, such as {examples}", Place(file))
    for triple, said in pooled.items():
        parts = whole.get(triple, [])
        for part in parts:
            part.probability = part.probability or said.probability
        if said.begin or said.end or said.time or not parts:
            parts = [*parts, said]
        yield from (row for part in parts for row in part.rows(triple))
