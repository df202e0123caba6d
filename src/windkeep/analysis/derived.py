"""Variables that follow from the stored ones: subtotals, and what an older store lacks."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from windkeep.errors import InputError, did_you_mean
from windkeep.io.store.schema import FINISHED_BY, LIFETIME
from windkeep.io.tables.severities import split_severity
from windkeep.scenario.root import SHARED
from windkeep.weather.record import MONTH_OF_DAY

SUBTOTALS = ("subassembly", "severity")
UNCLASSED = "unclassed"  # the severity of a component whose name and classes state none
_OTHER_WORK = {
    "balance_of_plant": "balance_of_plant",
    "calendar_work": "planned_work",
    "campaigns": "planned_work",
}

Settings = Mapping[str, Any]  # a scenario, as a store holds it


def config_of(result: xr.Dataset) -> dict[str, Any]:
    """In a sweep, that of the first point."""
    if "config" not in result.attrs:
        raise InputError("expected a result of windkeep.run or open_results, with its attributes")
    config: dict[str, Any] = json.loads(result.attrs["config"])
    return config


def point_dims(result: xr.Dataset) -> list[str]:
    return [str(dim) for dim in result[FINISHED_BY].dims if dim != LIFETIME]


def split_mode(label: str, config: Settings) -> tuple[str, str]:
    """The subassembly and the severity of a mode: `gearbox.minor`, or `gearbox_minor`."""
    components = config["components"]
    if label == SHARED:
        return SHARED, SHARED
    for section, work in _OTHER_WORK.items():
        if label in (config.get(section) or ()):
            return label, work
    if label in components or "." not in label:
        subassembly, severity = split_severity(label)
        return subassembly, severity or UNCLASSED
    # A name may hold a dot itself. One that `config` lacks belongs to another point of a sweep.
    owners = [name for name in components if label.startswith(f"{name}.")]
    name = max(owners, key=len, default=label.rpartition(".")[0])
    is_degradation_mode = name in components and components[name].get("markov")
    return name, UNCLASSED if is_degradation_mode else label[len(name) + 1 :]


def subtotals(result: xr.Dataset, config: Settings) -> xr.Dataset:
    """Each variable over `mode`, summed by `subassembly` and by `severity`."""
    if "mode" not in result.dims:
        return xr.Dataset()
    parts = np.array([split_mode(str(label), config) for label in result["mode"].values], object)
    found = {}
    for dim, owners in zip(SUBTOTALS, parts.T, strict=True):
        labels = np.array(list(dict.fromkeys(owners)), object)
        belongs = xr.DataArray(owners[:, None] == labels, {dim: labels}, ("mode", dim))
        for name, values in result.items():
            if str(name).endswith("_by_mode"):
                # NaN marks unfinished lifetimes, and the modes of a sweep's other points.
                total = xr.dot(values.fillna(0), belongs.astype(values.dtype), dim="mode")
                total = total.where(xr.dot(values.notnull(), belongs, dim="mode"))
                long_name = f"{values.attrs['long_name'].partition(' by ')[0]} by {dim}"
                total.attrs = values.attrs | {"long_name": long_name}
                found[f"{str(name).removesuffix('mode')}{dim}"] = total
    return xr.Dataset(found)


def select(result: xr.Dataset, variable: str, config: Settings) -> xr.DataArray:
    """A variable with one number a lifetime, or one label of another, as in `cost_by_vessel.ctv`.

    The label is a dimension of length 1, or of 0 if `result` has no such label.
    """
    name, _, label = variable.partition(".")
    stem, _, dim = name.rpartition("_by_")
    if dim in SUBTOTALS and f"{stem}_by_mode" in result:
        result = subtotals(result[[f"{stem}_by_mode"]], config)
    if name not in result:
        raise KeyError(name)
    values = result[name]
    if not label:
        return values
    labels = values[values.dims[-1]]
    return values.isel({labels.name: np.array([str(own) == label for own in labels.values], bool)})


def check_selection(layout: xr.Dataset, variable: str, config: Settings) -> None:
    """Raise unless `select` gives one number for each lifetime of a scenario with this layout."""
    known = layout.assign(subtotals(layout, config))
    name, _, label = variable.partition(".")
    if name not in known:
        names = [str(name) for name, values in known.items() if values.ndim <= 2]
        hint = did_you_mean(name, names) or f"; choose from {', '.join(names)}"
        dim = name.rpartition("_by_")[2]
        needed = "mode" if dim in SUBTOTALS else dim
        if name in ("net_present_value", "levelised_cost_per_kwh"):
            hint = "; set economics.investment_per_kw"
        elif f"by_{needed}" in config["breakdown"] and needed not in layout.dims:
            hint = f"; set breakdown.by_{needed}=true"
        raise InputError(f"this scenario has no {name}{hint}")
    _, *dims = known[name].dims
    if len(dims) > 1:
        raise InputError(f"{name} has labels of {len(dims)} kinds; choose another variable")
    labels = [str(x) for dim in dims for x in known[dim].values]
    if label and not dims:
        raise InputError(f"{name} has no labels; leave out .{label}")
    if dims and label not in labels:
        hint = did_you_mean(label, labels) or f"; choose from {', '.join(labels)}"
        raise InputError(f"{name} needs a {dims[0]}, as in {name}.{labels[0]}{hint}")


def completed(result: xr.Dataset, config: Settings) -> xr.Dataset:
    """One scenario's result, with OPEX and availability wherever an older store implies them."""
    farm, found = config["farm"], dict[str, xr.DataArray]()
    days = np.arange(round(365 * farm["years"]))

    def add(name: str, values: xr.DataArray, units: str, long_name: str) -> None:
        found[name] = values.drop_attrs(deep=False).assign_attrs(units=units, long_name=long_name)

    for dim, of_day in {"year": days // 365, "month": MONTH_OF_DAY[days % 365]}.items():
        name, downtime = f"availability_time_by_{dim}", result.get(f"downtime_hours_by_{dim}")
        if name not in result and downtime is not None:
            count = np.bincount(of_day, minlength=downtime.sizes[dim])
            hours = xr.DataArray(np.where(count, 24.0 * farm["turbines"] * count, np.nan), dims=dim)
            add(name, 1 - downtime / hours, "1", f"Time-based availability by {dim}")
    if "opex" not in result and config["economics"]["interest_rate"] == 0:
        cost, costs = result[FINISHED_BY], result["cost_by_category"]
        money, opex = cost.attrs["units"], cost - result["cost_lost_production"]
        kw_years = farm["turbines"] * max(farm["power_curve"]["power_kw"]) * len(days) / 365
        add("opex", opex, money, "OPEX")
        add("opex_per_kw_year", opex / kw_years, f"{money}/kW/year", "OPEX per kW and year")
        add("opex_per_mwh", opex / result["energy_mwh"], f"{money}/MWh", "OPEX per MWh")
        spent = costs * (costs["category"] != "lost_production")
        add("opex_by_category", spent, money, "OPEX by category")
    return result.assign(found)
