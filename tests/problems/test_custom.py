import sys
import traceback

import pytest

from composer.problems import load_suite

SOURCE = """from composer.problems import Task

tasks = [Task(lambda x: x.sum(1), [0, 0], [1, 1], name="pièce")]
named = {"first": tasks, "second": tasks * 2}
numbered = {1: tasks}
nothing = []
words = ["a"]

def make():
    return tasks * 3

def needy(n):
    return tasks
"""


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    path = tmp_path / "mes données" / "my tasks.py"
    path.parent.mkdir()
    path.write_text(SOURCE, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("suffix", "sizes"),
    [(":tasks", {"tasks": 1}), ("", {"tasks": 1}), (":make", {"make": 3}), (":named", {"first": 1, "second": 2})],
)
def test_tasks_come_from_a_list_a_function_or_a_mapping(file, suffix, sizes):
    suite = load_suite("custom", tasks=f"{file}{suffix}")
    assert {name: len(problem.tasks) for name, problem in suite.items()} == sizes


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_is_read_as_editors_save_it(file, encoding, newline):
    file.write_text("# coding: cp1252\n" * (encoding == "cp1252") + SOURCE, encoding=encoding, newline=newline)
    (task,) = load_suite("custom", tasks=f"{file}:tasks")["tasks"].tasks
    assert task.name == "pièce"
    assert task.evaluate([[1, 0.5]]).tolist() == [[1.5]]


def test_a_file_imports_its_siblings_and_runs_once(file, capsys, monkeypatch):
    file.with_name("sibling_of_the_tasks.py").write_text("COPIES = 4")
    extra = "from sibling_of_the_tasks import COPIES\ntasks *= COPIES\nprint('ran')\n"
    file.write_text(SOURCE + extra, encoding="utf-8")
    monkeypatch.chdir(file.parents[1])
    for _ in range(2):
        assert len(load_suite("custom", tasks="mes données/my tasks.py:tasks")["tasks"].tasks) == 4
    assert capsys.readouterr().out == "ran\n"


@pytest.mark.parametrize(
    ("suffix", "cause"),
    [
        ("x:tasks", "there is no file"),
        (":task", "defines no 'task'; it has tasks in tasks"),
        (":needy", "must take no arguments"),
        (":numbered", "name must be one line of text"),
        (":nothing", "has no tasks"),
        (":words", "task 1 is a str, not a Task"),
    ],
)
def test_a_wrong_address_is_refused_with_its_cause(file, suffix, cause):
    with pytest.raises(ValueError, match=cause):
        load_suite("custom", tasks=f"{file}{suffix}")


def test_no_address_an_unmarked_code_page_and_a_shift_are_refused(file):
    with pytest.raises(ValueError, match=r"suite\.tasks=my_file\.py:tasks"):
        load_suite("custom")
    with pytest.raises(ValueError, match="shift does not work"):
        load_suite("custom", tasks=str(file), shift=1)
    file.write_text(SOURCE, encoding="cp1252")
    with pytest.raises(ValueError, match="save it as UTF-8"):
        load_suite("custom", tasks=str(file))


def test_an_error_in_the_file_shows_the_users_own_line(file):
    file.write_text(SOURCE + "ratio = 1 / 0\n", encoding="utf-16")
    with pytest.raises(ZeroDivisionError) as caught:
        load_suite("custom", tasks=str(file))
    assert "ratio = 1 / 0" in "".join(traceback.format_exception(caught.value))
