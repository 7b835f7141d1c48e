"""Redraw the plots of the README and the tutorials by following the tutorials: `python -m manual.pictures`.

It also prints what their snippets print, which the pages quote.
"""

import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from manual import DOCS
from manual.snippets import follow

IMAGES = DOCS / "images"
# For each tutorial, the files that it makes, and their names among the manual's images.
PLOTS = {
    "designs": {"fronts.png": "designs_fronts.png", "transfer.png": "designs_transfer.png"},
    "idea": {"report/cplx/effects.png": "idea_effects.png", "report/cplx/critical_difference.png": "idea_ranks.png"},
}


def draw_overview(together: Any, apart: Any, path: Path) -> None:
    """Draw the README's picture: the fronts of the median runs, and the convergence, with and without transfer."""
    figure, (fronts, curves) = plt.subplots(1, 2, figsize=(9, 2.9), layout="constrained")
    for result, label, colour, marker, line in (
        (together, "solved together", "#0072b2", "o", "-"),
        (apart, "each solved alone", "#d55e00", "x", "--"),
    ):
        median_run = int(np.argsort(result.scores["hv"][:, 0])[result.runs // 2])
        mass, deflection = result.front(task=0, run=median_run).f.T
        fronts.plot(mass, deflection, marker, color=colour, markersize=4, label=label)
        low, median, high = np.percentile(result.history.scores["hv"].mean(axis=2), [25, 50, 75], axis=0)
        curves.plot(result.history.evaluations, median, line, color=colour, label=label)
        curves.fill_between(result.history.evaluations, low, high, color=colour, alpha=0.2, linewidth=0)
    fronts.set(title="Designs for the first beam (lower left is better)", xlabel="mass (kg)", ylabel="deflection (mm)")
    curves.set(title="All three beams (higher is better)", xlabel="evaluations per beam", ylabel="hypervolume (kg mm)")
    for axes in (fronts, curves):
        axes.title.set_fontsize(10)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def main(tutorials: list[str]) -> None:
    plt.switch_backend("agg")
    for tutorial in tutorials or PLOTS:
        with TemporaryDirectory() as folder, chdir(folder):
            variables = follow(DOCS / f"tutorials/{tutorial}.md")
            for made, name in PLOTS[tutorial].items():
                shutil.copy(made, IMAGES / name)
        if tutorial == "designs":
            draw_overview(variables["together"], variables["apart"], IMAGES / "overview.png")


if __name__ == "__main__":
    main(sys.argv[1:])
