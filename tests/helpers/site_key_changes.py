"""The changes of `key_changes.py` to the keys that say what each turbine produces and earns."""

from pathlib import Path

from fleet_key_changes import ROUND, SPLIT, phase
from key_changes import BOAT, PART, POISSON, WEIBULL, under

ROW = {"cable": "array", "cable_km": 1, "cable_rating_mw": 20, "x_m": 0, "y_m": 0}
ROWS = [
    ROW | {"latitude": 54, "longitude": 7} | own
    for own in (
        {"id": "S", "kind": "substation", "feeds": "grid", "rating_mw": 20},
        {"id": "A", "type": "big", "feeds": "S"},
        {"id": "B", "feeds": "A"},
    )
]
TYPED = SPLIT | {
    "farm.layout": ROWS,
    "turbine_types.big": {},
    "calendar_work.service": ROUND,
    f"{BOAT}.reserved.calendar_work": 1,
}
LAYOUT = [
    *under("farm", SPLIT)(layout=[ROWS[0], ROWS[1] | {"type": None}]),
    *under("farm.layout.2", TYPED)(type="big"),
    *under("turbine_types.big", TYPED)(
        power_curve={"wind_ms": [3, 12, 25], "power_kw": [0, 15_000, 15_000]},
        hub_height_m=200,
        components=["part"],
        calendar_work=["service"],
    ),
]

SPECIMENS = Path(__file__).parent / "specimens"
WAKES = {"farm.wake_table": str(SPECIMENS / "wakes.csv"), "farm.wind_rose": [1, 0, 1, 0]}
SERIES = {
    "file": str(SPECIMENS / "monthly_prices.csv"),
    "column": "price_per_mwh",
    "unit": "per_mwh",
    "time": "month_start",
    "time_zone": "UTC",
    "date_format": "year_first",
    "sheet": "prices",
    "encoding": "utf-8",
    "decimal": "point",
}
PRICED = {"economics.price_series": SERIES, "economics.price_alignment": "calendar"}
YEARS = [3, 3, 3, 0.2]
CABLE = {"rate_per_year": 0.5, "repair": {"phases": [phase(20)]}}
OUTPUT = [
    *under("farm", {"economics.price_per_kwh": 0.4})(other_losses=0.5),
    *under("farm", {"economics.price_per_kwh": 0.4})(wake_table=str(SPECIMENS / "even_wakes.csv")),
    *under("farm", WAKES | {"economics.price_per_kwh": 0.4})(wind_rose=[0, 1, 0, 1]),
    *under("economics")(price_series=SERIES),
    *under("economics", {"economics.price_series": SERIES})(price_alignment="calendar"),
    *under("economics", PRICED)(negative_prices="curtail", price_series__decimal="comma"),
    *under(f"{BOAT}", {f"{BOAT}.max_wind_ms": 9})(wind_height_m=1),
    *under(f"{BOAT}.limits_for.travel", {f"{BOAT}.limits_for.travel.max_wind_ms": 9})(
        wind_height_m=1
    ),
    *under(PART, POISSON)(rate_by_year=YEARS, fault_classes__major__rate_by_year=YEARS),
    *under(PART, WEIBULL)(rate_by_year=YEARS),
    *under("balance_of_plant.cable", SPLIT | {"balance_of_plant.cable": CABLE})(rate_by_year=YEARS),
]

SITE_CHANGES = [*LAYOUT, *OUTPUT]
