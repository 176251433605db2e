import pytest

import plp


def read(folder, name, text, **options):
    (folder / name).write_text(text)
    table = plp.KnowledgeBase(folder / name, **options).coalesce().iloc[:, 2:].astype(object)
    return sorted(table.where(table.notna(), None).to_numpy().tolist())


@pytest.mark.filterwarnings("error")
def test_a_column_that_only_fills_gaps_is_read(tmp_path):
    text = "subject,relation,object,start,end,date\na,r,b,1990,1995,\na,r,c,,,1992\n"
    assert read(tmp_path, "t.csv", text) == [["b", 1990, 1995, 1], ["c", 1992, 1992, 1]]
    lines = """{"subject": "a", "relation": "r", "object": "b", "begin": 1990, "end": 1995, "probability": 0.5}
        {"subject": "a", "relation": "r", "object": "c", "time": 1992, "confidence": 0.2}"""
    assert read(tmp_path, "t.jsonl", lines) == [["b", 1990, 1995, 0.5], ["c", 1992, 1992, 0.2]]


def test_one_that_may_be_a_note_is_told(tmp_path):
    text = "subject,relation,object,start,end,date\na,r,b,1990,1995,2020\na,r,c,,,2020\n"
    with pytest.warns(plp.Notice, match="date.* is not used, but is the only time of 1 row"):
        assert read(tmp_path, "t.csv", text) == [["b", 1990, 1995, 1], ["c", None, None, 1]]


def test_a_column_of_intervals_is_told(tmp_path):
    with pytest.warns(plp.Notice, match="interval.* is not used"):
        read(tmp_path, "t.csv", 'subject,relation,object,interval\na,r,b,"[1990, 1995]"\n')


def test_entity_attribute_value_is_a_header(tmp_path):
    assert read(tmp_path, "t.csv", "entity,attribute,value\na,r,b\n") == [["b", None, None, 1]]


def test_what_a_float_cannot_hold_is_told(tmp_path):
    with pytest.warns(plp.Notice, match="2 weights above 16"):
        weighted = read(tmp_path, "t.csv", "a,r,b,1,2,40\na,r,c,1,2,20\na,r,d,1,2,inf\n", log_odds=True)
    assert [row[-1] < 1 for row in weighted] == [True, True, False]
    with pytest.warns(plp.Notice, match="1e-400.* is too near to 0"):
        assert read(tmp_path, "t.csv", "a,r,b,1,2,1e-400\na,r,c,1,2,0.0e-5\n") == [["c", 1, 2, 0]]
    with pytest.raises(plp.InputError, match="1e-400 is too near to 0"):
        plp.parse_rules("1e-400 :: a.")


def test_a_numeral_with_leading_zeros_is_told_to_be_a_number():
    with pytest.warns(plp.Notice, match="007 is the number 7 here"):
        plp.parse_rules("agent(X) :- code(X, 007).")
