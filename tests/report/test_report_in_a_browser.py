"""The report's script and layout, in Chromium. The test is skipped where there is none."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from jtdvol.io.csvfile import read_csv

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
AWKWARD = "</SCRIPT><IMG/SRC=X/ONERROR=ALERT(1)>&'\"" + "W" * 20
# A frame gives the page its width, since a headless window cannot be as narrow as a phone.
HARNESS = """<!doctype html><meta charset="utf-8"><pre id="seen"></pre>
<iframe src="report.html" width="%d" height="800" onload="look(this.contentDocument)"></iframe>
<script>
function look(page) {
  const one = (query) => page.querySelector(query);
  const all = (query) => [...page.querySelectorAll(query)];
  const choose = (menu, i) => { menu.selectedIndex = i; menu.dispatchEvent(new Event("change")); };
  const first = ["#abstract", "#first img"].map((query) => one(query).getBoundingClientRect().top);
  const closed = all("#appendix ~ details").every((part) => !part.open);
  all("details").forEach((part) => { part.open = true; });
  page.defaultView.scrollTo(0, 3000);
  const contents = one("nav").getBoundingClientRect().top;
  const names = all("#day-name option").map((option) => option.textContent);
  choose(one("#day-name"), names.findIndex((name) => name.startsWith("<")));
  choose(one("#day-date"), 1);
  const sorted = () => {
    all("#each-name th button")[4].click();
    return all("#each-name tbody tr").map((row) => row.cells[0].textContent);
  };
  document.getElementById("seen").textContent = JSON.stringify({
    first, closed, contents, names, summary: one("#day-summary").textContent,
    charts: all("#day-charts .heading").map((heading) => heading.textContent),
    quotes: all("#day-charts .quote").length,
    broken: /NaN|undefined/.test(one("#day-charts").innerHTML),
    injected: all("img:not([src^='data:'])").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    ascending: sorted(), descending: sorted(),
  });
}
</script>"""


def seen_in_browser(results, width):
    (results / "harness.html").write_text(HARNESS % width, "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--allow-file-access-from-files", f"--user-data-dir={results / 'browser'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *flags, "--dump-dom", (results / "harness.html").as_uri()]
    page = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    return json.loads(html.unescape(re.search(r'id="seen">(.*?)</pre>', page, re.S)[1]))


@pytest.mark.skipif(not BROWSER, reason="needs Chromium on the PATH")
def test_a_reader_picks_a_day_and_sorts_the_names(run_scripts, market_tables):
    tables = market_tables([100, 500], ["GM", "F", "N03", "N04", "N05"])
    tables = {name: frame.replace({"N04": AWKWARD}) for name, frame in tables.items()}
    results = run_scripts(tables, exhibits=True)
    day = read_csv(results / "days.csv").query("ticker == @AWKWARD").iloc[1]
    by_spread = list(read_csv(results / "tables" / "names.csv").sort_values("cds_mean_bp").ticker)
    for width in (1280, 390):
        seen = seen_in_browser(results, width)
        assert max(seen["first"]) < 600
        assert (seen["closed"], round(seen["contents"])) == (True, 0)
        assert seen["names"] == sorted(by_spread)
        assert f"c = {day.c:.3f}" in seen["summary"]
        assert {"f(t), at a spot of 100", "local volatility, t = 1"} < set(seen["charts"])
        assert seen["quotes"] == day.quotes_used + day.cds_used
        assert seen["ascending"] == seen["descending"][::-1] == by_spread
        assert (seen["broken"], seen["injected"], seen["overflow"]) == (False, 0, 0)
