import shutil

import pytest

from tests.report.fakes import make_folder

CONTROLS = {
    "plain": {},
    "no_transfer": {"transfer_enabled": False},
    "own_source": {"own_source": True},
    "shifted": {"shift": 1},
    "shifted_no_transfer": {"shift": 1, "transfer_enabled": False},
}


def make_audit(root, algo, levels, **fields):
    for (name, control), level in zip(CONTROLS.items(), levels, strict=True):
        make_folder(root / f"{algo}_{name}", algo, level=level, **control, **fields)
    return root


@pytest.mark.parametrize(
    ("levels", "verdict"),
    [
        ((1, 2, 2, 1, 2), "gain survives"),
        ((1, 2, 1, 1, 2), "gain, but own source does as well"),
        ((1, 2, 2, 5, 5), "gain, but lost when shifted"),
        ((1, 2, 0.5, 5, 3), "gain, but own source does as well, and lost when shifted"),
        ((0, 0, 0, 0, 0), "no gain"),
        ((2, 1, 3, 1, 2), "transfer hurts"),
    ],
)
def test_the_audit_says_per_task_which_gains_survive(report, tmp_path, levels, verdict):
    done = report(make_audit(tmp_path / "in", "x", levels))
    assert [record["verdict"] for record in done.records("audit/x_toy_shift_1.csv")] == [verdict] * 2
    assert verdict in done.text
    assert verdict in (done.out / "index.html").read_text()


def test_larger_hypervolume_is_a_gain(report, tmp_path):
    done = report(make_audit(tmp_path / "in", "x", (8, 4, 4, 2, 1), metrics=["hv"]))
    record = done.records("audit/x_toy_shift_1.csv")[0]
    assert (record["verdict"], record["shift_mark"]) == ("gain survives", "worse")
    assert float(record["shift_ratio"]) == pytest.approx(4)


def test_several_audits_get_a_row_each_with_the_cost_of_the_shift(report, tmp_path):
    make_audit(tmp_path / "in", "x", (1, 2, 2, 1, 2))
    make_audit(tmp_path / "in", "y", (2, 1, 1, 100, 50))
    done = report(make_audit(tmp_path / "in", "z", (1, 2, 2, 1, 2), suite="other", metrics=["best"]))
    rows = (done.out / "audit/summary.md").read_text().splitlines()[4:7]
    assert rows[0].startswith("| x | toy (shift 1) | 2 | 2/0/0 | 2/0/0 | 2/0/0 | 2 | 0/2/0 | 1.00 |")
    assert rows[1].startswith("| y | toy (shift 1) | 2 | 0/0/2 | 0/0/2 | 0/0/2 | 0 | 0/0/2 | 50.0 | 50.0 (P1 ")
    assert rows[2].startswith("| z | other (shift 1) |")


def test_shifted_jobs_never_share_a_table_with_unshifted_ones(report, tmp_path):
    done = report(make_audit(tmp_path / "in", "x", (1, 2, 2, 1, 2)))
    assert (len(done.records("toy/inputs.csv")), len(done.records("toy_shift_1/inputs.csv"))) == (3, 2)


def test_a_gain_does_not_survive_a_control_that_was_not_run(report, tmp_path):
    shutil.rmtree(make_audit(tmp_path / "in", "x", (1, 2, 2, 1, 2)) / "x_own_source")
    done = report(tmp_path / "in")
    assert done.records("audit/x_toy_shift_1.csv")[0]["verdict"] == "gain, not fully tested"
    assert "lacks the control own_source" in done.text


def test_a_control_with_another_budget_is_refused(report, tmp_path):
    make_folder(make_audit(tmp_path / "in", "x", (1, 2, 2, 1, 2)) / "x_own_source", "x", own_source=True, budget=50)
    assert "unlike protocols" in report(tmp_path / "in").error


def test_a_job_with_one_control_is_an_ordinary_comparison(report, tmp_path):
    done = report(make_folder(tmp_path / "a"), make_folder(tmp_path / "b", transfer_enabled=False))
    assert [path.name for path in done.out.iterdir() if path.is_dir()] == ["toy"]


@pytest.mark.parametrize(
    ("suite", "verdict"), [("cplx", "gain survives (no shift applies)"), ("cec17", "gain, not fully tested")]
)
def test_a_gain_survives_without_the_shifted_controls_only_where_they_cannot_run(report, tmp_path, suite, verdict):
    for name, level in (("plain", 1), ("no_transfer", 2), ("own_source", 2)):
        make_folder(tmp_path / "in" / name, "x", level=level, suite=suite, **CONTROLS[name])
    done = report(tmp_path / "in")
    assert [record["verdict"] for record in done.records(f"audit/x_{suite}.csv")] == [verdict] * 2
    assert "too incomplete" not in done.text
