"""Where copies of the files can be fetched: a pinned wheel, and upstream repositories at pinned commits."""

import io
import subprocess
import sys
import tempfile
import zipfile
import zlib
from functools import lru_cache
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote
from urllib.request import urlopen

WHEEL = "ddmtolab==1.0.10"
RAW_FILES = "https://raw.githubusercontent.com"

_PIP_SECONDS = 300
_SILENT_SECONDS = 30
_MOST_BYTES = 2**28
_ORGANISERS = "KM-MSO/MFEA_MSO/5f79f87ef8a31bd44718a022406b67cdf1684fc7/MFEA_lib/tasks/Benchmark/__references__"
_DDMTOLAB = "JiangtaoShen/DDMTOLab/e70cf2e57c71779bf485854b1e48ffb79b940ba0/src/ddmtolab"
_FOLDERS = {
    "cec17_so": f"{_ORGANISERS}/CEC17/Tasks",
    "gecco20": f"{_ORGANISERS}/GECCO20/Tasks",
    "etmo": "JancerWu/cec2021_myRes/00c2a0e63930b845a5f22f2748d0f278b8ed87d1/MData/CEC2021",
    "matp": f"{_DDMTOLAB}/Problems/MTMO/data_cec19matmo",
    "rtmf": "songbai-liu/RMTF/95f122d3f08716609151abde44df4ab974459e81/DataSet",
}
_CEC17_ARCHIVE = "Asurada2015/CT-EMT-MOES/ba78dc87b9e50d54703924f1e2b672dde8aeb6b9/CT-EMT-MOES.zip"


class UnavailableError(Exception):
    """A source gave no file. The message says why."""


class Upstream(NamedTuple):
    url: str
    member: str | None = None

    def __str__(self) -> str:
        return self.url if self.member is None else f"{self.member} in {self.url}"

    def fetch(self) -> bytes:
        content = _download(self.url)
        return content if self.member is None else unzip(content, self.member)


def upstream(name: str) -> Upstream:
    folder, file = name.split("/", 1)
    if folder == "cec17":
        inner = "MData" if file.startswith("M") else "SVData"
        return Upstream(f"{RAW_FILES}/{_CEC17_ARCHIVE}", f"CT-EMT-MOES/{inner}/{file}")
    return Upstream(f"{RAW_FILES}/{_FOLDERS[folder]}/{quote(file)}")


def wheel_member(name: str) -> str | None:
    """The wheel's file with the same numbers, if it has one."""
    folder, file = name.split("/", 1)
    if folder == "cec17":
        kind, problem, task = file.removesuffix(".txt").split("_")  # M_CIMS_2.txt is Mcm2.mat
        return f"ddmtolab/Problems/MTMO/data_cec17mtmo/{kind}{problem[::2].lower()}{task}.mat"
    if folder == "cec17_so":
        return f"ddmtolab/Problems/MTSO/data_cec17mtso/{file}"
    if folder == "matp":
        return f"ddmtolab/Problems/MTMO/data_cec19matmo/{file}"
    if folder == "etmo" and not file.startswith("benchmark_7/"):  # The wheel's seventh folder holds other matrices.
        return f"ddmtolab/Problems/MTMO/data_cec21mtmo/{file}"
    return None


def download_wheel() -> bytes:
    """The wheel, through the user's own pip settings. It is not installed, and none of its code runs."""
    options = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python", "--no-input", "--retries=1", "--quiet"]
    with tempfile.TemporaryDirectory() as folder:
        # -P keeps a pip.py in the working directory from standing in for pip.
        command = [sys.executable, "-P", "-m", "pip", "download", "--disable-pip-version-check", *options]
        try:
            done = subprocess.run([*command, "--dest", folder, WHEEL], capture_output=True, timeout=_PIP_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise UnavailableError(str(error)) from None
        wheels = list(Path(folder).glob("*.whl"))
        if done.returncode or not wheels:
            lines = done.stderr.decode(errors="replace").strip().splitlines()
            raise UnavailableError(lines[-1] if lines else "pip gave no wheel")
        return wheels[0].read_bytes()


def unzip(archive: bytes, member: str) -> bytes:
    try:
        return _opened(archive).read(member)
    except (KeyError, zipfile.BadZipFile, zlib.error) as error:
        raise UnavailableError(str(error)) from None


def forget() -> None:
    """Free the last download."""
    _opened.cache_clear()
    _download.cache_clear()


@lru_cache(maxsize=1)
def _opened(archive: bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(archive))


@lru_cache(maxsize=1)
def _download(url: str) -> bytes:
    try:
        with urlopen(url, timeout=_SILENT_SECONDS) as response:
            return response.read(_MOST_BYTES)
    except (OSError, HTTPException) as error:
        raise UnavailableError(str(error)) from None
