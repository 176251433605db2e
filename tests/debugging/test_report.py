"""The report, in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from plp.report import page
from tests.debugging.helpers import ONE_CLUB, debug

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --window-size=1300,900 --dump-dom"
)
HOSTILE = "</script><img src=x onerror=\"window.hacked=1\"><!-- /*SCRIPT*/ Zoë & 'co'"
# It uses the page as a reader would, and leaves what it saw in the title.
VISIT = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const set = (id, value) => { const control = document.getElementById(id); control.value = value;
  control.dispatchEvent(new Event("input", { bubbles: true })); return view(); };
const view = () => ({ range: all("#range")[0].textContent, titles: all("h2").map((h) => h.textContent) });
const seen = { first: view(), nodes: all("*").length, totals: all("dd").map((d) => d.textContent) };
all("#next")[0].click();
seen.second = view();
seen.search = set("search", "p19998 2003");
seen.bars = all(".row:not(.axis)").map((row) => { const box = row.querySelector(".bar").getBoundingClientRect();
  return [row.className, box.left, box.width]; });
seen.nothing = set("search", "nobody at all");
seen.hostile = set("search", "ZOE");
set("search", "");
seen.tolerated = set("kind", "tolerated");
seen.hacked = Boolean(window.hacked) || all("img").length > 0;
document.title = JSON.stringify(seen);
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_twenty_thousand_removals(tmp_path, no_workers):
    people = [HOSTILE, *(f"p{number}" for number in range(1, 20_000))]
    rows = [(who, "playsfor", *spell) for who in people for spell in (("x", 2000, 2003, 0.9), ("y", 2002, 2009, 0.6))]
    path, rules = tmp_path / "report.html", f"{ONE_CLUB} 0.6 :: false :- playsfor(X, _), coaches(X, _)."
    debug(rules, [*rows, ("p7", "coaches", "x", 2001, None, 0.9)], report=path)
    assert not re.search(r"https?://|<link|<script[^>]* src", path.read_text("utf-8"))
    path.write_text(path.read_text("utf-8").replace("</body>", VISIT + "</body>"), "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    seen = json.loads(html.unescape(re.search(r"<title>(.*?)</title>", dom)[1]))
    assert seen["totals"] == ["20,001", "20,000", "0", "0", "1"] and seen["nodes"] < 5000
    assert (seen["first"]["range"], seen["second"]["titles"][0]) == ("1 to 50 of 20,001", "p50")
    assert seen["search"]["titles"] == ["p19998"] and seen["nothing"]["range"] == "Nothing matches"
    assert seen["hostile"]["titles"] == [HOSTILE] and not seen["hacked"]
    assert seen["tolerated"]["titles"] == ["p7"]
    (removed, removed_left, removed_width), (kept, kept_left, kept_width) = seen["bars"]
    assert (removed, kept) == ("row removed", "row kept")
    assert [removed_width, removed_left - kept_left] == pytest.approx([2 * kept_width, kept_width / 2], abs=1)


def test_a_report_that_is_cut_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_ENTRIES", 1)
    debug("0.1 :: a. 0.6 :: b. 0.9 :: c. false :- b, c.", report=tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "This page leaves out 1 entry" in text and '"entries":[{"kind":"conflict"' in text
