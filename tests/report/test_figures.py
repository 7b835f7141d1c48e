import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from composer.results import History, Transfers, figures
from composer.results.figures.effects import Interval
from composer.results.figures.style import COLUMN
from composer.results.figures.transfers import rates
from tests.report.fakes import make_result


def with_history(result, scores):
    return replace(result, history=History(evaluations=result.history.evaluations, scores={"igd": scores}))


def test_convergence_is_the_median_inside_the_quartiles():
    result = make_result()
    axes = figures.convergence(result).axes[1]
    low, middle, high = np.percentile(result.history.scores["igd"][:, :, 1], [25, 50, 75], axis=0)
    assert axes.lines[0].get_xydata() == pytest.approx(np.column_stack([result.history.evaluations, middle]))
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert np.unique(band) == pytest.approx(np.sort([*low, *high]))
    assert axes.get_yscale() == "log"


@pytest.mark.parametrize("solved", [0, -1e-14])
def test_a_solved_task_stays_on_the_logarithmic_axis(solved):
    result = make_result(tasks=1)
    scores = np.where((np.arange(10) < 7)[:, None], result.history.scores["igd"], solved)
    axes = figures.convergence(with_history(result, scores)).axes[0]
    ticks = dict(zip(axes.get_yticks(), (label.get_text() for label in axes.get_yticklabels()), strict=True))
    end = axes.lines[0].get_ydata()[-1]
    assert ticks[end] == "0"
    assert end > axes.get_ylim()[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [np.inf, np.nan, 0.0, -3.0])
def test_histories_that_are_failed_flat_or_negative_are_drawn(value):
    result = with_history(make_result(tasks=1, runs=1), np.full((1, 10, 1), value))
    assert figures.render(figures.convergence(result)).startswith(b"\x89PNG")


def test_many_tasks_share_one_panel_unless_asked():
    result = make_result(tasks=13)
    (axes,) = figures.convergence(result).axes
    assert axes.lines[0].get_ydata() == pytest.approx(np.median(result.history.scores["igd"].mean(axis=2), axis=0))
    assert len(figures.convergence(result, max_tasks=13).axes) == 13


def test_fronts_show_the_median_run_over_the_true_front():
    result = make_result(runs=5)
    true, found = figures.fronts(result).axes[0].lines
    scores = result.scores["igd"][:, 0].tolist()
    assert found.get_xydata() == pytest.approx(result.front(0, scores.index(np.median(scores))).f)
    assert true.get_xydata() == pytest.approx(result.tasks[0].front)


def test_many_objectives_are_parallel_coordinates_on_the_true_fronts_scale():
    result = make_result(n_obj=10, tasks=1, runs=1)
    true, found = (np.array(lines.get_segments()) for lines in figures.fronts(result).axes[0].collections)
    assert found.shape == (len(result.front().f), 10, 2)
    assert (true[..., 1].min(axis=0), true[..., 1].max(axis=0)) == (pytest.approx(0), pytest.approx(1))


@pytest.mark.parametrize("n_obj", [1, 2, 3, 5])
def test_a_run_with_no_feasible_solution_is_drawn_empty(n_obj):
    result = make_result(n_obj=n_obj, tasks=1)
    figure = figures.fronts(replace(result, violation=result.violation + 1))
    assert figures.render(figure).startswith(b"\x89PNG")
    assert n_obj == 1 or figure.axes[0].texts[0].get_text() == "none feasible"


def test_the_transfer_map_has_receivers_in_rows_and_sources_in_columns():
    use = figures.transfer_map(make_result(tasks=5)).axes[0].collections[0].get_array()
    assert use.argmax(axis=1).tolist() == [4, 0, 1, 2, 3]
    assert use[1, 0] == pytest.approx(22 / 130)


