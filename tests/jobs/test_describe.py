"""`--describe`, `--version`, and the note on jobs of a sweep that are one algorithm."""

import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import metadata

import pytest
from hydra._internal.hydra import Hydra

from composer.cli.describe import describe_algorithm
from composer.cli.parts import first_sentence, part_of
from composer.config import compose, read_settings
from composer.config.components import locate, targets
from composer.config.sameness import same_algorithm
from tests.support import OPTIONS, option_node


def described(overrides):
    return describe_algorithm(compose(overrides.split()))


def marked(text):
    return re.findall(r"^\* +(\w+: \w+|\w+=\w+)", text, re.MULTILINE)


def dropped(text):
    return re.findall(r"^  ([\w.]+: \w+)", text.partition("Dropped from the preset:")[2].split("\n\n")[0], re.MULTILINE)


def test_a_hybrid_is_described_with_its_papers_parameters_and_inner_parts_and_nothing_runs(cli, tmp_path):
    code, out, err = cli("--describe", "algo=emt_pd", "selection=clonal")
    assert (code, err, list(tmp_path.iterdir())) == (0, "", [])
    assert len(out.splitlines()) < 60
    assert "This is EMT-PD (Liang et al., 2021)" in out
    assert "special: gaussian (Liang et al., 2021) with noise=0.01\n          Moves each parent towards" in out
    assert (marked(out), dropped(out)) == (["selection: clonal"], ["selection: nsga2"])


@pytest.mark.parametrize(
    ("overrides", "marks", "gone"),
    [
        ("algo=mo_mfea source=rmp source.rate=0.3", [], []),
        ("source=kl_das", ["source: kl_das", "inner: smp"], ["source: transfer_potential"]),
        ("source=kl_das source@source.inner=transfer_potential", ["source: kl_das", "inner: transfer_potential"], []),
        ("algo=sm_mfea_das source=smp", ["source: smp"], ["source: kl_das"]),
        ("variation=de_09 control=own_source", ["variation: de_09", "own_source=true"], []),
        (
            "algo=medley variation.several.options.de_line=null",
            ["several: portfolio"],
            ["variation.several.options.de_line: de_line"],
        ),
        ("algo=medley2 selection.several.inner.inner.locality=1", ["inner: moead_confined"], []),
    ],
)
def test_what_differs_from_the_preset_is_marked_and_what_was_lost_is_listed(overrides, marks, gone):
    text = described(overrides)
    assert (marked(text), dropped(text)) == (marks, gone)


def test_a_changed_value_stands_beside_the_presets_and_a_lost_part_with_the_way_to_keep_it():
    text = described("source=kl_das variation.weight=0.7")
    assert "weight=0.7 (preset: 0.5), crossover=0.8," in text
    assert "add source@source.inner=transfer_potential." in text


@pytest.mark.parametrize("algo", ["medley", "medley2", "mo_mtea_pae", "mtde_mkta", "eme_bi_das"])
def test_the_largest_presets_fit_one_screen_that_names_each_option_and_says_what_it_does(algo):
    composed = compose([f"algo={algo}"])
    text = describe_algorithm(composed)
    assert len(text.splitlines()) < 60
    assert max(map(len, text.splitlines())) <= 120
    for part in (part for slot in OPTIONS for part in part_of(composed, slot, composed.raw[slot]).walk()):
        if part.is_option and part.name != "none":
            assert re.search(rf"\b{part.name}\b", text) and part.sentence in " ".join(text.split())


