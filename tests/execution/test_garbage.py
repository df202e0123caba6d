"""A run searches for garbage seldom, and leaves the caller's own settings as they were."""

import gc

import pytest

import windkeep
from windkeep.api import execute


@pytest.mark.parametrize(("usual", "during"), [(700, 100_000), (0, 0), (10**6, 10**6)])
def test_the_threshold_is_put_back_even_after_an_error(monkeypatch, usual, during):
    def stop(_):
        raise windkeep.InputError(str(gc.get_threshold()[0]))

    monkeypatch.setattr(execute, "_checked_points", stop)
    before = gc.get_threshold()
    gc.set_threshold(usual)
    try:
        with pytest.raises(windkeep.InputError, match=f"^{during}$"):
            windkeep.run()
        assert gc.get_threshold() == (usual, *before[1:])
    finally:
        gc.set_threshold(*before)
