"""The names that tables show, and the papers that a report cites."""

import re

import pytest

from composer.citations import registry
from tests.report.fakes import make_folder

SBX = {"_target_": "composer.components.variation.sbx.SimulatedBinaryCrossover"}
LABELS = [
    "mmtea_dts",
    "mmtea_dts transfer=hct source.rate=0.5",
    "nsga2 transfer_enabled=false",
    "theirs k=1",
    "k=1",
    "k",
]


def columns(done):
    return (done.out / "toy/igd.md").read_text(encoding="utf-8").splitlines()[2].strip("| ").split(" | ")[2:]


@pytest.fixture
def path(scores):
    return scores(dict.fromkeys(LABELS, ([1, 2, 3],)))


def test_presets_and_hybrids_go_by_their_papers_names_and_csv_files_keep_the_labels(report, path):
    done = report(path, "--against", "NSGA-II with no transfer")
    hybrids = ["MMTEA-DTS with hct transfer, source rate 0.5", "NSGA-II with no transfer"]
    assert columns(done) == ["MMTEA-DTS", *hybrids, *LABELS[3:]]
    assert [row["algorithm"] for row in done.records("toy/igd.csv")] == LABELS
    assert "worse than NSGA-II with no transfer" in done.text


def test_any_label_can_be_renamed_and_a_presets_hybrids_follow_it(report, path):
    names = ["mmtea_dts=Ours", "nsga2 transfer_enabled=false=Plain (a=1)", "k=1=One", "k=Any"]
    done = report(path, *(word for name in names for word in ("--name", name)))
    assert columns(done) == [
        "Ours",
        "Ours with hct transfer, source rate 0.5",
        "Plain (a=1)",
        "theirs k=1",
        "One",
        "Any",
    ]


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("moead=X", "write LABEL=NAME, with one of the labels mmtea_dts; "),
        ("mmtea_dts", "write LABEL=NAME"),
        ("mmtea_dts= ", "is empty"),
        ("k=MMTEA-DTS", "mmtea_dts and k would both be called MMTEA-DTS"),
        ("mmtea_dts=k", "mmtea_dts and k would both be called k"),
    ],
)
def test_a_name_that_fits_no_label_or_is_taken_is_refused(report, path, name, error):
    done = report(path, "--name", name)
    assert done.code == 1 and error in done.error


def test_inputs_of_one_name_stay_apart(report, scores, tmp_path):
    twins = [make_folder(tmp_path / str(seed), "nsga2", seed=seed) for seed in (0, 1)]
    assert columns(report(*twins, "--name", "nsga2 (seed=1)=Again")) == ["NSGA-II (seed=0)", "Again"]
    assert columns(report(twins[0], scores({"NSGA-II": [[1], [1]]}))) == ["NSGA-II (nsga2)", "NSGA-II"]


def test_the_bibliography_has_each_paper_of_presets_parts_and_suite_with_its_known_fields_alone(report, tmp_path):
    for algo in ("nsga2", "sm_mfea"):
        make_folder(tmp_path / "in" / algo, algo, suite="cplx", slots={"variation": "sbx"}, config={"variation": SBX})
    done = report(tmp_path / "in")
    entries = re.findall(r"@\w+\{(.+),\n((?:  .+\n)*)\}", (done.out / "references.bib").read_text())
    keys = [key for key, _ in entries]
    assert len(keys) == len(set(keys))
    assert set(keys) == {row["key"] for row in done.records("cplx/citations.csv")}
    assert set(keys) >= {"deb2002nsga2", "binh-smmfea", "deb1995sbx", "feng2019competition"}
    for key, fields in entries:
        assert re.findall(r"^  (\w+) = ", fields, re.MULTILINE) == list(registry()[key].fields)
