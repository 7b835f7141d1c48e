"""Which part matters: made-up sweeps whose effects are known."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from composer.report.factorial import Design, standardise
from composer.results.figures import style
from tests.report.fakes import make_folder

SLOTS = {"source": ("a", "b", "c"), "transfer": ("x", "y"), "mutation": ("p", "q"), "selection": ("s", "t")}
GRID = list(product(*SLOTS.values()))


def label(cell):
    return " ".join(["ea", *map("=".join, zip(SLOTS, cell, strict=True))])


def planted(cells=GRID, runs=lambda cell: 10, seed=0):
    """`source=b` lowers the error by 30%. Transfer and mutation suit each other crosswise, and neither acts alone."""
    random = np.random.default_rng(seed)
    return {
        label(cell): [
            size
            * (0.7 if cell[0] == "b" else 1)
            * (0.85 if (cell[1] == "x") == (cell[2] == "p") else 1 / 0.85)
            * random.lognormal(0, 0.2, runs(cell))
            for size in (1e-4, 0.1, 1, 1e3)
        ]
        for cell in cells
    }


def findings(done, metric="igd"):
    tables = ((f"toy/{metric}_effects.csv", "slot"), (f"toy/{metric}_interactions.csv", "slots"))
    return {row[key] for file, key in tables for row in done.records(file) if row["mark"] != "same"}


@pytest.mark.parametrize(
    "sweep",
    [planted(), planted(runs=lambda cell: 30 if cell[:2] == ("b", "x") else 8), planted(GRID[2:-1])],
    ids=["complete", "unequal runs", "three jobs missing"],
)
def test_one_planted_effect_and_one_planted_interaction_are_found_and_no_others(report, scores, sweep):
    done = report(scores(sweep))
    assert findings(done) == {"source", "transfer x mutation"}
    assert (
        "the strongest first: source (best: b). Interactions: transfer \N{MULTIPLICATION SIGN} mutation." in done.text
    )
    ratios = {row["option"]: float(row["ratio"]) for row in done.records("toy/igd_effects.csv")}
    assert ratios["b"] / ratios["a"] == pytest.approx(0.7, rel=0.06)
    assert float(done.records("toy/igd_interactions.csv")[0]["ratio"]) == pytest.approx(0.85, rel=0.03)
    assert ("it has 21 of 24 combinations" in done.text) == (len(sweep) == 21)


def test_the_pictures_show_each_option_and_the_strongest_interaction(report, scores, monkeypatch):
    drawn = []
    monkeypatch.setattr("composer.results.figures.render", lambda f, *a, **k: drawn.append(f) or style.render(f, *a))
    monkeypatch.setattr("composer.report.gallery.pictures", lambda *_, **__: [])
    done = report(scores(planted()), "--figures", "some")
    effects, interaction = (figure.axes[0] for figure in dict.fromkeys(drawn))
    assert next(text.get_text() for text in effects.get_yticklabels()) == "b" and len(effects.containers) == 9
    x, y = (container[0].get_xdata() for container in interaction.containers)
    assert x[0] < -0.3 < 0.3 < x[1] and y[1] < -0.3 < 0.3 < y[0]
    assert "Strongest interaction" in (done.out / "index.html").read_text(encoding="utf-8")


def test_on_a_metric_to_maximise_the_larger_scores_are_the_better_ones(report, scores):
    done = report(scores(planted(), "hv"))
    assert {row["option"]: row["mark"] for row in done.records("toy/hv_effects.csv")}["b"] == "worse"


def test_an_option_that_leaves_too_many_gaps_is_named_and_the_rest_is_analysed(report, scores):
    done = report(scores(planted([cell for cell in GRID if cell[:2] != ("c", "y")])))
    assert "too incomplete to tell the effect of source=c" in done.text
    assert findings(done) == {"source", "transfer x mutation"}


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        (planted([GRID[0], GRID[1], GRID[2], GRID[4], GRID[8]]), "it has 5 of 16 combinations, and lacks source=a"),
        (planted([cell for cell in GRID[:8] if cell[1:] in (tuple("xps"), tuple("yqs"))]), "it has 2 of 4"),
        (planted(runs=lambda cell: 1), "an interval needs at least two runs of each job"),
    ],
    ids=["one change at a time", "confounded", "single runs"],
)
def test_a_sweep_that_is_too_incomplete_gets_the_reason_and_no_effects(report, scores, sweep, cause):
    done = report(scores(sweep))
    assert f"too incomplete to tell which part matters: {cause}" in done.text
    assert not (done.out / "toy/igd_effects.csv").exists()


def test_folders_name_the_presets_own_options_and_a_baseline_stays_out(report, tmp_path):
    make_folder(tmp_path / "in/baseline", "other", level=9)
    for number, (source, transfer) in enumerate(product(["rmp", "dis"], ["sbx", "hct"])):
        name = "ea" + " source=dis" * (source == "dis") + " transfer=hct" * (transfer == "hct")
        slots = {"source": source, "transfer": transfer, "mutation": "none"}
        make_folder(tmp_path / f"in/{number}", "ea", level=1 + number // 2, label=name, slots=slots)
    rows = report(tmp_path / "in").records("toy/igd_effects.csv")
    assert [(row["option"], row["mark"]) for row in rows[:2]] == [("rmp", "better"), ("dis", "worse")]
    assert {(row["option"], row["mark"]) for row in rows[2:]} == {("sbx", "same"), ("hct", "same")}


def test_presets_with_the_same_options_make_the_preset_a_factor(report, scores):
    names = ["mo_mfea", "mo_mfea mutation=none", "nsga2 mutation=polynomial", "nsga2 mutation=none"]
    runs = np.arange(1, 9)
    done = report(scores({name: [np.roll(runs, n) + 20 * (n // 2)] for n, name in enumerate(names)}))
    assert findings(done) == {"algo"}
    assert {row["option"] for row in done.records("toy/igd_effects.csv")} >= {"polynomial", "none"}


def test_a_comparison_or_a_sweep_of_one_slot_has_no_effects(report, scores):
    done = report(scores(dict.fromkeys(["a", "b", "b source=x", "b source=y"], ([1, 2, 3],))))
    assert "too incomplete" not in done.text and not (done.out / "toy/igd_effects.csv").exists()


def test_another_tools_run_of_one_of_our_presets_makes_no_sweep_with_ours(report, scores, tmp_path):
    done = report(make_folder(tmp_path / "ours", "nsga2"), scores({"nsga2": [[1, 2], [1, 2]]}))
    assert done.code == 0 and "too incomplete" not in done.text


def test_an_interval_is_the_t_interval_of_the_estimates_that_single_runs_give():
    design, scores = Design(GRID), np.random.default_rng(1).normal(size=(24, 7))
    assert design.tests == (3 + 1 + 1 + 1) + (3 * 3 + 3)
    table = scores.reshape(3, 2, 4, 7).mean(axis=2)
    main = table.mean(axis=1) - table.mean(axis=(0, 1))
    pair = table - table.mean(axis=0) - main[:, None]
    for term, by_run in (((0,), main), ((0, 1), pair)):
        found, test = design.estimate(design.weights[term], scores), stats.ttest_1samp(by_run, 0, axis=-1)
        low, high = test.confidence_interval(1 - 0.05 / 18)
        assert (found.value - found.margin, found.value + found.margin) == (pytest.approx(low), pytest.approx(high))
        assert found.p == pytest.approx(np.minimum(1, 18 * test.pvalue))


def test_sweeps_without_any_effect_seldom_give_a_finding_even_if_some_jobs_are_one_algorithm():
    random, design, false = np.random.default_rng(2), Design(GRID[1:]), 0
    for _ in range(300):
        scores = random.normal(size=(23, 8)) * random.uniform(0.5, 2, (23, 1)) + random.normal(size=8)
        scores[-8:] = scores[-1]  # as under source=none, where the other slots change nothing
        scores[:4, 6:] = np.nan
        false += any(design.estimate(weights, scores).found.any() for weights in design.weights.values())
    assert false <= 0.05 * 300


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "costs",
    [[0, 1e-3, 1, np.inf], [-5, -1, 3, np.inf], [2, 2, 2, np.inf], [-1e300, 0, 1e300, np.inf], [0, 0, 0, np.inf]],
)
def test_standard_scores_keep_the_order_and_put_a_failed_run_last(costs):
    standard, logarithms = standardise(np.array(costs, dtype=float))
    assert (np.diff(standard) >= 0).all() and standard[-1] > standard[-2] and logarithms is None
    assert (standard.mean(), standard.std(ddof=1)) == pytest.approx((0, 1))
