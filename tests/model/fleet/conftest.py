import pytest

from windkeep.model.inputs.fleet import sharing
from windkeep.model.inputs.fleet.room import Roominess


@pytest.fixture
def same_room(monkeypatch):
    """Farms of one family then share a kernel, however few their turbines."""
    monkeypatch.setattr(sharing, "_likely_crews", lambda *_: 16)


@pytest.fixture
def little_room(monkeypatch):
    """A GPU's first guesses, which a small farm can outgrow."""
    monkeypatch.setattr(Roominess, "at_first", Roominess)
