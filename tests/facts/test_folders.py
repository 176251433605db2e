import pytest

from coalesce.errors import InputError, Notice
from coalesce.timeline import Timeline
from tests.facts.helpers import load, rows_of
from translators.facts.folders import is_benchmark_folder, read_splits
from translators.options import ReadOptions

EVENTS = {
    "entity2id.txt": "Iran\t1\nCitizen (Nigeria)\t0\nNA\t2\nUnused, as yet\t3\n",
    "relation2id.txt": "Consult\t0\nArrest, detain\t1\n",
    "train.txt": "0\t1\t1\t0\t-1\r\n1\t0\t0\t24\t-1\r\n",
    "valid.txt": "1\t0\t2\t48\t-1\n",
    "test.txt": "2\t0\t0\t240\t-1\n",
}


@pytest.fixture
def folder(saved):
    def save(**changes):
        files = EVENTS | {name.replace("_", "."): content for name, content in changes.items()}
        return [saved(content, name) for name, content in files.items() if content is not None][-1].parent

    return save


def test_hours_become_days_and_the_splits_share_their_codes(folder):
    splits = read_splits(folder(), ReadOptions())
    assert rows_of(splits.train)[0] == ("Citizen (Nigeria)", "Arrest, detain", "Iran", 0, 0, 1)
    assert rows_of(splits.test) == [("NA", "Consult", "Citizen (Nigeria)", 10, 10, 1)]
    for table in (splits.train, splits.valid, splits.test):
        assert table.entities.to_pylist() == ["Citizen (Nigeria)", "Iran", "NA", "Unused, as yet"]
        assert table.relations == ("Consult", "Arrest, detain")
        assert (table.timeline, table.extras) == (Timeline("day", calendar=False), None)


def test_reading_a_folder_gives_all_splits(folder):
    result = load(folder())
    assert (result.times, result.warnings) == ([(0, 0), (1, 1), (2, 2), (10, 10)], [])
    assert str(result.facts.place(2)).endswith("valid.txt:1")


def test_hours_can_be_kept(folder):
    assert load(folder(), time_format="ticks").times[-1] == (240, 240)


def test_years_that_divide_by_24_are_not_hours(folder):
    path = folder(train_txt="0\t0\t1\t1992\n0\t0\t1\t2016\n", valid_txt=None, test_txt=None)
    splits = read_splits(path, ReadOptions())
    assert (splits.train.begin.tolist(), splits.valid, splits.test) == ([1992, 2016], None, None)


def test_intervals_share_the_finest_timeline(folder):
    path = folder(
        entity2id_txt="2\n<a>\t0\t1913-##-##\t####-##-##\n<b>\t1\t1913-##-##\t####-##-##\n",
        train_txt="0\t0\t1\t1952-##-##\t####-##-##\n",
        valid_txt="",
        test_txt="1\t0\t0\t1986-05-##\t1990-##-##\n",
    )
    splits = read_splits(path, ReadOptions())
    assert rows_of(splits.train) == [("a", "Consult", "b", "1952-01", None, 1)]
    assert (len(splits.valid), splits.test.place(0).file) == (0, str(path / "test.txt"))


@pytest.mark.parametrize(
    "id_map", [{"entities_dict": "0\tx\n1\ty\n2\tz\n"}, {"entity2id_json": '{"x": 0, "y": 1, "z": 2}'}]
)
def test_other_id_maps(folder, id_map):
    assert load(folder(entity2id_txt=None, **id_map)).rows[0][:3] == ("x", "Arrest, detain", "y")


def test_splits_that_hold_names(folder):
    assert load(folder(train_txt="Iran\tConsult\tPeru\t0\n")).rows[0][:3] == ("Iran", "Consult", "Peru")


def test_an_unknown_id_is_a_malformed_row(folder):
    with pytest.warns(Notice, match=r"the object '9' is not in entity2id.txt \(test.txt:2\)"):
        splits = read_splits(folder(test_txt="2\t0\t0\t240\t-1\n2\t0\t9\t240\t-1\n"), ReadOptions())
    assert (len(splits.test), len(splits.test.malformed), splits.train.malformed) == (1, 1, ())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"train_txt": None}, "no train.txt"),
        ({"entity2id_txt": "a\t0\nb\t0\n"}, ":2: the id 0 is both 'a' and 'b'"),
        ({"entity2id_txt": "a\t0\nb\n"}, ":2: a line of an id map"),
    ],
)
def test_refusals(folder, changes, message):
    with pytest.raises(InputError, match=message):
        load(folder(**changes))


def test_a_split_read_alone_points_to_its_folder(folder):
    path = folder()
    assert is_benchmark_folder(path) and not is_benchmark_folder(path / "train.txt")
    assert "give the folder" in load(path / "train.txt").warnings[0]
