"""The built site works from disk. `.ci/run` builds it before the tests."""

import json
import os
import re
import shutil
import subprocess

import pytest

from manual.site import BUILD

SITE = BUILD / "site"
pytestmark = pytest.mark.skipif(not SITE.is_dir(), reason="run scripts/docs to build the site")

# Types into the search letter by letter, and writes down the text of its box and the links that it offers.
PROBE = """<script type="module">
const pause = () => new Promise((go) => setTimeout(go, 500));
const all = (selector) => [...document.querySelectorAll("*")].flatMap((host) => [
  ...(host.shadowRoot?.querySelectorAll(selector) ?? [])]);
await pause();
document.querySelector(".md-search__button").click();
for (const letter of "resuming") {
  await pause();
  const [box] = all("input");
  box.value += letter;
  box.dispatchEvent(new InputEvent("input", { bubbles: true }));
}
await pause();
document.title = "FACTS" + JSON.stringify([all("input")[0].value, all("a").map((link) => link.href)]) + "END";
</script>"""


def test_no_page_loads_anything_from_another_host():
    pages = list(SITE.rglob("*.html"))
    loaded = [
        address
        for page in pages
        for address in re.findall(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="([^"]*)"', page.read_text("utf-8"))
    ]
    assert len(loaded) > len(pages) > 30
    assert [address for address in loaded if "//" in address] == []


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_the_search_finds_a_section_in_a_page_that_is_opened_from_disk(tmp_path):
    page = shutil.copytree(SITE, tmp_path / "site") / "stored.html"
    page.write_text(page.read_text(encoding="utf-8") + PROBE, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags += [f"--user-data-dir={tmp_path / 'profile'}", "--virtual-time-budget=10000", "--dump-dom"]
    dom = subprocess.run(["chromium", *flags, page.as_uri()], capture_output=True, encoding="utf-8", timeout=120).stdout
    typed, links = json.loads(re.search("<title>FACTS(.*)END", dom)[1])
    assert typed == "resuming"
    assert re.search(r"results\.html.*#resuming$", links[0])
