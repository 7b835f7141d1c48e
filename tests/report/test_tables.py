import math

import numpy as np
import pytest

LOW, HIGH = [1, 2, 3, 4, 5], [11, 12, 13, 14, 15]


def column(records, name, algorithm):
    return [record[name] for record in records if record["algorithm"] == algorithm]


def test_the_table_has_means_deviations_bold_marks_totals_ranks_and_mss(report, scores):
    done = report(scores({"a": [LOW, HIGH, LOW, LOW], "b": [HIGH, LOW, LOW, HIGH]}))
    lines = (done.out / "toy/igd.md").read_text().splitlines()
    assert lines[4:11] == [
        "| P1 | 1 | **3.00e+00 (1.6e+00)** | 1.30e+01 (1.6e+00) - |",
        "| P1 | 2 | 1.30e+01 (1.6e+00) | **3.00e+00 (1.6e+00)** + |",
        "| P1 | 3 | **3.00e+00 (1.6e+00)** | **3.00e+00 (1.6e+00)** = |",
        "| P1 | 4 | **3.00e+00 (1.6e+00)** | 1.30e+01 (1.6e+00) - |",
        "| +/=/- |  |  | 1/1/2 |",
        "| Friedman rank |  | **1.38** | 1.62 |",
        "| mean MSS |  | **-0.23** | 0.23 |",
    ]
    mss = float(done.records("toy/igd_mss.csv")[1]["mss"])
    assert mss == pytest.approx(5 / np.std(LOW + HIGH, ddof=1) / 4)
    assert "P1 2 1.30e+01 (1.6e+00) 3.00e+00 (1.6e+00)* +" in done.text


def test_against_chooses_the_reference(report, scores):
    records = report(scores({"a": [LOW], "b": [HIGH]}), "--against", "b").records("toy/igd.csv")
    assert [record["mark"] for record in records] == ["better", ""]


def test_an_unknown_reference_or_metric_is_refused_with_the_choices(report, scores):
    path = scores({"a": [LOW], "b": [HIGH]})
    assert "choose from a; b" in report(path, "--against", "c").error
    assert "choose from igd" in report(path, "--metric", "hv").error


def test_holm_withdraws_marks_that_many_tests_would_give_by_chance(report, scores):
    path = scores({"a": [LOW] * 7, "b": [HIGH] * 7})
    assert column(report(path).records("toy/igd.csv"), "mark", "b") == ["worse"] * 7
    done = report(path, "--holm")
    assert column(done.records("toy/igd.csv"), "mark", "b") == ["same"] * 7
    assert float(done.records("toy/igd.csv")[1]["p"]) == pytest.approx(7 * 2 / math.comb(10, 5))


@pytest.mark.parametrize(("metric", "options"), [("hv", []), ("accuracy", ["--maximise", "accuracy"])])
def test_larger_is_better_in_bold_marks_ranks_and_mss(report, scores, metric, options):
    done = report(scores({"a": [LOW], "b": [HIGH]}, metric), *options)
    (_, b), first = done.records(f"toy/{metric}.csv"), done.records(f"toy/{metric}_summary.csv")[0]
    assert (b["mean"], b["best"], b["mark"]) == ("13.0", "1", "better")
    assert (first["algorithm"], first["friedman_rank"]) == ("b", "1.0")
    assert float(first["mss"]) < 0


def test_the_direction_assumed_for_an_unknown_metric_is_stated(report, scores):
    assert "Smaller values of spacing are taken as better" in report(scores({"a": [LOW]}, "spacing")).text


@pytest.mark.parametrize("metric", ["igd", "hv"])
@pytest.mark.parametrize("failure", [math.inf, -math.inf, math.nan])
def test_a_failed_run_is_never_best(report, scores, metric, failure):
    done = report(scores({"a": [LOW, [failure] * 5], "b": [[failure] * 5, [failure] * 5]}, metric))
    records = done.records(f"toy/{metric}.csv")
    assert column(records, "best", "b") == ["0", "0"]
    assert column(records, "mark", "b") == ["worse", "same"]
    assert column(done.records(f"toy/{metric}_summary.csv"), "friedman_rank", "b") == ["1.75"]
    assert "5 of 5 failed" in done.text
    assert "nan" not in done.text


def test_single_runs_have_no_deviation_and_no_significance(report, scores):
    done = report(scores({"a": [[1]], "b": [[2]]}))
    assert "P1 1 1.00e+00* 2.00e+00 =" in done.text
    assert "too few runs" in done.text


def test_all_ties_are_level_everywhere(report, scores):
    done = report(scores({name: [[0] * 5] * 2 for name in "abc"}))
    summary = done.records("toy/igd_summary.csv")
    assert {(row["friedman_rank"], row["friedman_p"], row["mss"]) for row in summary} == {("2.0", "1.0", "0.0")}
    assert column(summary, "same", "c") == ["2"]


def test_one_algorithm_gets_means_and_no_contest(report, scores):
    done = report(scores({"a": [LOW]}))
    assert "P1 1 3.00e+00 (1.6e+00)" in done.text
    assert not {"Friedman", "+/=/-", "*"} & set(done.text.split())


def test_a_missing_task_is_shown_as_missing_and_left_out_of_the_ranks(report, scores):
    done = report(scores({"a": [LOW, HIGH], "b": [HIGH], "c": [HIGH, LOW]}))
    assert "P1 2 1.30e+01 (1.6e+00) n/a 3.00e+00 (1.6e+00)* +" in done.text
    assert "leave out 1 task" in done.text
    assert [row["friedman_rank"] for row in done.records("toy/igd_summary.csv")] == ["1.0", "2.5", "2.5"]


def test_algorithms_with_no_task_in_common_are_not_ranked(report, scores):
    done = report(scores({"a": [LOW], "b": [[], LOW]}))
    assert done.code == 0
    assert "Friedman" not in done.text


def test_tasks_that_lack_the_headline_metric_are_still_in_view(report, scores):
    mixed = scores({"a": [LOW]}, "hv")
    mixed.write_text(mixed.read_text() + "toy,P1,2,a,best,1,7\ntoy,P1,1,a,igd,1,9\n")
    text = report(mixed).text
    assert "P1 2 7.00e+00" in text
    assert "mean (std) of igd" not in text


def test_means_far_from_zero_get_the_digits_that_tell_them_apart(report, scores):
    assert "-1.0002e+03* -1.0001e+03 =" in report(scores({"a": [[-1000.2]], "b": [[-1000.1]]}, "best")).text