def test_a_users_component_is_described_by_its_docstring_or_else_by_its_file(cli, tmp_path):
    (tmp_path / "described.py").write_text(
        "from dataclasses import dataclass\nimport composer\n\n"
        "@dataclass\nclass Bare(composer.Mutation):\n    def apply(self, state, brood, x, random): 1 / 0\n\n"
        "@dataclass\nclass Pull(Bare):\n"
        '    """Pulls genes, as King et al. (2030)\n    do. It is slow."""\n'
        "    papers = [{'author': 'Ada King', 'title': 'On pulling', 'year': 2030}]\n    to: float = 0.5\n"
    )
    (tmp_path / "mutation").mkdir()
    (tmp_path / "mutation/pull.yaml").write_text("_target_: described.Pull\n")
    (tmp_path / "mutation/bare.yaml").write_text("# Does little.\n_target_: described.Bare\n")
    inner = ["mutation@mutation.usual=pull", "mutation@mutation.special=bare"]
    out = cli("--describe", "--config-dir", ".", "mutation=every", *inner)[1]
    assert "usual: pull (King, 2030) with to=0.5\n          Pulls genes, as King et al. (2030) do.\n" in out
    assert "special: bare\n          Does little.\n" in out
    assert "King, 2030: On pulling" in out


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("source=rmp,smp", "is a sweep"),
        ("experiment=audit", "sweeps control"),
        ("source.rate=7", "source.rate must be at most 1, not 7"),
    ],
)
def test_a_sweep_or_a_bad_value_is_refused(cli, override, message):
    code, out, err = cli("--describe", override)
    assert (code, out) == (1, "")
    assert message in err


def test_every_shipped_class_opens_with_a_whole_sentence_and_describes_each_parameter():
    options = [option_node(slot, option) for slot in OPTIONS for option in OPTIONS[slot]]
    for kind in {locate("", target) for target in targets(options)}:
        assert re.fullmatch(r"[A-Z].*\.", first_sentence(kind)), kind
        assert first_sentence(kind) == inspect.cleandoc(kind.__doc__).splitlines()[0], kind
        documented = re.findall(r"^    (\w+): ", inspect.cleandoc(kind.__doc__).partition("Args:")[2], re.MULTILINE)
        assert sorted(documented) == sorted(field.name for field in (fields(kind) if is_dataclass(kind) else ())), kind


def test_the_version_is_the_packages(cli):
    code, out, _ = cli("--version")
    assert code == 0
    assert out.startswith(f"composer {metadata.version('emt-composer')} (Python 3.")


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("algo=mmtea_dts_a3", "source.one_in=3.0", True),
        ("selection=moead", "+selection.raw=false", True),
        ("source=none", "source=none transfer=hct", True),
        ("source.rate=0", "source.rate=0 transfer=hct", True),
        ("control=no_transfer", "control=no_transfer transfer=hct", True),
        ("source=kl_das source@source.inner=none", "source=kl_das source@source.inner=none transfer=hct", True),
        ("transfer=hte", "transfer=hct", False),
        ("source=none", "source=none variation=sbx", False),
        ("source=kl_das", "source=kl_das transfer=hct", False),
        ("source=directed_rmp_then_none", "source=directed_rmp_then_none transfer=hct", False),
        ("control=own_source", "control=own_source transfer=hct", False),
        ("control=none", "control=no_transfer", False),
    ],
)
def test_two_configs_are_one_algorithm_only_if_they_differ_in_nothing_that_acts(one, other, same):
    one, other = (read_settings(compose(overrides.split())) for overrides in (one, other))
    assert same_algorithm(one, other) == same_algorithm(other, one) == same


def test_a_sweep_names_its_equal_jobs_before_it_runs_any(cli, monkeypatch):
    monkeypatch.setattr(Hydra, "multirun", lambda *arguments: print("the jobs run"))
    out = cli("-m", "source=transfer_potential,none", "transfer=hte,hct", "runs=2")[1]
    note, *jobs, last = out.splitlines()
    assert "These 2 jobs are the same algorithm: no child crosses tasks" in note
    assert ([job.strip() for job in jobs], last) == (
        ["source=none transfer=hte", "source=none transfer=hct"],
        "the jobs run",
    )
    assert cli("-m", "source=none", "transfer=hte", "seed=1,2", "control=none,shifted")[1] == "the jobs run\n"
