import zlib

import pytest

from coalesce.errors import InputError, Notice
from coalesce.timeline import Timeline
from rewriting.model import And, Const, DateText, When
from tests.rules.samples import shown
from translators.language.blocks import checksum
from translators.language.parser import parse_program


def block(*lines):
    return "\n".join([*lines, f"%! end {checksum(lines)}", ""])


def test_temporal():
    program = parse_program("%! temporal r/2, P54/2\na.\n  %! temporal 'a, \\'b/1'/0.  % why")
    assert program.temporal == {("r", 2), ("P54", 2), ("a, 'b/1", 0)}


def test_settings_hold_for_the_whole_file():
    program = parse_program("f(a). a :- b. query(a). evidence(b).\n%! timeline day\n%! rule-choice binding")
    assert program.timeline == Timeline("day", inferred=False)
    assert [clause.in_ticks for clause in program.rules + program.queries + program.evidence] == [True] * 4
    assert [rule.per_binding for rule in program.rules] == [True] * 2
    assert parse_program("%! timeline day ticks").timeline == Timeline("day", calendar=False, inferred=False)


def test_percent_encoded_names():
    program = parse_program("%! names percent-encoded\n'a%20b'('K%C3%B8ge').\n'%27'(X) :- r(X, 'a\\n%25').")
    assert shown(program) == ["'a b'('Køge').", "'\\''(X) :- r(X, 'a\\\\n%')."]


def test_other_comments_are_not_directives():
    text = "%! append(+A, -B) is det.\n%! source(X)\n/*\n%! timeline day\n*/ p('%! timeline week').\n% %! end"
    program = parse_program(text)
    assert (program.timeline, shown(program)) == (None, ["p('%! timeline week')."])


@pytest.mark.parametrize(
    "text",
    [
        "%! temporal", "%! temporal r", "%! temporal r/2 s/1", "%! timeline week", "%! timeline", "%! rule-choice x",
        "%! names latin", "%! end 12", "%! source", "%! timeline day\n%! timeline year",
        "%! names percent-encoded\np('%ff').", block("%! source p(f(x)).", "p."),
    ],
)  # fmt: skip
def test_malformed_directives(text):
    with pytest.raises(InputError, match=r"f\.pl:[12]:"):
        parse_program(text, "f.pl")


def test_the_checksum_ignores_white_space():
    assert checksum(["%! support", " a :-\tb.\r"]) == f"{zlib.crc32(b'%!supporta:-b.'):08x}"


EXPORT = (
    "%! timeline day\n%! names percent-encoded\nfirst('%41').\n"
    + block("%! support", "helper([]).")
    + block("%! source h('%41') :- b at 1990.  % support=2", "%! source-ticks g@7.", "h(1) :- b(1).")
    + block("%! source query((a, b), throughout(1984, 1990-10)).", "query(goal).")
    + "last.\n"
)


def test_untouched_blocks_give_their_sources():
    program = parse_program(EXPORT.replace("\n", " \r\n"))
    assert shown(program) == ["first('A').", "h('%41') :- b at 1990.", "g@[7, 7].", "last."]
    assert [rule.in_ticks for rule in program.rules] == [True, False, True, True]
    assert (program.rules[1].place.line, program.rules[1].notes) == (7, {"support": 2})
    (query,) = program.queries
    assert isinstance(query.body, And) and query.when == When("throughout", Const(1984), DateText("1990-10"))
    assert not program.foreign


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: [*lines[:6], "%! source other.", *lines[7:]],
        lambda lines: lines[:6] + lines[8:],
        lambda lines: lines[:9] + lines[10:],
    ],
    ids=["changed", "without sources", "without end"],
)
def test_an_edited_block_is_read_as_problog(edit):
    with pytest.warns(Notice, match="<rules>:[78]: 1 exported block changed"):
        program = parse_program("\n".join(edit(EXPORT.split("\n"))))
    assert shown(program) == ["first('A').", "h(1) :- b(1).", "last."]
    assert program.queries[0].when
