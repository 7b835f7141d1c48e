import numpy as np
import pytest

from benchmarks import mixed_families, mixed_optima, outside
from benchmarks.mixed_families import BEST
from benchmarks.testbeds import mixed


def test_the_exact_best_values_follow_from_the_tasks():
    assert [mixed_optima.best_spring(force) for force in mixed_families.FORCES] == pytest.approx(BEST["spring"])
    found = [mixed_optima.best_redundancy(*mission) for mission in mixed_families.MISSIONS]
    assert found == pytest.approx(BEST["redundancy"])


def test_reflectance_is_fresnels_for_bare_glass_and_for_a_quarter_wave(monkeypatch):
    monkeypatch.setattr(mixed_families, "WAVELENGTHS", np.array([552.0]))
    found = mixed_families.reflectance(np.array([[1.38, 1.38]]), np.array([[0, 100.0]]), 1.52)
    assert found == pytest.approx([100 * ((index - 1) / (index + 1)) ** 2 for index in (1.52, 1.38**2 / 1.52)])


@pytest.mark.parametrize("family", BEST)
def test_the_genetic_algorithm_pays_for_its_budget_and_stays_above_the_best_value(family):
    values = mixed.pymoo_ga(mixed_families.problems()[family][1], 230, seed=0)
    assert len(values) == 230
    assert BEST[family][1] <= min(value for value in values if value is not None)
    assert (None in values) == (family != "coating")


def test_a_smaller_budget_is_read_from_the_start_of_a_peers_run(monkeypatch, tmp_path, capsys):
    def peer(task, budget, seed):
        best = BEST["coating"][mixed_families.GLASSES.index(task.features[0])]
        return [None] * 99 + [2 * best] + [1.5 * best] * (budget - 100)

    monkeypatch.setattr(mixed, "PEERS", {"peer": peer})
    monkeypatch.setattr(mixed, "PACKAGES", ())
    monkeypatch.setattr(mixed, "version", lambda package: "5.0")
    outside.main(f"mixed ga --families coating --runs 2 --budgets 100 150 --cache {tmp_path}".split())
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("| coating")]
    assert [line.split(" | ")[-1] for line in rows] == ["100.00% |", "50.00% |"]
