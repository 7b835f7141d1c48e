from dataclasses import replace

import moocore
import numpy as np
import pytest

from composer.results import Folder
from tests.report.fakes import make_folder


def labels(done, suite="toy"):
    return [record["algorithm"] for record in done.records(f"{suite}/inputs.csv")]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"budget": 1001}, "the budget on P1 is 1,000 against 1,001"),
        ({"metrics": ["hv"]}, "the metric is igd against hv"),
        ({"metrics": ["hv", "igd"]}, "choose with --metric"),
        ({"suite": "other"}, "the suite is toy against other"),
        ({"shift": 1}, "the suite is toy against toy shift=1"),
        ({"suite_label": "toy rescale=true", "rescale": True}, "against toy rescale=true"),
    ],
)
def test_unlike_protocols_are_refused_unless_asked(report, tmp_path, fields, cause):
    folders = make_folder(tmp_path / "a", "a"), make_folder(tmp_path / "b", "b", **fields)
    refused = report(*folders)
    assert (refused.code, refused.error.count("\n")) == (1, 1)
    assert cause in refused.error
    assert not refused.out.exists()
    assert "Unlike protocols are compared here, as asked" in report(*folders, "--unlike", "compare").text
    assert len(list(report(*folders, "--unlike", "separate").out.glob("*/inputs.csv"))) == 2


def test_a_shared_metric_can_be_chosen(report, tmp_path):
    make_folder(tmp_path / "in/a", "a"), make_folder(tmp_path / "in/b", "b", metrics=["hv", "igd"])
    assert labels(report(tmp_path / "in", "--metric", "igd")) == ["a", "b"]


def measured_from(path, point, **fields):
    folder = Folder(make_folder(path, path.name, metrics=["hv"], **fields))
    result = folder.result("P1")
    tasks = tuple(replace(task, front=None, reference_point=np.array(point)) for task in result.tasks)
    folder.write_result(replace(result, tasks=tasks))
    return result


def test_hypervolumes_from_points_that_the_user_set_apart_are_refused(report, tmp_path):
    measured_from(tmp_path / "in/a", [1.0, 1.0], reference_point=1.0)
    measured_from(tmp_path / "in/b", [2.0, 2.0], reference_point=2.0)
    assert "measured from [1.0, 1.0] against [2.0, 2.0]" in report(tmp_path / "in").error


def test_hypervolumes_from_points_that_the_jobs_chose_are_measured_again_from_one(report, tmp_path):
    result = measured_from(tmp_path / "in/a", [3.0, 5.0])
    measured_from(tmp_path / "in/b", [4.0, 3.0])
    done = report(tmp_path / "in")
    expected = np.mean([moocore.hypervolume(f, ref=[4, 5]) for f in result.f[:, 0]])
    assert float(done.records("toy/hv.csv")[0]["mean"]) == pytest.approx(expected)
    assert "measured again from [4.0, 5.0]" in done.text


def test_a_sweep_over_suites_gets_a_section_for_each(report, tmp_path):
    for algo in "ab":
        make_folder(tmp_path / "in" / algo, algo)
        make_folder(tmp_path / "in" / f"{algo}2", algo, suite="other", budget=500, metrics=["hv"])
    done = report(tmp_path / "in")
    assert labels(done) == labels(done, "other") == ["a", "b"]


def test_a_sweep_is_tested_against_its_papers_algorithm(report, tmp_path):
    for algo in ("emt_et", "mmtea_dts_no_kt", "mmtea_dts"):
        make_folder(tmp_path / "in" / algo, algo)
    assert labels(report(tmp_path / "in"))[0] == "mmtea_dts"
    assert labels(report(tmp_path / "in/emt_et", tmp_path / "in")) == ["emt_et", "mmtea_dts", "mmtea_dts_no_kt"]