def test_transfer_rates_belong_to_their_period():
    result = make_result()
    accepted = np.minimum(result.transfers.made, result.transfers.made[:, 4:5])
    edges, _, success = rates(replace(result, transfers=replace(result.transfers, accepted=accepted)), 2)
    assert edges.tolist() == [0, 500, 1000]
    assert success[:, 0, 1].tolist() == [1, 0]


def test_ranks_are_drawn_best_first():
    axes = figures.average_ranks({"a": 1.75, "b": 1.25}, "title").axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["b", "a"]
    assert [bar.get_width() for bar in axes.patches] == [1.25, 1.75]


def test_the_critical_difference_diagram_joins_the_longest_runs_within_the_difference():
    ranks = {"a": 3.143, "b": 2.0, "c": 2.893, "d": 1.964}

    def bars(**options):
        axes = figures.critical_difference(ranks, 1.12, "title", **options).axes[0]
        return [line.get_xdata() for line in axes.lines if line.get_linewidth() > 2]

    assert np.array(bars()) == pytest.approx(np.array([[1.964, 2.893], [2.893, 3.143]]), abs=0.04)
    assert np.array(bars(differ=False)) == pytest.approx(np.array([[1.964, 3.143]]), abs=0.04)


def test_curves_differ_in_dashes_or_markers_so_that_they_can_be_read_in_grey():
    lines = figures.convergence([make_result(algorithm=str(n), tasks=1, runs=2) for n in range(20)]).axes[0].lines
    assert len({(line.get_linestyle(), line.get_marker()) for line in lines}) == 20
    assert len({line.get_marker() for line in lines[:8]}) == 8


def test_long_names_stay_inside_a_figure_of_a_columns_width():
    names = [f"MMTEA-DTS with kl_das_directed_rmp_then_none source, WWWWWWWWWWWWWWWWWWWWWWWWWWWWWW{n}" for n in (1, 2)]
    results = [make_result(algorithm=name, tasks=1, runs=2) for name in names]
    ranks, intervals = dict(zip(names, (1, 2), strict=True)), [Interval(name, 0.3, 0.1, True) for name in names]
    for figure in (
        figures.convergence(results, width=COLUMN),
        figures.fronts(results, width=COLUMN),
        figures.average_ranks(ranks, names[0]),
        figures.critical_difference(ranks, 0.5, names[0]),
        figures.option_effects({"source": intervals}, names[0]),
        figures.interaction("source", "transfer", dict.fromkeys(names, intervals), names[0]),
    ):
        box = figure.get_tightbbox()
        assert figure.get_figwidth() <= 252 / 72.27
        assert min(box.x0, box.y0, figure.get_figwidth() - box.x1, figure.get_figheight() - box.y1) > -0.01


@pytest.mark.parametrize("draw", [figures.transfer_map, figures.transfer_timeline])
def test_the_label_at_the_end_of_a_colour_bar_stays_inside_the_figure(draw):
    result = make_result(tasks=3)
    made = result.transfers.made
    figure = draw(
        replace(result, transfers=Transfers(evaluations=result.history.evaluations, made=made, accepted=made))
    )
    assert figure.axes[-1].get_xticklabels()[-1].get_text() == "100%"
    assert figure.get_tightbbox().x1 < figure.get_figwidth()


def test_names_are_not_read_as_formulas_or_hidden():
    name = r"_a $\nosuchcommand$ & <b>"
    result = make_result(name, name, tasks=2)
    drawn = [
        draw(result) for draw in (figures.convergence, figures.fronts, figures.transfer_map, figures.transfer_timeline)
    ]
    for figure in [*drawn, figures.average_ranks({name: 1}, name)]:
        assert figures.render(figure).startswith(b"\x89PNG")
    assert drawn[0].legends[0].get_texts()[0].get_text() == name.replace("$", r"\$")


def test_figures_load_neither_scipy_stats_nor_pyplot_nor_torch():
    code = (
        "import sys, composer.results.figures; print({'scipy.stats', 'matplotlib.pyplot', 'torch'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
