"""Time composer beside its peers, on one thread, and print Markdown tables. Use a quiet machine."""

import argparse
import os
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean, median

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))

import numpy as np
import torch

from benchmarks.everyday import SUITE
from benchmarks.jobs import jobs
from benchmarks.many_tasks import many_tasks, most_tasks
from benchmarks.scaling import scaling
from benchmarks.slow import slow
from benchmarks.startup import compiling, startup
from benchmarks.timing import Case, Timing, ours, peer, row, table, whole_call
from benchmarks.waits import Launches, Waits, per_step

PYMOO = "pymoo NSGA-II"
CIHS = Case("cec17", "CIHS", 20_000)
TEN_TASKS = Case("cec17_10task", "P1", 5_000)
PAPERS = ["mmtea_dts", "ct_emt_moes", "emt_pd", "momfia", "sm_mfea_das"]
SINGLE_OBJECTIVE = ["ga", "mfea", "mfea_ii", "matga", "sbga", "ebs_ga", "lsa", "eme_bi"]
SINGLE_OBJECTIVE += ["cma_es", "l_shade", "mtes_kg"]
MULTI_OBJECTIVE = ["moead", "nsga3", "nnia", "mo_mfea_ii", "mfea_akt", "matde", "mtea_ad", "mo_mfea_sade"]
MULTI_OBJECTIVE += ["emt_et", "mtea_d_dn", "emt_egt", "vaea", "ddeans", "ar_moea", "cmopso"]
MULTI_OBJECTIVE += ["mtde_mkta", "mo_mtea_pae", "mtea_d_tsd"]
CALLS_IN_ROUND = 4
HEADER = ["algo", "problem", "µs", "quality", "peer", "its µs", "its quality", "times faster"]


