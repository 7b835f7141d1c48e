"""Redraw the manual's plots: `python -m manual.pictures [designs] [idea] [transfers]`.

It follows the two tutorials, and prints what their snippets print, which the pages quote.
"""

import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import composer
from composer.results import figures
from manual import DOCS
from manual.snippets import follow

IMAGES = DOCS / "images"
# For each tutorial, the files that it makes, and their names among the manual's images.
PLOTS = {
    "designs": {"fronts.png": "designs_fronts.png", "transfer.png": "designs_transfer.png"},
    "idea": {"report/cplx/effects.png": "idea_effects.png", "report/cplx/critical_difference.png": "idea_ranks.png"},
}


def draw_band(axes: Any, x: np.ndarray, values: np.ndarray, **style: str) -> None:
    """Draw the median of `values[runs, points]`, in a band between the quartiles. Infinite values leave a gap."""
    low, median, high = np.percentile(values, [25, 50, 75], axis=0, method="nearest")
    axes.plot(x, median, **style)
    axes.fill_between(x, low, high, color=style["color"], alpha=0.2, linewidth=0)


def least_deflection(result: Any, masses: np.ndarray) -> np.ndarray:
    """The first beam's least deflection that each run attains within each mass, as [runs, masses]."""
    fronts = (result.front(task=0, run=run).f for run in range(result.runs))
    return np.array([np.where(f[:, :1] <= masses, f[:, 1:], np.inf).min(axis=0, initial=np.inf) for f in fronts])


def draw_overview(together: Any, apart: Any, path: Path) -> None:
    """Draw the README's picture: what the runs attain, and how they converge, with and without transfer."""
    figure, (fronts, curves) = plt.subplots(1, 2, figsize=(9, 2.9), layout="constrained")
    masses = np.linspace(600, 1400, 400)
    for result, style in (
        (together, {"label": "solved together", "color": "#0072b2", "linestyle": "-"}),
        (apart, {"label": "each solved alone", "color": "#d55e00", "linestyle": "--"}),
    ):
        draw_band(fronts, masses, least_deflection(result, masses), **style)
        draw_band(curves, result.history.evaluations, result.history.scores["hv"].mean(axis=2), **style)
    fronts.set(title="Designs for the first beam (lower left is better)", xlabel="mass (kg)", ylabel="deflection (mm)")
    curves.set(title="All three beams (higher is better)", xlabel="evaluations per beam", ylabel="hypervolume (kg mm)")
    for axes in (fronts, curves):
        axes.title.set_fontsize(10)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def draw_transfers() -> None:
    """Draw the map of audit.md, under the protocol of its suite. The runs take a minute or two."""
    problem = composer.load_suite("cec17_10task")["P1"]
    result = composer.minimize(problem, algo="sm_mfea_das", runs=30, budget=100_000, pop_size=100, seed=0)
    (IMAGES / "transfers.png").write_bytes(figures.render(figures.transfer_map(result), dpi=130))


def draw_tutorial(tutorial: str) -> None:
    with TemporaryDirectory() as folder, chdir(folder):
        variables = follow(DOCS / f"tutorials/{tutorial}.md")
        for made, name in PLOTS[tutorial].items():
            shutil.copy(made, IMAGES / name)
    if tutorial == "designs":
        draw_overview(variables["together"], variables["apart"], IMAGES / "overview.png")


def main(names: list[str]) -> None:
    plt.switch_backend("agg")
    for name in names or [*PLOTS, "transfers"]:
        if name == "transfers":
            draw_transfers()
        else:
            draw_tutorial(name)


if __name__ == "__main__":
    main(sys.argv[1:])
