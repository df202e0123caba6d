"""The changes of `key_changes.py` to the keys that say what each turbine produces and earns."""

from fleet_key_changes import ROUND, SPLIT
from key_changes import BOAT, under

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

SITE_CHANGES = [*LAYOUT]
