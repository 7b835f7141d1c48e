import os
import shutil
import subprocess
import sys
import sysconfig

from composer.results import find_folders
from tests.jobs.support import ONE, ROOT


def test_the_wheel_runs_the_main_job_from_an_empty_folder(tmp_path, cli):
    """The new environment borrows our dependencies through a `.pth` file, which does not lead on to the checkout."""

    def run(*command, cwd=tmp_path):
        env = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}
        done = subprocess.run([*map(str, command)], cwd=cwd, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    pip, python, empty = [sys.executable, "-m", "pip"], tmp_path / "env/bin/python", tmp_path / "empty"
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", "dist", ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(*pip, "--python", python, "install", "--no-deps", "--no-index", "--no-compile", *tmp_path.glob("dist/*.whl"))
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    empty.mkdir()

    # Compiling takes half a minute, so the installation gets the checkout's loops, and compiles only its mutation.
    loops = "composer/kernels/loops/__pycache__"
    assert not list(packages.rglob("*.cached")) and cli(*ONE)[0] == 0
    if (ROOT / loops).exists():
        shutil.copytree(ROOT / loops, packages / loops, ignore=shutil.ignore_patterns("mutation.*", "*.partial"))

    conf = run(python, "-c", "from composer.config.folders import CONF; print(CONF)", cwd=empty)
    assert conf.strip() == str(packages.resolve() / "composer/conf")
    out = run(python, "-m", "composer", "algo=mmtea_dts", "suite=cplx", *ONE, "tracking.enabled=true", cwd=empty)
    assert "This run: http" in out and find_folders(empty / "outputs")[0].manifest().finished
    assert list((packages / loops).glob("mutation.*.cached"))
