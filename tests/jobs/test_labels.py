import pytest

from composer.config import SLOTS, compose, compose_algorithm, read_settings
from composer.config.folders import CONF
from composer.config.label import make_label


def labelled(overrides):
    composed = compose(overrides.split())
    settings = read_settings(composed)
    return make_label(composed, settings), settings


@pytest.mark.parametrize(
    ("overrides", "label"),
    [
        ("", "mmtea_dts"),
        ("selection=clonal transfer=hct source=kl_das", "mmtea_dts source=kl_das transfer=hct selection=clonal"),
        ("algo=mo_mfea source=rmp source.rate=0.3 transfer_enabled=true budget=500", "mo_mfea"),
        ("algo=mo_mfea source.rate=1.0", "mo_mfea source.rate=1"),
        ("source=rmp source.rate=0.5", "mmtea_dts source=rmp source.rate=0.5"),
        ("source=kl_das source@source.inner=rmp", "mmtea_dts source=kl_das source.inner=rmp"),
        (
            "algo=sm_mfea_das source@source.inner=rmp source.inner.rate=0.5",
            "sm_mfea_das source.inner=rmp source.inner.rate=0.5",
        ),
        ("algo=emt_pd source=every source.period=3", "emt_pd source.period=3"),
        ("algo=emt_pd transfer=every transfer@transfer.special=hct", "emt_pd transfer.special=hct"),
        ("algo=medley selection=by_objectives selection@selection.single=nsga2", "medley selection.single=nsga2"),
        ("algo=emt_pd source=kl_das", "emt_pd source=kl_das"),
        ("control=no_transfer", "mmtea_dts transfer_enabled=false"),
        ("own_source=true", "mmtea_dts own_source=true"),
        ("algo=mmtea_dts_no_kt transfer_enabled=false", "mmtea_dts_no_kt"),
        ("algo=mmtea_dts_no_kt transfer_enabled=true", "mmtea_dts_no_kt transfer_enabled=true"),
        ("algo=mo_mfea +chance=0.5 source.rate=${chance}", "mo_mfea source.rate=0.5"),
    ],
)
def test_the_label_is_the_algo_and_what_differs_from_it(overrides, label):
    assert labelled(overrides)[0].full == label


def test_a_variant_shows_in_the_suites_label_and_a_control_is_left_out_of_the_base_label():
    label, settings = labelled("suite=cec17 control=shifted_no_transfer suite.rescale=true suite.declare_ideal=false")
    assert (label.full, label.base) == ("mmtea_dts transfer_enabled=false", "mmtea_dts")
    assert settings.suite.label == "cec17 shift=1 declare_ideal=false rescale=true"


def test_the_command_line_wins_over_a_control():
    assert labelled("suite.shift=7 control=shifted")[1].suite.shift == 7


def test_no_preset_holds_a_parameter_that_would_linger_after_a_swap():
    import yaml

    for path in (CONF / "algo").glob("*.yaml"):
        assert not set(SLOTS) & set(yaml.safe_load(path.read_text())), path.name


def test_an_algorithm_is_composed_from_a_name_and_overrides():
    first, second = (compose_algorithm("mo_mfea", ["source.rate=0.7"]) for _ in range(2))
    assert first.source.rate == 0.7 and first.source is not second.source


@pytest.mark.parametrize(
    ("file", "overrides", "label"),
    [
        ("algo/nsga2", "algo=nsga2", "nsga2[own]"),
        ("algo/mmtea_dts", "algo=mmtea_dts_a3", "mmtea_dts_a3 algo/mmtea_dts[own]"),
        ("source/rmp", "algo=nsga2 source=rmp source.rate=0.5", "nsga2 source=rmp[own] source.rate=0.5"),
        ("source/rmp", "algo=emt_pd", "emt_pd source.usual=rmp[own]"),
        ("source/rmp", "algo=mo_mfea source=none", "mo_mfea source=none"),
        ("source/rmp", "algo=nsga2", "nsga2"),
    ],
)
def test_a_users_file_in_place_of_ours_is_marked_wherever_it_is_used(tmp_path, file, overrides, label):
    path = tmp_path / f"{file}.yaml"
    path.parent.mkdir()
    path.write_text((CONF / f"{file}.yaml").read_text())
    composed = compose(overrides.split(), (str(tmp_path),))
    assert make_label(composed, read_settings(composed)).full == label


def test_a_users_file_cannot_build_on_the_one_that_it_hides(tmp_path):
    (tmp_path / "source").mkdir()
    (tmp_path / "source/rmp.yaml").write_text("defaults: [rmp, _self_]\nrate: 0.5\n")
    with pytest.raises(ValueError, match="names itself under `defaults`"):
        compose(["source=rmp"], (str(tmp_path),))
