"""The long-term average beside the means of a store, as a check on its simulation."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from windkeep.analytic.long_term.average import long_term_average as long_term_average
from windkeep.io.tables.text import FilePath
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

# What a simulation holds under the same name, as a total over the farm's life.
COMPARED = ("cost_total", "availability_time", "availability_energy", "failures", "downtime_hours")
_STATISTICS = ["mean", "low", "high"]


def beside_store(store: FilePath, point: Mapping[str, Any]) -> xr.Dataset:
    """The average for a store's scenario, with that store's means and their 95% intervals."""
    from windkeep.analysis.statistics import mean_interval
    from windkeep.execution.tasks import weather_of  # late, since these need Zarr
    from windkeep.io.store.location import Location
    from windkeep.io.store.reading import open_results, position, stored_point

    config, checksum = stored_point(store, point)
    scenario = parse(Scenario, config)
    result = long_term_average(scenario, weather_of(Location.of(store), scenario, checksum))
    stored = open_results(store)
    for dim in json.loads(stored.attrs["point_dims"]):
        stored = stored.isel({dim: position(dim, stored[dim].values.tolist(), point)})
    means = [mean_interval(stored[name]).sel(statistic=_STATISTICS).to_numpy() for name in COMPARED]
    labels = {"figure": np.array(COMPARED, object), "statistic": np.array(_STATISTICS, object)}
    return result.assign(simulated=xr.DataArray(means, labels))
