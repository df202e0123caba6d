import functools
import warnings

import pytest

from reporting import (
    CLASSED,
    CREW,
    CURRENCY,
    INTERVAL,
    MARKUP,
    THRESHOLD,
    VESSEL,
    make_store,
    report_of,
)

_INSPECTION = {"strategy": "inspection"}
_DRIVERS = {
    "study.parameters": {
        "economics.price_per_kwh": {"low": 0.06, "high": 0.1},
        "crew.cost_per_day": {"low": 2600, "high": 4600},
        "economics.interest_rate": {"low": 0.03, "high": 0.07},
    },
}
_STORES = {
    "scenario": {
        "settings": CLASSED | {"economics.investment_per_kw": 3000},
        "lifetimes": 2048,
    },
    "sweep": {
        "settings": _INSPECTION,
        "sweep": {THRESHOLD: [0.2, 0.3], INTERVAL: [1, 0.25, 0.5], "seed": [0]},
    },
    "fleet": {
        "settings": CLASSED
        | {"economics": {"interest_rate": 0, "investment_per_kw": 3000}, CREW: 12}
        | {f"components.{'Wide' * 20}": CLASSED["components.gear"]},
        "sweep": {
            CREW: [12, 16],
            "vessels.helicopter.day_rate": [12_345.678, 20_000],
            "strategy": ["opportunistic", "corrective"],
            "vessels.boat.max_wave_m": [1.5, 2],
        },
    },
    "names": {
        "settings": {
            "economics.currency": CURRENCY,
            "vessels": {VESSEL: {"day_rate": 1, "max_wave_m": 1, "max_wind_ms": 9}},
        },
        "sweep": {"strategy.name": [MARKUP, "-2+3"]},
    },
    "optimise": {
        "settings": {"study": "inspection_interval", f"study.parameters.{INTERVAL}.step": 0.45}
    },
    "sobol": {
        "settings": {**_DRIVERS, "study.method": "sobol", "study.samples": 16},
        "lifetimes": 4,
    },
    "morris": {"settings": {**_DRIVERS, "study.method": "morris", "study.samples": 8}},
    "tornado": {"settings": {**_DRIVERS, "study.method": "tornado"}},
    "forecast_value": {
        "settings": {
            "study": "forecast_value",
            "study.strategies": ["monitoring", "corrective"],
            "study.error_scales": [0.8],
            "study.access_sd": [0.1],
            "study.repair_time_sd": [],
            "study.combined": None,
        }
    },
}


@pytest.fixture(scope="session")
def stores(tmp_path_factory):
    """Each kind of store by its name, made once. Copy one before changing it."""
    folder = tmp_path_factory.mktemp("reports")

    @functools.cache
    def store(kind):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* give one scenario")  # as those of `names` do
            return make_store(folder / f"{kind}.zarr", **_STORES[kind])

    return store


@pytest.fixture(scope="session")
def reports(stores):
    return functools.cache(lambda kind: report_of(stores(kind)))
