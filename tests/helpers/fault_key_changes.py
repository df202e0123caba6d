"""The changes of `key_changes.py` to what faults do to output, to plant, and to tows."""

from fleet_key_changes import (
    CABLE,
    CHARTERED,
    CRANE,
    FAULT,
    LIFT,
    PHASES,
    ROUND,
    SPLIT,
    in_phases,
    phase,
)
from key_changes import MARKOV, PART, POISSON, under
from site_key_changes import ROWS, TYPED

STOPS = ("throughout", "during_work", "never")


def effects(owner, given, group):
    """`group` is the section that names what is renewed together."""
    derated = given | {f"{owner}.derating": 0.3}
    return [
        *under(owner, given)(derating=0.3, power_limit=0.5),
        *under(owner, derated)(recurs=False),
        *(change for when in STOPS for change in under(owner, derated)(stops_turbine=when)),
        *under(owner, given | {f"{group}.renews_with": "drive"})(renews_group=True),
    ]


IN_PHASES = {f"{PART}.repair": {"phases": [phase(20)]}}
PLANT = SPLIT | {CABLE: FAULT}
EFFECTS = [
    *effects(PART, SPLIT, PART),
    *effects(f"{PART}.fault_classes.major", POISSON | IN_PHASES, PART),
    *effects(f"{PART}.markov.modes.leak", MARKOV | IN_PHASES, PART),
    *effects(CABLE, PLANT, CABLE),
    *under(PART, SPLIT)(renews_with="drive"),
    *under(CABLE, PLANT)(renews_with="joint", priority=1),
    *under(CABLE, PLANT | {f"{CABLE}.power_limit": 0.5})(limits_add=True),
]

ON_CABLES = {"rate_per_year": 1, "repair": FAULT["repair"]}
BY_LENGTH = ON_CABLES | {"on": "array", "rate_per_year": None}
AGEING = {"shape": 3, "scale_years": 2}
ON_PLANT = [
    *under(CABLE, TYPED | {CABLE: ON_CABLES})(on="array"),
    *under("", TYPED)(**{CABLE: BY_LENGTH | {"rate_per_km_year": 1}}),
    *under("", SPLIT)(**{CABLE: FAULT | {"rate_per_year": None, "weibull": AGEING}}),
]
for section in ("calendar_work", "campaigns"):
    work, every_year = f"{section}.service", ROUND | {"every_years": 1}
    given = SPLIT | {work: every_year, f"{PART}.poisson.rate_per_year": 0.5}
    ON_PLANT += [
        *under(f"{section}.dive", TYPED | {f"{section}.dive": every_year})(on="array"),
        *under(work, given)(calls_vessel=True),
        *(change for when in STOPS for change in under(work, given)(stops_turbine=when)),
    ]

TUG, PORT = "vessels.tug", "ports.quay"
TOW = phase(30, kind="tow", vessel="tug", port="quay")
TUGS = {TUG: {"kind": "tug", "day_rate": 1000, "speed_knots": 10, "tow_speed_knots": 4}}
HARBOUR = SPLIT | TUGS | {PORT: {"distance_km": 50, "yearly_cost": 100_000}}
TOWED = HARBOUR | in_phases(TOW) | {"farm.layout": ROWS, "turbine_types.big": {}}
TOWS = [
    *under(PHASES, HARBOUR)(**{"0": TOW}),
    *under(f"{PHASES}.0", TOWED)(disconnect_hours=9, reconnect_hours=9, tugs=2, cuts_string=True),
    *under("", SPLIT)(ports={"quay": {"distance_km": 50, "yearly_cost": 1e6}}, **TUGS),
    *under(TUG, TOWED)(
        tow_speed_knots=2,
        limits_for__towing__max_wave_m=1,
        limits_for__mooring__max_wave_m=1,
        fuel_t_per_hour__towing=1,
    ),
    *under(PORT, TOWED)(
        berths=2,
        crews=2,
        shift_start_hour=9,
        shift_end_hour=12,
        wage_per_hour=100,
        day_fee=1000,
        berth_day_fee=1000,
    ),
    *under("economics.price_factors", HARBOUR)(port={"level": 20}),
]

OTHERS = [
    *under(f"{CRANE}.charter", CHARTERED)(below_level=0.5, finishes_job=True),
    *under(f"{CRANE}.limits_for.hoisting", LIFT | {f"{CRANE}.limits_for.hoisting.max_wind_ms": 7})(
        wind_height_m=1
    ),
    *under("economics")(illustrative=True),
]

FAULT_CHANGES = [*EFFECTS, *ON_PLANT, *TOWS, *OTHERS]
