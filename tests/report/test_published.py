import csv
import math
from pathlib import Path

import pytest

from composer import published
from composer.published.papers import PAPERS
from tests.report.fakes import make_folder

REFERENCE = Path(__file__).parents[3] / "shared/reference/published"
CPLX = {"suite": "cplx", "problems": ["CPLX3"], "budget": 50_000, "pop_size": 100, "metrics": ["igd_rss"]}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return {
            tuple(row[key] for key in ("suite", "problem", "task", "algorithm", "metric")): row
            for row in csv.DictReader(file)
        }


@pytest.mark.skipif(not REFERENCE.is_dir(), reason="the reference tables are not beside this checkout")
@pytest.mark.parametrize("paper", [paper.key for paper in PAPERS])
def test_values_equal_the_reference_and_keep_its_doubts(paper):
    reference = rows(REFERENCE / f"{paper}.csv")
    for key, row in rows(Path(published.__file__).with_name(f"{paper}.csv")).items():
        theirs = reference.get(key) or reference[*key[:3], "mo_mfea_akt", key[4]]
        assert (row["mean"], row["std"]) == (theirs["mean"], theirs["std"])
        if any(word in theirs["note"] for word in ("doubtful", "suspect", "misprinted", "NOT A TARGET")):
            assert row["doubt"]


def test_lookup_needs_the_papers_protocol():
    assert published.lookup("mmtea_dts", "cplx", "igd_rss", budget=50_000, pop_size=100)["CPLX3", 1] == 1.47e-3
    assert not published.lookup("mmtea_dts", "cplx", "igd_rss", budget=100_000, pop_size=100)
    assert not published.lookup("mmtea_dts", "cplx", "igd_rss", budget=50_000, pop_size=50)
    assert not published.lookup("mmtea_dts", "cplx", "igd", budget=50_000, pop_size=100)
    assert len(published.lookup("emt_pd", "mtmaop", "igd_plus", budget=None, pop_size=None)) == 14


def test_a_baseline_has_a_column_for_each_paper():
    columns = published.columns("mo_mfea", "cec17", "igd_rss", budget=100_000, pop_size=100)
    assert {c.paper.name: c.values["CIHS", 1].mean for c in columns} == {"CT-EMT-MOES": 3.64e-4, "MOMFIA": 3.741e-4}


def test_the_report_puts_published_values_beside_ours(report, tmp_path):
    done = report(make_folder(tmp_path / "a", "mmtea_dts", level=2e-3, **CPLX))
    first, second = done.records("cplx/igd_rss_published_mmtea_dts.csv")
    assert (first["published"], second["published"]) == ("0.00147", "0.00135")
    overall = math.sqrt(float(first["mean"]) / 1.47e-3 * float(second["mean"]) / 1.35e-3)
    assert f"geometric mean {overall:.2f} (n = 2)" in done.text
    assert "Decomposition-based Transfer Selection" in done.text


def test_mmtea_dts_without_transfer_is_the_papers_no_kt(report, tmp_path):
    done = report(make_folder(tmp_path / "a", "mmtea_dts", transfer_enabled=False, **CPLX))
    no_kt = published.lookup("mmtea_dts_no_kt", "cplx", "igd_rss", budget=50_000, pop_size=100)
    assert float(done.records("cplx/igd_rss_published_mmtea_dts.csv")[0]["published"]) == no_kt["CPLX3", 1]


@pytest.mark.parametrize(
    "fields", [{"budget": 1000}, {"pop_size": 50}, {"shift": 1}, {"own_source": True}, {"base_label": "mmtea_dts a=1"}]
)
def test_nothing_published_stands_beside_another_protocol_or_a_hybrid(report, tmp_path, fields):
    done = report(make_folder(tmp_path / "a", "mmtea_dts", **CPLX | fields))
    assert done.code == 0
    assert not list(done.out.rglob("*published*"))


def test_emt_pds_values_are_marked_as_on_another_scale(report, tmp_path):
    done = report(make_folder(tmp_path / "a", "emt_pd", **CPLX | {"budget": 100_000, "metrics": ["igd"]}))
    assert "1.25e-02†" in done.text
    assert "† On another scale" in done.text
