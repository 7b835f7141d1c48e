"""An experiment that lists other experiments, for a sweep that is not every combination of its values."""

from hydra._internal.hydra import Hydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from omegaconf import DictConfig


def sweeps_of(hydra: Hydra, name: str, lines: list[str], sweeper: DictConfig) -> list[list[str]]:
    """The overrides of each sweep to run: `lines`, or a copy for each experiment that `sweeper.params` lists.

    A listed experiment brings its own suite and algorithms. So `suite=` chooses among them, and does not change theirs.
    """
    listed = (sweeper.get("params") or {}).get("experiment")
    experiments = [] if listed is None else _values(f"experiment={listed}")
    named = [each for line in lines if line.startswith("experiment=") for each in _values(line)]
    if not experiments or len(named) != 1 or named[0] in experiments:
        return [lines]
    others = [line for line in lines if line.partition("=")[0] not in ("experiment", "suite")]
    if wanted := [suite for line in lines if line.startswith("suite=") for suite in _values(line)]:
        configs = {each: hydra.compose_config(name, [f"experiment={each}"], RunMode.MULTIRUN) for each in experiments}
        suites = {each: config.hydra.runtime.choices.suite for each, config in configs.items()}
        if unknown := [suite for suite in wanted if suite not in suites.values()]:
            raise ValueError(f"suite={unknown[0]} is not in this experiment, which has {', '.join(suites.values())}")
        experiments = [each for each in experiments if suites[each] in wanted]
    return [[f"experiment={each}", *others] for each in experiments]


def _values(line: str) -> list[str]:
    override = OverridesParser.create().parse_override(line)
    return list(override.sweep_string_iterator()) if override.is_sweep_override() else [str(override.value())]
