import math

import numpy as np
import pytest

from composer.report.errors import ReportError
from composer.report.score_files import Spellings, read_scores
from composer.report.spreadsheet import parse_number

HEADER = "suite,problem,task,algorithm,metric,run,value\n"
PLAIN = HEADER + "toy,P1,1,Müller,igd,1,0.25\ntoy,P1,1,Müller,igd,2,1234.5\ntoy,P1,2,Müller,igd,1,1.5e-05\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "plain": PLAIN.encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "Windows line ends": PLAIN.replace("\n", "\r\n").encode(),
    "old Mac line ends": PLAIN.replace("\n", "\r").encode(),
    "semicolons": PLAIN.replace(",", ";").encode(),
    "decimal commas": GERMAN.encode(),
    "grouped digits": GERMAN.replace("1234", "1.234").encode(),
    "quoted decimal commas": "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.split()).encode(),
    "letter case": PLAIN.replace(HEADER, HEADER.upper()).replace("igd", "IGD").replace("P1,2", "p1,2").encode(),
    "empty rows": PLAIN.replace("\n", "\n\n,,,,,,\n").encode(),
    "title line": ("Results, by task; final\n\n" + GERMAN).encode(),
    "separator hint": ("sep=;\n" + GERMAN).encode(),
    "spaces": PLAIN.replace(",", " , ").encode(),
    "more columns": "".join(f"x,{line},,\n" for line in PLAIN.split()).encode(),
    "reversed columns": "\n".join(",".join(line.split(",")[::-1]) for line in PLAIN.split()).encode(),
    "repeated header": (PLAIN + HEADER).encode(),
    "tasks as floats": PLAIN.replace("P1,2", "P1,2.0").encode(),
    "full-width forms": PLAIN.replace("0.25", "\uff10\uff0e\uff12\uff15").replace("P1,2", "\uff301,2").encode(),
    "a full-width metric": PLAIN.replace("igd,2", "\uff49gd,2").encode(),
    "colour codes": PLAIN.replace("P1,2", "\x1b[32mP1\x1b[0m,2").encode(),
    "a full stop": PLAIN.replace("P1,2", "P1.,2").encode(),
    "a stray NUL": PLAIN.replace("P1,2", "P\x001,2").encode(),
    "a row of totals": (PLAIN + "Total,,4,,,4,1234.75\n").encode(),
    "all at once": ("Title;;\r\n;;\r\n" + GERMAN.replace("value", "Value")).encode("utf-16"),
}


def read(tmp_path, data, notes=None, **options):
    (tmp_path / "theirs.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    (entry,) = read_scores(tmp_path / "theirs.csv", Spellings(), [] if notes is None else notes, **options)
    return entry.label, {key: runs.tolist() for key, runs in entry.scores["igd"].items()}


EXPECTED = ("Müller", {("P1", 1): [0.25, 1234.5], ("P1", 2): [1.5e-5]})


@pytest.mark.parametrize("form", FORMS)
def test_every_spreadsheet_form_gives_the_same_scores(tmp_path, form):
    assert read(tmp_path, FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (PLAIN.encode("cp1252"), "line 2: byte 0xfc is not utf-8.*--encoding"),
        (HEADER + 'toy,P1,1,a,igd,1,"1,234"', "line 2: the value '1,234' may be 1234 or 1.234.*--decimal"),
        (HEADER.replace(",", ";") + "toy;P1;1;a;igd;1;1.234", "may be 1.234 or 1234"),
        (GERMAN.replace("1234,5", "1234.5"), "line 3: .* another decimal mark"),
        (PLAIN.replace("0.25", "0,25"), "line 2: more cells than the header"),
        (PLAIN.replace("0.25", "good"), "line 2: the value 'good' is not a number"),
        (PLAIN.replace("igd,2", "igd,1"), "line 3: run 1 .* on line 2 already"),
        (PLAIN.replace("P1,2", "P1,0"), "line 4: .* from 1"),
        (PLAIN.replace("P1,2", ",2"), "line 4: the problem is empty"),
        (PLAIN.replace("run,", "seed,"), "the header lacks run"),
        (PLAIN.replace("value", "value,value"), "two columns are named value"),
        (HEADER, "no scores"),
        ("", "no header"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_an_ambiguous_or_broken_file_is_refused_with_its_cause(tmp_path, data, cause):
    with pytest.raises(ReportError, match=f"theirs.csv.*{cause}"):
        read(tmp_path, data)


def test_options_settle_what_a_file_leaves_open(tmp_path):
    assert read(tmp_path, PLAIN.encode("cp1252"), encoding="cp1252") == EXPECTED
    ambiguous = HEADER + 'toy,P1,1,a,igd,1,"1,234"'
    assert read(tmp_path, ambiguous, decimal=",")[1] == {("P1", 1): [1.234]}
    assert read(tmp_path, ambiguous, decimal=".")[1] == {("P1", 1): [1234]}


def test_a_row_without_a_value_is_left_out_with_a_note(tmp_path):
    notes = []
    assert read(tmp_path, PLAIN + "toy,P1,2,Müller,igd,2,\n", notes) == EXPECTED
    assert "1 row with no value, the first on line 5" in notes[0]
    assert "Müller has 1 run of igd on P1 task 2, and up to 2 elsewhere" in notes[1]


def test_any_float_reads_back_with_either_decimal_mark():
    random = np.random.default_rng(0)
    for value in [*(random.normal(size=200) * 10.0 ** random.integers(-20, 20, 200)).tolist(), math.inf]:
        assert parse_number(repr(value), ".") == parse_number(repr(value).upper().replace(".", ","), ",") == value
