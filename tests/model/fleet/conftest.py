import pytest


@pytest.fixture(autouse=True)
def narrow_batches(monkeypatch):
    """Many of these tests simulate one lifetime, and a batch costs the same however empty."""
    monkeypatch.setenv("WINDKEEP_LANES", "64")
