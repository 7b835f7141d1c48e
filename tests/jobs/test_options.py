"""A preset's file says what runs, and lists of options show the distinct ideas first."""

import re

import pytest

from composer.config import SLOTS
from composer.config.folders import CONF
from composer.config.options import entries, entry, same_option


def options_inside(slot, name):
    """The names of all options that run inside this one, at any depth."""
    option = entry(slot, name)
    dropped = {f"options.{key}" for key, value in option.values.get("options", {}).items() if value is None}
    inner = {inside for key, inside in option.choices.items() if key not in dropped}
    return inner.union(*(options_inside(slot, inside) for inside in inner))


@pytest.mark.parametrize("algo", ["emt_pd", "medley", "medley2"])
def test_a_preset_of_nested_options_names_just_those_that_run_on_one_screen(algo):
    text = (CONF / "algo" / f"{algo}.yaml").read_text(encoding="utf-8")
    assert text.count("\n") <= 40
    for slot, lines in zip(SLOTS, text.split("- override /")[1:], strict=True):
        comments = " ".join(re.findall("#(.*)", lines))
        named = set(re.findall(r"\w+", comments)) & {option.name for option in entries(slot)}
        assert named == options_inside(slot, entry("algo", algo).choices[slot]), slot


def test_no_preset_chooses_an_option_that_is_named_after_a_switch_or_after_the_preset_itself():
    for preset in entries("algo"):
        assert not {"every", "by_objectives", "medley", "medley2"} & set(preset.choices.values()), preset.name


def test_only_a_name_that_changes_nothing_is_the_same_option():
    assert same_option("source", "every", "rmp_periodic_everyone")
    assert not same_option("variation", "de", "de_whole") and not same_option("source", "rmp", "../algo/ga")


def test_help_and_errors_list_the_distinct_ideas_before_their_variants(cli):
    listed = cli("--help")[1].partition("\n  variation ")[2].partition("\n  mutation ")[0]
    for text in (listed, cli("variation=nothing_like_it")[2]):
        distinct, variants = (set(re.findall(r"\w+", part)) for part in text.split("variants"))
        assert {"de", "sbx", "cma_es"} <= distinct and {"de_whole", "sbx_wide", "cma_es_plain"} <= variants
    assert "did you mean sbx_wide?" in cli("variation=sbx_wid")[2]
