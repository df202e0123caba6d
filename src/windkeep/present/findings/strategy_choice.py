"""Which strategy to choose, and what adapting, sensors and a right failure rate are worth."""

import json
from typing import Any

import xarray as xr

from windkeep.present.estimates import Estimate
from windkeep.present.numbers import amount, listed

NAMES = {
    "corrective": "repair on failure",
    "inspection": "fixed inspection",
    "monitoring": "sensors alone",
    "inspection+monitoring": "fixed inspection with sensors",
    "risk_based": "risk-based inspection",
    "risk_based+monitoring": "risk-based inspection with sensors",
}


def cheapest(found: xr.Dataset, true_rate: float = 1) -> str:
    costs = found["objective"].sel(true_rate=true_rate)
    return str(costs["strategy"].values[costs.values.argmin()])


def worth(found: xr.Dataset, what: str, true_rate: float = 1, name: str = "") -> Estimate:
    return Estimate.stored(found.sel(worth_of=what, true_rate=true_rate), "worth", name)


def share(found: xr.Dataset, what: str, true_rate: float = 1) -> float:
    """Of the cost of the strategy that lacks it."""
    other = found["against"].sel(worth_of=what).item()
    cost = float(found["objective"].sel(strategy=other, true_rate=true_rate))
    return float(worth(found, what, true_rate).value) / cost if cost else 0.0


def tuned_keys(found: xr.Dataset, strategy: str) -> dict[str, Any]:
    keys: dict[str, Any] = json.loads(found["settings"].sel(strategy=strategy).item())
    return keys


def finding(found: xr.Dataset) -> str:
    best, level = cheapest(found), found.sel(true_rate=1)
    cost = Estimate.stored(level.sel(strategy=best), "objective", "").text()
    close = level["strategy"].values[level["difference_low"].values <= 0]
    tied = [NAMES[name] for name in close if name != best]
    text = f"The cheapest strategy is {NAMES[best]}, at {cost}"
    text += f", though {listed(tied)} cannot be told from it." if tied else "."
    other = NAMES[found["against"].sel(worth_of="adapting").item()]
    free = "" if found["sensor_outlay"].any() else " Sensors are free here."
    return (
        f"{text} Against the best rule without sensors, {other}, adapting to findings "
        f"{_effect(found, 'adapting')}, and a fixed rule with sensors {_effect(found, 'sensors')}."
    ) + free


def sensors(found: xr.Dataset) -> str:
    """What they cost, and the price at which they would stop paying."""
    own = found.sel(strategy=found["chosen"].sel(worth_of="sensors").item())
    money, count = found["worth"].attrs["units"], int(own["sensors"])
    outlay = float(own["sensor_outlay"])
    gross = float(worth(found, "sensors").value) + outlay
    paid = f"cost {amount(outlay, money)}, which is counted" if outlay else "are free here"
    text = f"The {count:,} sensors of the best fixed rule that has any {paid}."
    if gross <= 0 or not count:
        return f"{text} They would not pay at any price."
    yearly = amount(gross / count / float(found["discounted_years"]), money)
    return f"{text} They break even at {yearly} each a year, fitting included."


def wrong_rates(found: xr.Dataset) -> list[str]:
    """A sentence for each other true rate."""
    return [
        f"If cracks really grow {rate:g} times as fast as every strategy was set for, adapting "
        f"{_effect(found, 'adapting', rate)}, a fixed rule with sensors "
        f"{_effect(found, 'sensors', rate)}, and the cheapest is {NAMES[cheapest(found, rate)]}."
        for rate in found["true_rate"].values.tolist()
        if rate != 1
    ]


def _effect(found: xr.Dataset, what: str, true_rate: float = 1) -> str:
    saved = worth(found, what, true_rate)
    if saved.low <= 0 <= saved.high:
        return "makes no measurable difference"
    size = (
        f"{amount(abs(float(saved.value)), saved.units)} ({abs(share(found, what, true_rate)):.1%})"
    )
    return f"saves {size}" if saved.value > 0 else f"costs {size} more"
