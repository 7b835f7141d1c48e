"""Users' presets, experiments and suites do what their writers meant, or are refused with the true cause."""

import random

import pytest
import yaml

from composer.config import compose, read_settings
from composer.config.label import make_label
from composer.config.yaml_text import read_yaml_text
from composer.results import Folder, find_folders
from tests.jobs.support import ONE, TASK_FILE, TINY

GLOBAL = "# @package _global_\n"
PRESET = GLOBAL + (
    "defaults:\n  - mo_mfea\n  - override /selection: moead\n"
    "source:\n  rate: 0.45 # a comment\nselection:\n  inverted: true\n"
    "problems: [CPLX1, CPLX3]\nseed: -10\nbudget: 1200\ntracking:\n  experiment: my study\n"
)
FORMS = {
    "no-break space after each key": PRESET.replace(": ", ":\u00a0"),
    "no-break spaces throughout": PRESET.replace(" ", "\u00a0"),
    "ideographic spaces": PRESET.replace(" ", "\u3000"),
    "zero-width spaces": PRESET.replace("\n", "\u200b\n\u200b"),
    "full-width signs": PRESET.replace(": ", "\uff1a").replace("[CPLX1, CPLX3]", "\uff3bCPLX1\uff0cCPLX3\uff3d"),
    "typeset dashes": PRESET.replace("- ", "\u2013 ").replace("-10", "\u221210"),
    "typeset quotes": PRESET.replace("my study", "\u201cmy study\u201d").replace("CPLX1", "\u2018CPLX1\u2019"),
    "tabs": PRESET.replace("\n  ", "\n\t").replace(": ", ":\t"),
    "quoted values": PRESET.replace("0.45", '"0.45"').replace("true", "'True'").replace("1200", '"1.2e3"'),
    "leading zeros": PRESET.replace("1200", "01200").replace("-10", "-010"),
    "empty sections": PRESET + "mutation:\nsuite:\n  # shift: 1\nhydra:\n  sweeper:\n",
    "a code fence": f"```yaml\n{PRESET}```\n",
    "Python's None": PRESET + "block_size: None\n",
    "an anchor": PRESET.replace("1200", "&b 1200") + "history_points: *b\n",
}


@pytest.fixture
def conf(tmp_path):
    def write(name, text):
        (tmp_path / "conf" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "conf" / name).write_text(text, encoding="utf-8")
        return (str(tmp_path / "conf"),)

    return write


def settings_of(folders, *overrides):
    return read_settings(compose(overrides, folders))


@pytest.mark.parametrize("form", FORMS)
def test_a_preset_means_the_same_however_it_was_typed(conf, form):
    settings = settings_of(conf("algo/mine.yaml", FORMS[form]), "algo=mine")
    source, selection = settings.components["source"], settings.components["selection"]
    assert (source["rate"], selection["inverted"], "moead" in selection["_target_"]) == (0.45, True, True)
    assert (settings.problems, settings.seed, settings.budget) == (("CPLX1", "CPLX3"), -10, 1200)
    assert (settings.tracking.experiment, settings.tracking.enabled, settings.block_size) == ("my study", True, None)


def test_an_empty_section_keeps_its_defaults_and_an_empty_value_is_null(conf):
    folders = conf("algo/mine.yml", GLOBAL + "defaults:\ntracking:\nsuite:\n  reference_point:\n")
    settings = settings_of(folders, "algo=mine")
    assert (settings.tracking.experiment, settings.suite.reference_point) == ("cplx", None)


def test_an_empty_section_keeps_the_component_inside_another(conf):
    conf("source/mine.yaml", "defaults: [kl_das_rmp]\ninner:\n")
    folders = conf("algo/mine.yaml", GLOBAL + "source:\n  inner:\n    # rate: 0.5\n")
    assert settings_of(folders, "algo=mine", "source=mine").components["source"]["inner"]["rate"] == 0.3


def test_a_suite_without_problems_is_told_how_to_get_some(conf):
    with pytest.raises(ValueError, match="names no problems"):
        settings_of(conf("suite/mine.yaml", "runs: 3\n"), "suite=mine")


def test_a_name_with_separate_accents_is_the_name_with_composed_ones(conf):
    settings = settings_of(conf("suite/mine.yaml", "name: e\u0301tude\ntasks: mine.py\n"), "suite=mine")
    assert settings.suite.name == settings.tracking.experiment == "\u00e9tude"


def test_text_stays_text(conf):
    conf("source/mine.yaml", '_target_: mine.Mine\ntag: "007"\nnote: |\n  a:\u00a0b\nwide: "a:\u00a0\u2212 1"\n')
    folders = conf("algo/mine.yaml", GLOBAL + 'out: "010"\ntracking:\n  experiment: "1.10"\n')
    settings = settings_of(folders, "algo=mine", "source=mine")
    assert (settings.out, settings.tracking.experiment) == ("010", "1.10")
    wanted = {"_target_": "mine.Mine", "tag": "007", "note": "a:\u00a0b\n", "wide": "a:\u00a0\u2212 1"}
    assert settings.components["source"] == wanted


