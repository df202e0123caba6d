"""What a release has offered keeps working. Nothing in this folder is ever rewritten or removed.

format-1.zip holds the store of `windkeep -m strategy=corrective,inspection lifetimes=32
farm.turbines=2 farm.years=2 breakdown.by_year=true breakdown.by_mode=true`.
"""

import shutil
from pathlib import Path

import pytest
import xarray as xr

import windkeep
from public_surface import pinned, surface
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse


def test_no_public_name_has_gone():
    assert pinned() - surface() == set()


def test_every_public_name_is_pinned():
    assert surface() - pinned() == set(), "if these are meant to be public: see public_surface.py"


@pytest.fixture
def store(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), tmp_path / "old.zarr")
    return tmp_path / "old.zarr"


def test_a_store_of_format_1_opens_whole(store):
    result = windkeep.open_results(store).load()
    assert result.cost_total.sizes == {"strategy": 2, "lifetime": 32}
    assert result.equals(xr.open_zarr(store))
    assert all(variable.notnull().all() for variable in result.data_vars.values())
    xr.testing.assert_allclose(result.cost_by_category.sum("category"), result.cost_total)
    assert (result.preventive_repairs.sum("lifetime") > 0).values.tolist() == [False, True]
    mean = windkeep.summarise(result).cost_total.sel(statistic="mean")
    assert mean.values == pytest.approx(result.cost_total.mean("lifetime").values, rel=1e-6)
    config = windkeep.stored_config(store, {"strategy": "inspection"})
    assert parse(Scenario, config).strategy.policies == ("inspection",)


def test_a_store_of_format_1_can_be_reported_on(store):
    page = windkeep.write_report(store, replay=False).read_text(encoding="utf-8")
    assert "inspection" in page
    assert "<svg" in page