@pytest.mark.parametrize("status", ["running", "failed", "interrupted"])
def test_an_unfinished_job_is_left_out_with_a_note(report, tmp_path, status):
    make_folder(tmp_path / "in/a", "a"), make_folder(tmp_path / "in/b", "b", status=status)
    done = report(tmp_path / "in")
    assert labels(done) == ["a"]
    for text in (done.text, (done.out / "index.html").read_text()):
        assert f"(b): it is not finished; its status is {status}" in text
    assert "no finished job" in report(tmp_path / "in/b").error


def test_a_damaged_folder_is_named_and_the_rest_is_reported(report, tmp_path):
    for algo in "abc":
        make_folder(tmp_path / "in" / algo, algo)
    (tmp_path / "in/b/manifest.json").write_text("{")
    (tmp_path / "in/c/problems/P1.npz").write_text("")
    done = report(tmp_path / "in")
    assert labels(done) == ["a", "c"]
    assert "manifest.json is damaged" in done.text
    assert "c is missing from the figures of P1" in done.text


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"seed": 1}, ["a (seed=0)", "a (seed=1)"]),
        ({"pop_size": 50}, ["a (pop_size=20)", "a (pop_size=50)"]),
        ({}, ["a (1)", "a (2)"]),
    ],
)
def test_folders_with_one_label_are_kept_apart(report, tmp_path, fields, expected):
    done = report(make_folder(tmp_path / "x"), make_folder(tmp_path / "y", **fields))
    assert labels(done) == expected
    assert {record["runs"] for record in done.records("toy/igd.csv")} == {"8"}
    assert "not pooled" in done.text


def test_a_job_split_by_problem_is_one_column(report, tmp_path):
    done = report(make_folder(tmp_path / "x"), make_folder(tmp_path / "y", problems=["P2"]))
    assert labels(done) == ["a"]
    assert [record["problem"] for record in done.records("toy/igd.csv")] == ["P1", "P1", "P2", "P2"]


def test_a_csv_file_joins_folders_in_any_letter_case(report, scores, tmp_path):
    done = report(scores({"Theirs": [[5] * 8] * 2}, "IGD", suite="TOY"), make_folder(tmp_path / "a"))
    assert [record["mark"] for record in done.records("toy/igd.csv")] == ["", "better"] * 2
    assert "The budget of Theirs is not checked" in done.text


def test_a_csv_files_evaluations_are_held_to_the_budget(report, tmp_path):
    ours = make_folder(tmp_path / "a")
    assert report(ours, make_folder(tmp_path / "b", "b", budget=1020) / "scores.csv").code == 0
    assert "1,000 against 2,000" in report(ours, make_folder(tmp_path / "c", "c", budget=2000) / "scores.csv").error


def test_a_missing_or_empty_folder_is_named(report, tmp_path):
    assert "nowhere: no such folder or file" in report(tmp_path / "nowhere").error
    assert "no result folder in it" in report(tmp_path).error


def test_out_replaces_the_last_report_and_keeps_other_files(report, tmp_path):
    out = report(make_folder(tmp_path / "a")).out
    (out / "toy/mine.txt").write_text("mine")
    assert report(make_folder(tmp_path / "b", suite="other")).code == 0
    assert [path.name for path in (out / "toy").iterdir()] == ["mine.txt"]
    assert (out / "other/igd.md").exists()


@pytest.mark.parametrize("name", ["index.html", "report.md", "toy/scores.csv"])
def test_out_never_overwrites_a_users_file(report, tmp_path, name):
    mine = tmp_path / "report" / name
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert "was not written by a report" in report(make_folder(tmp_path / "a")).error
    assert [path for path in (tmp_path / "report").rglob("*") if path.is_file()] == [mine]
    assert mine.read_text() == "mine"


def test_an_out_that_cannot_be_a_folder_is_refused(report, tmp_path):
    folder = make_folder(tmp_path / "a")
    assert "a file, not a folder" in report(folder, "--out", folder / "scores.csv").error
    assert "cannot write" in report(folder, "--out", folder / "scores.csv/below").error