class Bench:
    def __init__(self, rounds: int, device: str) -> None:
        self.rounds, self.device = rounds, device

    def duel(self, algo: str, case: Case, rival: str = PYMOO, runs: int = 30) -> tuple[float, float]:
        """Time both in turn, several times, and print the medians."""
        mine, theirs = [], []
        for seed in range(self.rounds):
            theirs.append(peer(rival, case, seed))
            sizes = {"runs": runs, "budget": case.budget, "pop_size": case.pop_size}
            mine.append(ours(algo, case.loaded, **sizes, seed=seed, device=self.device))
            if case == TEN_TASKS:  # its objectives are costly, and the peer is not charged for them either
                mine[-1].micros -= mine[-1].in_objectives
        ratio = median(other.micros / own.micros for own, other in zip(mine, theirs, strict=True))
        row([f"`{algo}`", case.problem, *_summary(mine), rival, *_summary(theirs), f"**{ratio:.1f}**"])
        return median(own.micros for own in mine), median(other.micros for other in theirs)

    def default(self) -> None:
        table("One run of the default", ["problem", "setting", "µs", "peer", "its µs", "times faster", "by round"])
        self._whole_calls(Case(SUITE, "one objective", 8_000), "pycma", [{}])
        self._whole_calls(Case(SUITE, "two objectives", 8_000), PYMOO, [{}, {"source.several.children": 6}])

    def _whole_calls(self, case: Case, rival: str, settings: list[dict[str, int]]) -> None:
        """A call is so short that the machine's speed can change within it, so a round sums several in turn."""
        calls = [partial(whole_call, case.loaded, budget=case.budget, overrides=each) for each in settings]
        for call in calls:
            call(seed=0)  # the warm-up
        taken = [
            [peer(rival, case, seed).micros, *(call(seed=seed) for call in calls)]
            for seed in range(self.rounds * CALLS_IN_ROUND)
        ]
        theirs, *mine = np.reshape(taken, (self.rounds, CALLS_IN_ROUND, -1)).mean(1).T
        for setting, times in zip(settings, mine, strict=True):
            ratios = [other / own for own, other in zip(times, theirs, strict=True)]
            named = " ".join(f"`{key}={value}`" for key, value in setting.items())
            cells = [case.problem, named, f"{median(times):.1f}", rival, f"{median(theirs):.1f}"]
            row([*cells, f"**{median(ratios):.2f}**", f"{min(ratios):.2f} to {max(ratios):.2f}"])

    def main(self) -> None:
        table("The main job", HEADER)
        times = [self.duel("mmtea_dts", Case("cplx", f"CPLX{number}", 50_000)) for number in range(1, 11)]
        mine, theirs = (sum(column) / len(times) for column in zip(*times, strict=True))
        row(["`mmtea_dts`", "all ten", f"{mine:.2f}", "", PYMOO, f"{theirs:.2f}", "", f"**{theirs / mine:.1f}**"])

    def peers(self) -> None:
        table("The same algorithm in other libraries", HEADER)
        self.duel("nsga2", CIHS)
        self.duel("nsga2", CIHS, "EvoX NSGA-II, compiled")
        self.duel("mo_mfea", CIHS, "DDMTOLab MO-MFEA")
        self.duel("emt_pd", CIHS, "DDMTOLab EMT-PD")

    def papers(self) -> None:
        table("The papers and medley", HEADER)
        for algo in [*PAPERS, "medley"]:
            self.duel(algo, _home(algo))

    def single(self) -> None:
        table("A single run", HEADER)
        for algo in ["nsga2", *PAPERS, "medley"]:
            self.duel(algo, _home(algo), runs=1)

    def baselines(self) -> None:
        table("The baselines", HEADER)
        for algo in MULTI_OBJECTIVE + SINGLE_OBJECTIVE:
            self.duel(algo, _home(algo))

    def scaling(self) -> None:
        scaling(["nsga2", *PAPERS], self.rounds, self.device)

    def waits(self) -> None:
        table("A step on the CUDA route", ["algo", "problem", "operations launched", "waits for the device"])
        for algo, case in [*((algo, _home(algo)) for algo in PAPERS), ("medley2", CIHS), ("medley2", TEN_TASKS)]:
            counts = (per_step(counter(), algo, case.loaded) for counter in (Launches, Waits))
            row([f"`{algo}`", case.problem, *(f"{count:.1f}" for count in counts)])


def _home(algo: str) -> Case:
    return TEN_TASKS if algo in [*SINGLE_OBJECTIVE, "sm_mfea_das"] else CIHS


def _summary(timings: list[Timing]) -> tuple[str, str]:
    """The median time, and the median of the quality's geometric mean over the tasks."""
    quality = median(geometric_mean(max(value, 1e-300) for value in timing.quality) for timing in timings)
    return f"{median(timing.micros for timing in timings):.2f}", f"{quality:.1e}"


def main() -> None:
    names = ["default", "main", "peers", "papers", "single", "baselines", "scaling", "waits", "jobs", "slow"]
    names += ["startup", "compiling", "many_tasks", "most_tasks"]
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(names)}; all by default")
    parser.add_argument("--rounds", type=int, default=3, help="timings of each pair, of which the median counts")
    parser.add_argument("--device", choices=["cpu", "cuda"], default="cpu", help="ours; the peers stay on the CPU")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(names):
        parser.error(f"unknown section {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if arguments.device == "cuda" and not torch.cuda.is_available():
        parser.error("--device cuda: torch finds no GPU")
    torch.set_num_threads(1)
    bench = Bench(arguments.rounds, arguments.device)
    apart: dict[str, Callable[[], None]] = {
        "jobs": jobs,
        "slow": slow,
        "compiling": compiling,
        "most_tasks": most_tasks,
    }
    apart |= {"startup": partial(startup, arguments.rounds), "many_tasks": partial(many_tasks, arguments.rounds)}
    for name in arguments.sections or names:
        section = apart.get(name) or getattr(bench, name)
        section()


if __name__ == "__main__":
    main()
