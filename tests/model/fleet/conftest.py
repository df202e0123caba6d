import pytest

from windkeep.model.inputs.fleet import sharing


@pytest.fixture
def same_room(monkeypatch):
    """Farms of one family then share a kernel, however few their turbines."""
    monkeypatch.setattr(sharing, "_likely_crews", lambda *_: 16)
