"""A wake table: the time to make it, its error against FLORIS itself, and a run's speed with it.

The farm is a square of FLORIS's IEA 15 MW turbines, with the default case's failures. The record's
wind is taken as the hub's, and it is given random directions and prices.
"""

import contextlib
import io
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.harness import Figures, Stopwatch, fresh, print_figures
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.errors import WindkeepWarning
from windkeep.model import weather_for
from windkeep.model.production import farm_power

QUICK = {"side": 2, "seconds": 0.2}
TURBINE, HUB_M, SPACING_M, TURBULENCE, HOURS_COMPARED = "iea_15MW", 150, 1700, 0.06, 600
# Each run has its own keys, and those of the runs before it.
ADDED: dict[str, dict[str, object]] = {
    "plain": {},
    "wakes": {"farm.wake_table": "wakes.csv"},
    "prices": {"economics.price_series": "prices.csv"},
    "layout": {"farm.layout": "layout.csv"},
}


def measure(weather: Path, side: int = 6, seconds: float = 4) -> Figures:
    return fresh(_measure, weather.resolve(), side, seconds)


def _measure(weather: Path, side: int, seconds: float) -> Figures:
    warnings.simplefilter("ignore", WindkeepWarning)
    x_m, y_m = SPACING_M * np.indices((side, side)).reshape(2, -1)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        farm = _write_farm(weather, x_m, y_m)
        words = [f"{key}={value}" for key, value in farm.items()]
        began = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            main(["wakes", "layout.csv", *words, "--turbine", TURBINE])
        figures = {"table_cpu_seconds": time.process_time() - began}
        figures |= _losses(farm | ADDED["wakes"], x_m, y_m)
        for name, keys in ADDED.items():
            farm |= keys
            figures |= Stopwatch(farm).run_for(seconds).figures(name)
    return figures


def _write_farm(weather: Path, x_m: np.ndarray, y_m: np.ndarray) -> dict[str, object]:
    """Its files, and its keys without wakes, prices or layout."""
    import floris

    turbine = Path(floris.__file__).parent / "turbine_library" / f"{TURBINE}.yaml"
    curve = yaml.safe_load(turbine.read_text(encoding="utf-8"))["power_thrust_table"]
    hours, rng = pd.read_csv(weather), np.random.default_rng(0)
    tables = {
        "curve": {"wind_speed": curve["wind_speed"], "power_kw": curve["power"]},
        "layout": {"id": range(len(x_m)), "feeds": "grid", "x_m": x_m, "y_m": y_m},
        "weather": hours.assign(wind_direction=rng.integers(360, size=len(hours))),
        "prices": {"time": hours["time"], "Price (EUR/MWh)": rng.integers(40, 120, len(hours))},
    }
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(f"{name}.csv", index=False)
    return {
        "farm.turbines": len(x_m),
        "farm.power_curve": "curve.csv",
        "farm.hub_height_m": HUB_M,
        "site.weather": "weather.csv",
        "site.wind_height_m": HUB_M,
    }


def _losses(settings: dict[str, object], x_m: np.ndarray, y_m: np.ndarray) -> Figures:
    """The share of energy that wakes take in some random hours."""
    import floris

    scenario = load_config(settings).scenario()
    record = weather_for(scenario)
    power, wind_ms = farm_power(scenario, record), record.columns["wind_speed"]
    hours = np.random.default_rng(1).choice(np.flatnonzero(wind_ms), HOURS_COMPARED)
    lost, kept = power.wake_loss_kw()[hours].sum(), power.mean_kw[hours].sum()

    model = floris.FlorisModel("defaults")
    model.set(layout_x=x_m, layout_y=y_m, turbine_type=[TURBINE], reference_wind_height=HUB_M)
    model.set(
        wind_directions=record.columns["wind_direction"][hours],
        wind_speeds=wind_ms[hours],
        turbulence_intensities=np.full(len(hours), TURBULENCE),
    )
    model.run()
    waked = model.get_farm_power().sum()
    model.run_no_wake()
    return {
        "loss_by_table": lost / (lost + kept),
        "loss_by_floris": 1 - waked / model.get_farm_power().sum(),
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
