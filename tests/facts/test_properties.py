"""Seeded round trips with hostile names, and fuzzing."""

import contextlib
import csv
import io
import os
import random

import pytest

from coalesce.errors import Error
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST, UNITS, Timeline
from tests.facts import samples
from tests.facts.helpers import HEADER, load, rows_of
from translators.options import ReadOptions
from translators.output import write_table
from translators.reading import read

ROUNDS = int(os.environ.get("PLP_FUZZ_ROUNDS", "1"))
PIECES = [
    *' \t\n\r,,;|""\'\\<>#%=@{}[]()\x00\x1a\x1b\x85\u00a0\u2028\u200b\ufeff\uffffé東😀',
    *("\r\n", "e\u0301", "NA", "null", "007", "1991", "2.50", "1e5", "now", "1984-10-26", "# ", "=1+1", "_x000D_"),
    *("a :- b.", "0.5::f.", "subject", "'; DROP TABLE facts; --", "\toccursSince\t1", '"head_rel":', "x005F_", "sep=;"),
]


def hostile_name(rng):
    return "".join(rng.choices(PIECES, k=rng.choice([0, 1, 1, 2, 3, 6])))


def hostile_facts(rng):
    size = rng.randint(1, 12)
    names = [[hostile_name(rng) for _ in range(size)] for _ in range(3)]
    begin = [rng.randint(-800_000, 30_000) for _ in range(size)]
    end = [tick + rng.choice([0, 1, 400]) for tick in begin]
    for row in range(1, size):
        begin[row], end[row] = rng.choice([begin[row], PAST]), rng.choice([end[row], FUTURE])
    probability = [rng.choice([0.0, 1.0, 1e-300, 5e-324, rng.random()]) for _ in range(size)]
    return FactTable.from_names(*names, begin, end, probability, Timeline(rng.choice(UNITS)))


@pytest.mark.parametrize("extension", ["csv", "tsv", "json", "jsonl", "parquet", "xlsx", "csv.gz"])
def test_what_we_write_reads_back_identically(tmp_path, extension):
    rng, path = random.Random(extension), tmp_path / f"facts.{extension}"
    for round_ in range(ROUNDS * (15 if extension == "xlsx" else 40)):
        facts = hostile_facts(rng)
        table = facts.to_arrow()
        write_table(table.to_pandas() if round_ % 2 else table, path)
        again = load(path, strict=True).facts
        assert (rows_of(again), again.timeline) == (rows_of(facts), facts.timeline)


@pytest.mark.parametrize("separator", ",;\t")
def test_we_read_what_the_csv_module_writes(facts, separator):
    rng = random.Random(separator)
    for _ in range(ROUNDS * 30):
        rows = [
            (f"a{hostile_name(rng)}z", "r", f"a{hostile_name(rng)}z", n, n + 1, 0.5) for n in range(rng.randint(1, 9))
        ]
        buffer = io.StringIO()
        writer = csv.writer(buffer, delimiter=separator, quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
        writer.writerows([HEADER.strip().split(","), *rows])
        assert facts(buffer.getvalue()).rows == rows


def test_a_name_cannot_pose_as_a_row(tmp_path):
    facts = FactTable.from_names(["a,r,b,1,2,1.0\nc"], ["r"], ["d"], [3], [4], [0.5])
    write_table(facts.to_arrow(), tmp_path / "facts.csv")
    assert load(tmp_path / "facts.csv").rows == rows_of(facts)


SEEDS = [
    HEADER + 'a,r,"b, c",1984-10-26,19##,0.5\nNA,r,007,26 Oct 1984,now,50%\nc,r,d,25/12/2000,,\n',
    "a\tr\tb\t198410\t199301\t0,5\nc\tr\td\t-04270\t-405-##-##\t1\n",
    "a r b 3\nc r d 4\n",
    '[{"subject": "a", "relation": "r", "object": 1, "time": "1984", "p": 0.5},\n["a", "r", "b"]]',
    '{"columns": ["s", "p", "o"], "data": [["a", "r", "b"]]}',
    samples.STAR,
    samples.YAGO15K,
    samples.WIKIDATA_TURTLE,
    samples.WIKIDATA_JSON,
]
INSERTS = [
    *PIECES,
    "9" * 15,
    "9" * 5000,
    "-",
    "1e999",
    "##",
    "²",
    "٣",
    "\\ud800",
    "null",
    "[]",
    "{}",
    "<<",
    "time",
    "00",
]
OPTIONS = [
    *[{}] * 8,
    *({"time_format": spelling} for spelling in ("YYYYMM", "DD/MM/YY", "unix", "ticks")),
    *({"from_": format} for format in ("csv", "tsv", "json", "rdf", "yago15k", "parquet", "xlsx")),
    *({"columns": columns} for columns in ("object,subject,relation", "end=4", "subject=a,object=b")),
    {"log_odds": True, "open_ends": "point"},
    {"encoding": "cp932"},
    {"strict": True},
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(data) + 1)
        insert = rng.choice([b"", rng.randbytes(1), *[rng.choice(INSERTS).encode()] * 4, data[at // 2 : at][:40]])
        data = data[:at] + insert + data[at + rng.choice([0, 0, 1, 4, 20, len(data)]) :]
    return data


@pytest.mark.filterwarnings("ignore::coalesce.errors.Notice", "error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_damaged_files_raise_only_our_error(saved, seed):
    rng, tables = random.Random(seed), []
    for _ in range(ROUNDS * 100):
        path = saved(mutated(SEEDS[seed].encode(), rng))
        with contextlib.suppress(Error):
            tables += read([path], ReadOptions(**rng.choice(OPTIONS))).tables
    assert tables
    for table in tables:
        assert len(table.to_arrow(with_extras=True)) == len(table.line)
        assert (table.begin <= table.end).all() and ((table.probability >= 0) & (table.probability <= 1)).all()
