"""Result folders on the file systems of Windows and macOS, whose rules are imitated here."""

import os
import shutil
from pathlib import Path
from urllib.parse import quote

import pytest

from composer.report.__main__ import main as report
from composer.results import Folder, load_result, portable
from tests.report.fakes import make_folder, make_result

NAMES = ["a", "A", "多" * 29, "多" * 300, "x" * 300 + "1", "x" * 300 + "2", "NUL", "com1.x", "a/b", "CPLX1"]


@pytest.fixture
def hold(monkeypatch):
    """Names in the returned set can be neither replaced nor moved, as on Windows while Excel shows them."""
    held, move = set(), os.replace

    def refusing(source, target):
        if held & {Path(source).name, Path(target).name}:
            raise PermissionError(13, "Access is denied")
        move(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(portable, "RETRY_SECONDS", (0,))
    return held


def test_any_names_get_short_files_that_differ_in_more_than_letter_case(tmp_path):
    make_folder(tmp_path, problems=NAMES)
    files = {path.name.lower() for path in (tmp_path / "problems").iterdir()}
    assert len(files) == len(NAMES) and max(map(len, files)) < 110 and "cplx1.npz" in files
    assert not {name.partition(".")[0] for name in files} & {"nul", "com1"}
    for name in NAMES:
        assert (load_result(tmp_path, name).scores["igd"] == make_result(name).scores["igd"]).all()


def test_a_folder_with_the_file_names_of_format_1_opens(tmp_path):
    names = ["a", "A", "多" * 25, "NUL"]
    folder = Folder(make_folder(tmp_path, problems=names))
    for name in names:
        folder.result_path(name).rename(tmp_path / "problems" / f"{quote(name)}.npz")
    assert [load_result(tmp_path, name).problem for name in names] == names

    shutil.copy(tmp_path / "problems/a.npz", tmp_path / "problems/A.npz")  # as a copy to macOS leaves it
    with pytest.raises(ValueError, match="holds the result for a, not for A"):
        load_result(tmp_path, "A")


def test_new_scores_go_beside_a_file_that_excel_holds_and_are_the_ones_read(tmp_path, hold):
    folder = Folder(make_folder(tmp_path))
    hold.add("scores.csv")
    folder.write_scores("toy", [make_result(), make_result("P2")])
    assert set(folder.scores().problem) == {"P1", "P2"}
    hold.clear()
    folder.write_scores("toy", [make_result("P3")])
    assert set(folder.scores().problem) == {"P3"} and [path.name for path in tmp_path.glob("*.csv")] == ["scores.csv"]


def test_a_report_whose_file_excel_holds_says_so_and_keeps_the_last_report(tmp_path, hold, capsys):
    options = ["--out", str(tmp_path / "report"), "--figures", "none"]

    def content():
        return {path: path.read_bytes() for path in (tmp_path / "report").rglob("[!.]*.*")}

    assert report([str(make_folder(tmp_path / "a")), *options]) == 0
    before = content()
    hold.add("scores.csv")
    assert report([str(make_folder(tmp_path / "b", "b")), *options]) == 1
    assert "scores.csv: Access is denied; if a program such as Excel has it open" in capsys.readouterr().err
    assert content() == before
