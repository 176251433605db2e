"""Short ways to put a question to plp in a test."""

import contextlib
import io
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import plp
from plp.cli.main import run

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
JORDAN = [EXAMPLES / "jordan/facts.csv", "-r", EXAMPLES / "jordan/rules.pl"]
SPLIT_CAREER = EXAMPLES / "jordan/split_career.csv"
PLP = [sys.executable, "-m", "plp"]


def knowledge(text, facts=None, **options):
    columns = ["subject", "relation", "object", "begin", "end", "probability"]
    table = None if facts is None else pd.DataFrame(facts, columns=columns, dtype=object)
    return plp.KnowledgeBase(table, plp.parse_rules(text), **options)


def rows(table):
    """Tuples that end in the probability, to twelve digits, with None for an open end."""
    table = table.drop(columns=["lower", "upper", "method"], errors="ignore").astype(object)
    cells = table.where(table.notna(), None).to_numpy().tolist()
    return [(*row[:-1], float(f"{row[-1]:.12g}")) for row in cells]


def ask(text, goal=None, **options):
    return rows(knowledge(text).query(goal, **options))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments):
    """The command line, in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run(list(map(str, arguments)))
    out.seek(0)
    return Outcome(status, out.read(), err.getvalue())


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT).stdout
