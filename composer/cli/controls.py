"""An experiment's shifted controls, on a suite that cannot be shifted or can be only in part."""

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from composer.config import Composed, read_settings
from composer.problems.catalogue import NAMES, why_unshiftable


def fit_control(config: DictConfig, folders: tuple[str, ...]) -> str | None:
    """Narrow the `problems` of a shifted control's job to those that can be shifted.

    Returns why the job is left out if none can, and otherwise None.
    """
    hydra = HydraConfig.get()
    if not str(control := hydra.runtime.choices.get("control")).startswith("shifted"):
        return None
    settings = read_settings(Composed.from_hydra(config, hydra, folders))
    suite = settings.suite
    problems = settings.problems or NAMES.get(suite.base, [suite.name])
    reasons = {name: why_unshiftable(suite.base, name) for name in problems}
    if suite.shift is None or not any(reasons.values()):
        return None
    if all(reasons.values()):
        return f"control={control} does not apply to {suite.name}: {reasons[problems[0]]}"
    config.problems = [name for name, reason in reasons.items() if not reason]
    return None