def test_whatever_a_yaml_library_writes_reads_back_unchanged(tmp_path):
    chance, signs = random.Random(0), "ab1 :,-#'\"[]{}|>\t\n\\é\u00a0\u2212\u201c"
    for _ in range(300):
        words = ["".join(chance.choices(signs, k=chance.randrange(8))) for _ in range(3)]
        content = {"a": words[0], "b": [words[1], {"c": words[2]}]}
        (tmp_path / "file.yaml").write_text(yaml.safe_dump(content, default_flow_style=chance.random() < 0.5))
        assert yaml.safe_load(read_yaml_text(tmp_path / "file.yaml")) == content


def test_a_quoted_number_that_repeats_the_preset_leaves_no_trace_in_the_label(conf):
    composed = compose(
        ["algo=mo_mfea", "experiment=mine"], conf("experiment/mine.yaml", GLOBAL + 'source:\n  rate: "0.3"\n')
    )
    assert make_label(composed, read_settings(composed)).full == "mo_mfea"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source:\n  rate:0.45\n", "line 3: write a space after the colon of rate:0.45"),
        ("seed:1\n", "a space after each colon"),
        ("seed: 1\nsuite: cec17\n", "line 3: to choose an option, write `- override /suite: cec17` under `defaults:`"),
        ("seed: 1\nruns: 2\nseed: 2\n", "line 4: the key seed is set twice"),
        ("source:\n  rate: 1\ntracking:\n\tenabled: false\n", "line 5: indented by a tab"),
        ('runs: "2,5"\n', "runs must be a whole number, not '2,5'"),
    ],
)
def test_a_slip_is_refused_with_its_cause(conf, text, words):
    with pytest.raises(ValueError, match=words):
        settings_of(conf("experiment/mine.yaml", GLOBAL + text), "experiment=mine")


def sweep_of(values, more=""):
    return f"{GLOBAL}{more}hydra:\n  sweeper:\n    params:\n      algo: {values}\n"


@pytest.mark.parametrize("values", ["mo_mfea,nsga2", "[mo_mfea, nsga2]"])
def test_an_experiment_with_swept_values_is_a_sweep_and_its_out_is_the_sweeps_folder(cli, conf, values):
    conf("experiment/mine.yaml", sweep_of(values, 'out: study\nruns: "3"\n'))
    job = [*ONE[1:], "--config-dir", "conf", "experiment=mine"]
    for more, folder in (([], "study"), (["out=other"], "other")):
        assert cli(*job, *more)[::2] == (0, "")
        found = [each.manifest() for each in find_folders(folder)]
        assert [(each.label, each.runs, each.config["runs"]) for each in found] == [("mo_mfea", 3, 3), ("nsga2", 3, 3)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("experiment=mine hydra.mode=RUN", "hydra.sweeper.params"), ("hydra/launcher=joblib", "hydra/launcher")],
)
def test_a_single_job_says_which_part_of_a_sweep_it_does_not_use(cli, conf, arguments, words):
    conf("experiment/mine.yaml", sweep_of("mo_mfea,nsga2"))
    code, _, err = cli(*ONE, "--config-dir", "conf", *arguments.split(), "out=job")
    assert code == 0 and f"{words} is not used" in err and Folder("job").manifest().finished


def test_a_mistake_in_every_job_of_a_sweep_is_said_once(cli, conf, tmp_path):
    conf("experiment/mine.yaml", sweep_of("mo_mfea,nsga2", "runs: two\n"))
    assert cli("--config-dir", "conf", "experiment=mine")[::2] == (1, "error: runs must be a whole number, not 'two'\n")
    assert not (tmp_path / "multirun").exists()


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("defaults: [custom]\nname: spheres\ntasks: mine.py:problems\n", "spheres"),
        ("defaults: [custom]\ntasks: mine.py:problems\n", "pairs"),
        ("tasks: mine.py:problems\n", "pairs"),
    ],
)
def test_a_suite_of_the_users_tasks_has_its_own_name_everywhere(cli, conf, text, name):
    conf("mine.py", TASK_FILE)
    conf("suite/pairs.yaml", text)
    code, out, err = cli(*TINY, "--config-dir", "conf", "suite=pairs", "problems=[first]", "out=job")
    assert (code, err) == (0, "") and f"mmtea_dts on {name}:" in out
    assert {*Folder("job").scores().suite, Folder("job").manifest().config["tracking"]["experiment"]} == {name}


def test_a_suite_that_builds_on_ours_has_our_problems_under_any_name(cli, conf):
    conf("suite/short.yaml", "defaults: [cplx]\nhistory_points: 2\n")
    folders = conf("suite/named.yaml", "defaults: [short]\nname: quick\n")
    assert settings_of(folders, "suite=short").suite.name == "cplx"
    assert cli(*ONE, "--config-dir", "conf", "suite=named", "out=named")[0] == cli(*ONE, "out=plain")[0] == 0
    named, plain = Folder("named").scores(), Folder("plain").scores()
    assert set(named.suite) == {"quick"} and named.value.equals(plain.value)


def test_the_users_tasks_cannot_pass_for_a_benchmark(cli, conf):
    conf("suite/pairs.yaml", "name: cplx\ntasks: mine.py\n")
    code, _, err = cli("--config-dir", "conf", "suite=pairs")
    assert code == 1 and "suite.tasks is for suite=custom" in err
