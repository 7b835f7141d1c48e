import html
import json
import os
import re
import shutil
import subprocess

import pytest

from composer.report.__main__ import main
from tests.report.fakes import make_folder

NAME = "=<img src=x> a_b & $c$"
PROBE = """<script>addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  all("details").forEach((details) => details.open = true);
  const box = all("#many .scroll")[1];
  box.scrollTop = 5000;
  const facts = {
    images: all("img").map((image) => image.naturalWidth > 0),
    headings: all("#few h3").map((heading) => heading.innerText),
    columns: [...box.querySelectorAll("thead th")].map((cell) => cell.innerText),
    rows: box.querySelectorAll("tbody tr").length,
    bold: getComputedStyle(box.querySelector("tbody b")).fontWeight,
    head: box.querySelector("thead").getBoundingClientRect().top - box.getBoundingClientRect().top,
    overflow: document.documentElement.scrollWidth > innerWidth,
    links: all("nav a").every((link) => document.getElementById(link.hash.slice(1))),
  };
  document.body.textContent = "FACTS" + JSON.stringify(facts) + "END";
})</script>"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A section with every kind of figure, and one of 500 tasks from CSV files."""
    root = tmp_path_factory.mktemp("page")
    inputs = []
    for level, algo in enumerate(["a", NAME], 1):
        inputs.append(make_folder(root / f"few{level}", algo, level=level, suite="few"))
        many = make_folder(root / f"many{level}", algo, level=level, suite="many", problems="ABCDEFGHIJ", tasks=50)
        inputs.append(many / "scores.csv")
    assert main([*map(str, inputs), "--out", str(root / "report")]) == 0
    return root / "report"


def test_every_figure_is_written_as_pdf_and_png(out):
    for name in ("ranks", "convergence_p1", "fronts_p1", "transfers_a"):
        assert (out / f"few/{name}.png").read_bytes().startswith(b"\x89PNG")
        pdf = (out / f"few/{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF")
        assert b"/Type3" not in pdf


def test_the_page_refers_to_nothing_outside_itself_and_stays_small(out):
    page = (out / "index.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(#|data:|[^"]*)', page)) == {"#", "data:"}
    assert len(page) < 2_000_000


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_a_browser_shows_the_whole_report_from_the_one_file(out, tmp_path):
    alone = tmp_path / "index.html"
    alone.write_text((out / "index.html").read_text(encoding="utf-8") + PROBE, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = ["chromium", *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", alone.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    facts = json.loads(html.unescape(re.search("FACTS({.*})END", dom)[1]))

    assert facts["images"] == [True] * len(list(out.rglob("*.png")))
    assert facts["headings"][-4:] == ["Average ranks", "Convergence", "Final fronts", "Who learned from whom"]
    assert (facts["columns"], facts["rows"], facts["bold"]) == (["problem", "task", "a", NAME], 500, "700")
    assert abs(facts["head"]) <= 2
    assert facts["links"]
    assert not facts["overflow"]


def test_the_main_source_of_each_task_is_named(report, tmp_path):
    records = report(make_folder(tmp_path / "a", tasks=4)).records("toy/sources.csv")
    assert [record["source"] for record in records] == ["4", "1", "2", "3"]
    assert float(records[0]["share"]) == pytest.approx(22 / 26)
