"""The garbage collector is paused during slow imports."""

import gc

import pytest

from composer.importing import collector_paused


def test_a_paused_collector_is_left_as_the_caller_had_it():
    frozen = gc.get_freeze_count()
    with pytest.raises(ImportError), collector_paused():
        assert not gc.isenabled()
        raise ImportError
    assert gc.isenabled() and gc.get_freeze_count() <= frozen
    gc.freeze()
    gc.disable()
    try:
        with collector_paused():
            pass
        assert not gc.isenabled()
        gc.enable()
        with collector_paused():
            pass
        assert gc.get_freeze_count()
    finally:
        gc.unfreeze()
        gc.enable()
