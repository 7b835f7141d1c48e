"""The flags of the command line, which are Hydra's and `--describe`."""

from argparse import ArgumentParser

_TOPICS = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def flag_parser() -> ArgumentParser:
    """Return a parser of Hydra's flags and overrides.

    Hydra 1.3's own parser cannot be built on Python 3.14, whose `argparse` refuses a help text that is no string.
    """
    usage = "%(prog)s [-m] [--config-dir FOLDER] [KEY=VALUE ...]; see --help"
    parser = ArgumentParser(prog="python -m composer", usage=usage, add_help=False)
    add = parser.add_argument
    add("overrides", nargs="*", help="KEY=VALUE, with dots for nested keys")
    add("--help", "-h", action="store_true", help="list the keys and the options")
    add("--hydra-help", action="store_true", help="list these flags")
    add("--version", action="store_true", help="print the versions of composer and its main libraries")
    add("--describe", action="store_true", help="say what the algorithm does, and run nothing")
    add("--cfg", "-c", choices=["job", "hydra", "all"], help="print the config of job, hydra or all, and run nothing")
    add("--resolve", action="store_true", help="with --cfg: put in the values of interpolations")
    add("--package", "-p", help="with --cfg: print this section only")
    add("--run", "-r", action="store_true", help="run one job, as is the default")
    add("--multirun", "-m", action="store_true", help="run every combination of comma-separated values")
    add("--config-dir", "-cd", help="a folder with your own options")
    add("--config-path", "-cp", help="the same as --config-dir")
    add("--config-name", "-cn", help="a main config of your own, from that folder")
    add("--info", "-i", nargs="?", const="all", choices=_TOPICS, help=f"print one of: {', '.join(_TOPICS)}")
    add("--shell-completion", "-sc", action="store_true", help="not supported")
    add("--experimental-rerun", help="not supported")
    return parser
