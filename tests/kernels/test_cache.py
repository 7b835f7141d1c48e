"""A compiled loop runs whatever has happened to Numba's cache."""

import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = "from composer.kernels.loops import loop\n\n@loop\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh_loop(tmp_path, monkeypatch):
    """Makes the loop anew, as a new process does."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "doubling.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "doubling.py"), run_name="runpy")["double"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("content", [b"", b"not a pickle"])
def test_a_damaged_cache_is_passed_over_and_mended(tmp_path, fresh_loop, suffix, content):
    fresh_loop()(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(content)
    assert fresh_loop()(21) == 42
    mended = fresh_loop()
    assert mended(4) == 8 and mended.stats.cache_hits


def test_a_cache_that_cannot_be_saved_is_done_without(fresh_loop, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert fresh_loop()(21) == 42
