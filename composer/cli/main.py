"""Read the arguments, and hand them to Hydra as one job or a sweep."""

import os
import re
import signal
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from hydra import version
from hydra._internal.hydra import Hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig

from composer.cli.flags import flag_parser
from composer.cli.help import help_text, version_text
from composer.cli.job import show, single_job
from composer.cli.sweep import run_sweep
from composer.config import Composed
from composer.config.folders import user_folders
from composer.config.hydra_messages import plain_errors
from composer.config.loader import quoted
from composer.config.with_hydra import search_path
from composer.jobs.errors import Terminated, explain, say, sigterm_interrupts, warn

# The values of these keys are paths and addresses, which may hold what Hydra's grammar refuses: accents, for one.
_TEXT_KEYS = ("out", "suite.tasks", "tracking.uri", "tracking.experiment", "hydra.sweep.dir", "hydra.run.dir")


def main(arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    parser = flag_parser()
    try:
        with sigterm_interrupts(), plain_errors():
            return _dispatch(parser.parse_intermixed_args(arguments), parser)
    except KeyboardInterrupt as stop:
        say("interrupted" + "".join(f"; {note}" for note in getattr(stop, "__notes__", ())))
        return 128 + (signal.SIGTERM if isinstance(stop, Terminated) else signal.SIGINT)
    except Exception as error:
        if os.environ.get("HYDRA_FULL_ERROR") == "1":
            raise
        say(explain(error))
        return 1
    finally:
        GlobalHydra.instance().clear()


def _dispatch(options: Namespace, parser: ArgumentParser) -> int:
    if options.version:
        print(version_text())
        return 0
    overrides = [_parse(text) for text in options.overrides]
    folders = _folders(options, overrides)
    lines = [str(each.input_line) for each in overrides]
    name = options.config_name or "config"
    version.setbase("1.3")
    hydra = Hydra.create_main_hydra2("composer", search_path(folders))

    if options.help:
        print(help_text(hydra.config_loader))
    elif options.hydra_help:
        hydra.hydra_help(config_name=name, args_parser=parser, args=options)
    elif options.describe:
        _describe(hydra, name, overrides, folders)
    elif options.cfg:
        hydra.show_cfg(name, lines, options.cfg, options.package, options.resolve)
    elif options.info:
        hydra.show_info(options.info, name, lines)
    elif options.shell_completion or options.experimental_rerun:
        raise ValueError("Hydra's --shell-completion and --experimental-rerun are not supported")
    else:
        # Only these can make it a sweep, and composing once more to find out would delay every error.
        hints = any(each.key_or_group == "experiment" or each.is_hydra_override() for each in overrides)
        if options.multirun or folders or hints:
            config = hydra.compose_config(name, lines, RunMode.MULTIRUN, validate_sweep_overrides=False)
            if _is_sweep(options, config.hydra):
                return run_sweep(hydra, name, overrides, config, folders)
        _run_single(hydra, name, lines, folders)
    return 0


def _describe(hydra: Hydra, name: str, overrides: list[Override], folders: tuple[str, ...]) -> None:
    from composer.cli.describe import describe_algorithm

    if swept := [each.input_line for each in overrides if each.is_sweep_override()]:
        raise ValueError(f"--describe takes one algorithm, and {swept[0]} is a sweep: give it one value")
    config = hydra.compose_config(name, [str(each.input_line) for each in overrides], RunMode.RUN)
    if swept := list(config.hydra.sweeper.get("params") or ()):
        raise ValueError(
            f"--describe takes one algorithm, and this experiment sweeps {', '.join(map(str, swept))}: "
            "leave the experiment out, and give the overrides of one of its jobs"
        )
    show(describe_algorithm(Composed.from_hydra(config, config.hydra, folders)))


def _is_sweep(options: Namespace, hydra: DictConfig) -> bool:
    """Hydra itself would run one job, and pass over the sweeper and the launcher without a word."""
    if options.multirun or hydra.mode == RunMode.MULTIRUN:
        return True
    if hydra.sweeper.get("params"):
        if hydra.mode is None and not options.run:
            return True
        warn("one job is run, as asked, so hydra.sweeper.params is not used")
    elif unused := [part for part in ("launcher", "sweeper") if f"basic_{part}" not in hydra[part]._target_]:
        warn(f"without -m this is one job on this machine, so hydra/{' and hydra/'.join(unused)} is not used")
    return False


def _run_single(hydra: Hydra, name: str, lines: list[str], folders: tuple[str, ...]) -> None:
    def job(config: DictConfig) -> float | Exception:
        # Handed back, not raised, or Hydra would print a line of its own above ours.
        try:
            return single_job(folders, config)
        except Exception as error:
            return error

    if isinstance(outcome := hydra.run(name, job, lines).return_value, Exception):
        raise outcome


def _parse(text: str) -> Override:
    key, equals, value = text.partition("=")
    if not equals and not key.startswith("~"):
        raise ValueError(f"cannot read {text!r}: write key=value, with no space around the = or inside a list")
    if key in _TEXT_KEYS and not value.startswith(("'", '"')) and not re.fullmatch(r"[\w./:,${}-]*", value, re.ASCII):
        text = f"{key}={quoted(value)}"
    return OverridesParser.create().parse_overrides([text])[0]


def _folders(options: Namespace, overrides: list[Override]) -> tuple[str, ...]:
    """The user's config folders. Those of `hydra.searchpath` are among them, so that they are read with equal care."""
    named = [folder for folder in (options.config_dir, options.config_path) if folder]
    for override in overrides:
        if override.key_or_group == "hydra.searchpath" and isinstance(entries := override.value(), list):
            named += [str(entry).removeprefix("file://") for entry in entries if not str(entry).startswith("pkg://")]
    folders = user_folders(named)
    for folder in folders:
        if Path(folder, "config.yaml").exists():
            warn(f"{Path(folder, 'config.yaml')} has the name of composer's own main config and is not read: rename it")
    return folders
