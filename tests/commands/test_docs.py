"""Every `sh` and `python` block of the manual runs, and a `text` block straight after one is what it prints."""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.asking import EXAMPLES, ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


def run_shell(script):
    """Plain `plp` commands run in this process, which saves a second each."""
    lines = [line for line in script.replace("\\\n", " ").splitlines() if line.strip() and not line.startswith("#")]
    if all(
        line.startswith("plp ") and not re.search(r"[|<>$*&;]", re.sub(r"\"[^\"$]*\"|'[^']*'", "", line))
        for line in lines
    ):
        outcomes = [command(*shlex.split(line, comments=True)[1:]) for line in lines]
        assert all(outcome.status == 0 for outcome in outcomes), (script, outcomes)
        return "".join(outcome.out for outcome in outcomes)
    python = shlex.quote(sys.executable)
    programs = (
        f'plp() {{ {python} -m plp "$@"; }}; problog() {{ {python} -m problog "$@"; }}; python() {{ {python} "$@"; }}\n'
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        ["bash", "-ec", programs + script], capture_output=True, text=True, env=environment, check=False
    )
    assert done.returncode == 0, (script, done.stderr)
    return done.stdout


def run_python(code, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, namespace)
    return printed.getvalue()


@pytest.mark.filterwarnings("ignore::plp.Notice")
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code, expected in BLOCK.findall(page.read_text()):
        printed = run_shell(code) if language == "sh" else run_python(code, namespace)
        if expected:
            assert [line.split() for line in printed.strip().splitlines()] == [
                line.split() for line in expected.strip().splitlines()
            ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []
