"""What a better weather forecast is worth."""

import numpy as np
import xarray as xr

from windkeep.present.estimates import Estimate
from windkeep.present.findings.alternatives import growing_backlog
from windkeep.present.keys import setting
from windkeep.present.numbers import listed


def cheapest(found: xr.Dataset) -> dict[str, str]:
    """The strategy and the experiment that cost least under the full forecast error."""
    full_error = (found["factor"] == "forecast") & (found["forecast.scale"] == 1)
    costs = found["objective"].where(full_error).transpose("strategy", "experiment")
    place = np.unravel_index(np.nanargmin(costs.values), costs.shape)
    return {str(dim): str(costs[dim].values[at]) for dim, at in zip(costs.dims, place, strict=True)}


def worth(found: xr.Dataset, rule: str, scale: float, name: str = "") -> Estimate:
    """Of an error of that scale in place of the full one, under the cheapest strategy."""
    one = found.sel(strategy=cheapest(found)["strategy"], planning=rule, error_scale=scale)
    return Estimate.stored(one, "forecast_value", name)


def finding(found: xr.Dataset) -> str:
    def phrase(rule: str) -> str:
        perfect = worth(found, rule, 0)
        size = "nothing measurable" if perfect.low <= 0 <= perfect.high else perfect.text()
        return f"{size} under {rule} planning"

    best = cheapest(found)
    text = (
        f"With {setting({'strategy': best['strategy']})}, a perfect weather forecast is worth "
        f"{listed(list(map(phrase, found['planning'].values.tolist())))}."
    )
    if "backlog_grows" not in found or not (one := found.sel(best))["backlog_grows"]:
        return text
    midlife, at_end = (float(one[f"open_at_{when}"]) for when in ("midlife", "end"))
    return f"{text} That strategy is the cheapest." + growing_backlog(midlife, at_end)
