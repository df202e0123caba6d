"""Small logs and generated SCADA data, for the tests of `windkeep records`."""

import warnings

import numpy as np
import pandas as pd

from windkeep.errors import WindkeepWarning
from windkeep.operations.api import analyse_records
from windkeep.operations.datasets import rows

HEADER = "event,type,turbine,system,start,end"
YEAR_2021 = {"start": "2021-01-01", "end": "2021-12-31"}


def written(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def analysed(path, **options):
    """Without warnings, since the result lists the same findings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WindkeepWarning)
        return analyse_records(path, **options)


def with_warnings(function, *arguments, **options):
    """Its result, and all that it warned of as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WindkeepWarning)
        result = function(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def greenbyte(path, turbine, header, lines, zone="UTC"):
    """In the form of Greenbyte's exports."""
    path.parent.mkdir(exist_ok=True)
    return written(
        path,
        "# This file was exported at 2022-02-01 13:16:19. Please see https://example.com for more.",
        "#",
        f"# Turbine: {turbine}",
        "# Turbine type: Acme 82 (Acme 82 kW)",
        f"# Time zone: {zone}",
        "# Time interval: 2021-01-01 00:00:00 - 2022-01-01 00:00:00 (365 days)",
        "#",
        f"# {turbine} Sum production: 2614804 kWh",
        "#",
        header,
        *lines,
    )


def problems(result):
    found = rows(result, "findings")
    return list(zip(found["line"], found["problem"], strict=True))


def scada(turbines=6, days=20, seed=0, step="10min"):
    """Signals of a farm in one wind, which persists for about a day."""
    random = np.random.default_rng(seed)
    time = pd.date_range(
        "2023-01-01", f"{pd.Timestamp('2023') + pd.Timedelta(days=days)}", freq=step
    )
    time, day = time[:-1], np.linspace(0, days, len(time) - 1, endpoint=False)

    def slow(size):
        return np.interp(day, np.arange(days + 1), size * random.normal(size=days + 1))

    wind, ambient = np.abs(9 + slow(4.5)), 10 - 8 * np.cos(2 * np.pi * day / 365) + slow(2)
    frames = []
    for turbine in range(turbines):
        own = np.abs(wind + random.normal(0, 0.5, len(day)))
        columns = {
            "time": time,
            "turbine": f"T{turbine + 1}",
            "wind_speed": own,
            "wind_speed_sd": own * random.uniform(0.06, 0.14, len(day)),
            "power": np.where(own > 3.5, np.minimum(3.5 * own**3, 6000), 0),
            "rotor_speed": np.where(own > 3.5, np.minimum(1.1 * own, 12), 0),
            "ambient_temperature": ambient,
        }
        frames.append(pd.DataFrame(columns).assign(day=day, slow_noise=slow(1)))
    return pd.concat(frames, ignore_index=True), random


def saved(frame, path):
    frame.to_parquet(path.with_suffix(".parquet"))
    return path.with_suffix(".parquet")


def loaded_farm():
    """T5 stands in turbulent air, and T6 in a wake half of the time. T1 to T3 are instrumented."""
    frame, random = scada()
    frame.loc[frame["turbine"] == "T5", "wind_speed_sd"] *= 1.3
    frame.loc[frame["turbine"] == "T1", "wind_speed_sd"] *= random.uniform(1, 1.4, 2880)
    waked = random.random(len(frame)) < np.where(frame["turbine"] == "T6", 0.5, 0.1)
    frame["wake"] = np.where(waked, "full", "free")
    running = (
        100 + 4 * frame["wind_speed"] + 25 * frame["wind_speed_sd"] * frame["rotor_speed"] ** 0.5
    )
    frame["usual"] = np.where(frame["power"] > 0, running * (1 + 0.3 * waked), 30)
    frame["true"] = frame["usual"] * random.lognormal(0, 0.1, len(frame))
    frame["tower"] = frame["true"].where(frame["turbine"] <= "T3")
    return frame


def bearings(seed, turbines=6):
    """Every turbine has its own level, and wanders from day to day. Summer comes meanwhile."""
    frame, random = scada(turbines, days=210, seed=seed, step="2h")
    level = frame["turbine"].str[1:].astype(int)
    frame["bearing_temperature"] = (
        (20 + 2 * level + 1.5 * frame["rotor_speed"] + 0.8 * frame["ambient_temperature"])
        + 0.5 * frame["slow_noise"]
        + random.normal(0, 1, len(frame))
    )
    return frame
