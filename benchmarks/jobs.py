"""Whole commands, timed by the wall."""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from benchmarks.timing import row, table


def command(*arguments: str) -> tuple[float, float, dict[str, Any]]:
    """Wall seconds, the largest process's GB, and the manifest's CPU seconds of `python -m composer`."""
    with TemporaryDirectory() as folder:
        started, memory = time.perf_counter(), 0
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen([sys.executable, "-m", "composer", *arguments], cwd=folder, **quiet)
        while True:
            try:
                process.wait(0.5)
                break
            except psutil.TimeoutExpired:
                memory = max(memory, _largest(process))
        seconds = time.perf_counter() - started
        manifests = [json.loads(path.read_text()) for path in Path(folder).rglob("manifest.json")]
    return seconds, memory / 2**30, manifests[0]["seconds"] if manifests else {}


def _largest(process: psutil.Process) -> int:
    try:
        return max(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.Error:  # one has just ended
        return 0


def jobs() -> None:
    table("Whole commands", ["arguments", "wall, s", "largest process, GB", "CPU s: search", "scoring", "tracking"])
    for arguments in (
        "algo=mmtea_dts suite=cplx workers=2",
        "algo=mmtea_dts suite=cplx workers=1",
        "algo=mmtea_dts suite=cplx problems=[CPLX3] budget=200000 tracking.enabled=false workers=2 block_size=15",
        "algo=mmtea_dts suite=cplx problems=[CPLX3] budget=200000 tracking.enabled=false workers=1",
        "algo=emt_pd suite=mtmaop problems=[MaF-HS1-M30] runs=4 tracking.enabled=false",
    ):
        wall, memory, seconds = command(*arguments.split())
        if not seconds:
            raise SystemExit(f"error: `python -m composer {arguments}` failed")
        parts = [f"{seconds.get(part, 0):.1f}" for part in ("search", "scoring", "tracking")]
        typed = " ".join(f'"{word}"' if "[" in word else word for word in arguments.split())
        row([f"`{typed}`", f"{wall:.1f}", f"{memory:.2f}", *parts])
    for arguments in ("--help", "algo=unknown", "source.rate=2"):
        row([f"`{arguments}`", f"{command(arguments)[0]:.1f}", "", "", "", ""])
