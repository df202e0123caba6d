"""The changes of `key_changes.py` to the keys that have a farm simulated as a whole.

Waiting times cannot stand in for any of these, so the schema refuses them to the exact answers.
"""

from typing import get_args

from key_changes import AVERAGE, BOAT, PART, Change, under
from windkeep.scenario.vessels import VesselState

SHIP, CRANE, PHASES = "vessels.ship", "vessels.crane", f"{PART}.repair.phases"


def phase(hours, **keys):
    return {"hours": hours, "technicians": 2, "vessel": "boat"} | keys


def in_phases(*phases):
    return {f"{PART}.repair": {"phases": list(phases)}, f"{PART}.fault_classes": {}}


# No price is zero, so that a change to one needs no other kernel.
PRICES = {
    f"{BOAT}.hourly_rate": 10,
    f"{BOAT}.fuel_per_trip": 100,
    f"{BOAT}.mission_rate": 100,
    "crew.wage_per_hour": 10,
}
SPLIT = PRICES | in_phases(phase(20, organisation_hours=2))
SUMMER = {"months": [4, 5, 6, 7, 8, 9], "shift_start_hour": 5}
BOAT_PRICES = dict(
    day_rate=25_000,
    hourly_rate=1000,
    fuel_per_trip=10_000,
    mission_rate=50_000,
    mobilisation_cost=500_000,
    yearly_cost=1_000_000,
)
CREW_PRICES = dict(wage_per_hour=500, yearly_cost=500_000, yearly_cost_per_technician=1_000_000)
SPLIT_WORK = [
    *under(PART, PRICES)(repair={"phases": [phase(100)]}),
    *under(f"{PHASES}.0", SPLIT)(hours=60, organisation_hours=50, technicians=50.5, vessel="ship"),
    *under(f"{PHASES}.0", SPLIT)(
        hours={"distribution": "uniform", "low": 20, "high": 80}, vessel=["boat", "ship"]
    ),
    *under(PHASES, PRICES | in_phases(phase(20), phase(20)))(
        **{"0": {"kind": "remote", "hours": 2}}
    ),
    *under(f"{PHASES}.0", SPLIT, no_effect=(AVERAGE,))(kind="inspection"),
    *under(PART, SPLIT)(lead_days=5.4, parts_cost=200_000, mobilisation_cost=100_000),
    *under(BOAT, SPLIT)(
        **BOAT_PRICES,
        max_wave_m=1.3,
        limits_for__transfer__max_wave_m=1.3,
        speed_knots=4,
        transfer_hours=2,
        stays_offshore=True,
        round_the_clock=True,
    ),
    *under("crew", SPLIT)(
        **CREW_PRICES, cost_per_day=30_000, shift_start_hour=12, shift_end_hour=12
    ),
    *under("crew", SPLIT | {f"{BOAT}.max_wave_m": 1.2})(min_useful_hours=10),
    *under("crew.seasons.summer", SPLIT | {"crew.seasons.summer": SUMMER})(
        shift_start_hour=13, shift_end_hour=10
    ),
    *under("crew.seasons.summer", SPLIT | {"crew.seasons.summer": SUMMER | {"shift_end_hour": 10}})(
        months=[1]
    ),
    *under("farm", SPLIT)(failure_rate_factor=2),
    *under("farm", SPLIT | {f"{PART}.lead_days": 30})(fails_while_stopped=True),
    # Jobs of whole days pay these too.
    *under(BOAT, PRICES, answers=(AVERAGE,))(**BOAT_PRICES),
    *under("crew", PRICES, answers=(AVERAGE,))(**CREW_PRICES),
]

SPARE = {"delivery_hours": 10, "reorder_hours": 10, "yearly_cost": 100}
STOCKED = SPLIT | {f"{PART}.spare": SPARE | {"stock": 20}}
SPARES = [
    *under(f"{PART}.spare", SPLIT | {f"{PART}.spare": SPARE})(
        delivery_hours=200, yearly_cost=100_000, stock=0
    ),
    *under(f"{PART}.spare", SPLIT | {f"{PART}.spare": SPARE | {"stock": 0}})(reorder_hours=200),
    *under(f"{PART}.spare", STOCKED)(stock=1, yearly_cost_per_part=5000, buy_stock=True),
]


def step(kind, hours):
    return {"kind": kind, "hours": hours, "equipment": ["crane"]}


REPLACEMENT = {"kind": "replacement", "technicians": 4, "vessel": "boat"}
LIFT = (
    PRICES
    | in_phases(REPLACEMENT | {"steps": [step("preparation", 2), step("hoisting", 4)]})
    | {
        f"{PART}.poisson": {"rate_per_year": 0.5},
        CRANE: {
            "kind": "crane",
            "day_rate": 50_000,
            "hourly_rate": 100,
            "stays_offshore": True,
            "mobilisation_hours": 100,
            "mobilisation_cost": 100_000,
            "limits_for": {"hoisting": {"max_wind_ms": 12}, "positioning": {"max_wave_m": 1.2}},
        },
    }
)
CHARTERED = LIFT | {f"{CRANE}.count": 1, f"{CRANE}.charter": {"days": 20}}
LIFTS = [
    *under(PHASES, LIFT)(
        **{"0": REPLACEMENT | {"steps": [step("hoisting", 3), step("finalisation", 30)]}}
    ),
    *under(PHASES, LIFT | in_phases(phase(3)))(
        **{"0": REPLACEMENT | {"steps": [step("hoisting", 3)]}}
    ),
    *under(f"{PHASES}.0.steps.0", LIFT)(kind="positioning", hours=30),
    *under(f"{PHASES}.0.steps.1", LIFT)(equipment=["ship"]),
    *under(CRANE, LIFT)(
        mobilisation_hours=500,
        mobilisation_cost=1_000_000,
        waiting_day_rate=500_000,
        waiting_hourly_rate=20_000,
        limits_for__hoisting__max_wind_ms=7,
        count=1,
    ),
    *under(CRANE, LIFT | {f"{CRANE}.count": 1})(demobilisation_hours=1000),
    *under(f"{CRANE}.charter", CHARTERED)(days=40, after_requests=2, max_wait_days=10),
    *under(f"{CRANE}.charter", CHARTERED | {f"{CRANE}.mobilisation_hours": 0})(dates=["06-01"]),
]

CABLE = "balance_of_plant.cable"
FAULT = {"rate_per_year": 1, "items": 2, "stops": 1, "repair": {"phases": [phase(30)]}}
PLANT = [
    *under(CABLE, SPLIT | {CABLE: FAULT | {"parts_cost": 1000}})(
        rate_per_year=3, items=4, stops="all", parts_cost=100_000, spare={"delivery_hours": 100}
    ),
    *under("farm", SPLIT | {CABLE: FAULT})(failure_rate_factor=2),
]

ROUND = {"phases": [phase(40)], "parts_cost": 50_000, "start": "05-01", "end": "09-30"}
OWN_PRICES = dict.fromkeys(["day_rate", "hourly_rate", "fuel_per_trip", "mission_rate"], 30_000)
PLANNED = []
for section in ("calendar_work", "campaigns"):
    work = f"{section}.service"
    given = SPLIT | {work: ROUND | {"every_years": 1}, f"{PART}.poisson.rate_per_year": 0.5}
    reserved = given | {f"{BOAT}.reserved.{section}": 4, f"{BOAT}.mobilisation_cost": 1000}
    dear_winters = given | {"economics.price_factors.parts.by_month": [9] * 4 + [1] * 5 + [9] * 3}
    PLANNED += [
        *under(work, given)(
            parts_cost=200_000,
            jobs=2,
            turbines=[1],
            first_year=6,
            every_years=3,
            stops_turbine=False,
            phases__0__hours=10,
            phases__0=phase({"distribution": "uniform", "low": 10, "high": 150}),
        ),
        *under(work, given | {work: {"phases": [phase(40)], "every_years": 1}})(
            every_days=100, every_months=3
        ),
        *under(work, dear_winters | {work: {"phases": [phase(40)], "parts_cost": 50_000}})(
            first_date="06-01"
        ),
        *under(work, dear_winters)(start="01-01"),
        *under(work, given | {"crew.technicians": 4})(start="01-01", end="12-31"),
        *under(BOAT, given | {f"{BOAT}.mobilisation_cost": 100_000})(**{f"reserved.{section}": 4}),
        *under(f"{BOAT}.prices_for.{section}", given)(**OWN_PRICES),
        *under(f"{BOAT}.prices_for.{section}", reserved)(
            mobilisation_cost=100_000, waiting_day_rate=1, waiting_hourly_rate=1
        ),
    ]

SHIFT = {"start_hour": 7, "hours": 12, "technicians": 6}
OFFSHORE = SPLIT | {f"{BOAT}.stays_offshore": True}
MOTHER = {"vessels.mother": {"day_rate": 20_000, "stays_offshore": True}}
FEW = SPLIT | {f"{BOAT}.count": 1, f"{BOAT}.seats": 12, "crew.technicians": 8}
QUEUES = [
    *under(BOAT, SPLIT)(count=1, seats=12, field_speed_knots=5, jobs_per_crew=3),
    *under(BOAT, FEW)(max_crews=2, own_crew=True),
    *under(BOAT, OFFSHORE)(
        shifts=[SHIFT], port_call={"every_days": 14, "hours": 24}, max_wave_to_stay_m=3
    ),
    *under(BOAT, SPLIT | MOTHER)(based_on="mother"),
    *under("crew", SPLIT)(technicians=4),
    *under("crew.seasons.summer", FEW | {"crew.seasons.summer": SUMMER})(technicians=20),
    *under("farm", SPLIT)(hop_km=5),
    *under("dispatch", FEW)(order="shortest"),
    *under(PART, FEW)(priority=1),
    Change(
        "campaigns.service.priority",
        1,
        FEW | {"campaigns.service": ROUND, f"{BOAT}.reserved.campaigns": 1},
    ),
]

WINTER = {"start": "12-20", "end": "01-02"}
SLOW = [{"start": "10-01", "end": "06-30", "speed_knots": 3}]
TONNES = dict.fromkeys(get_args(VesselState), 0.01)
BURNS = {"economics.fuel_price_per_t": 1000, "economics.carbon_price_per_t": 100}
BURNS |= {f"{BOAT}.fuel_t_per_hour": TONNES, f"{BOAT}.labour": {"day_rate": 1, "hourly_rate": 1}}
CRANE_BURNS = LIFT | BURNS | {f"{CRANE}.fuel_t_per_hour": TONNES, f"{CRANE}.travel_hours": 3}
DATED = CHARTERED | {f"{CRANE}.mobilisation_hours": 0, f"{CRANE}.charter.dates": ["06-01"]}
SEASONS_AND_FUEL = [
    *under("site", SPLIT, answers=(AVERAGE,))(closed=[WINTER]),
    *under("site", LIFT, answers=(AVERAGE,))(closed=[WINTER]),
    *under("site", PRICES, answers=(AVERAGE,))(closed=[WINTER]),
    *under("site", SPLIT)(slow=SLOW),
    *under("site", LIFT)(slow=SLOW),
    *under(BOAT, SPLIT)(
        closed=[WINTER], slow=SLOW, shift_start_hour=12, shift_end_hour=12, distance_to_port_km=100
    ),
    *under(BOAT, SPLIT | BURNS)(
        labour__day_rate=30_000, labour__hourly_rate=2000, co2_t_per_t=5000
    ),
    *under(f"{BOAT}.fuel_t_per_hour", SPLIT | BURNS)(travel=10, working=2, standby=2),
    *under(f"{BOAT}.fuel_t_per_hour", SPLIT | BURNS | {f"{BOAT}.count": 4})(idle=0.1),
    *under(f"{CRANE}.fuel_t_per_hour", CRANE_BURNS)(waiting=1, mobilisation=1),
    *under(f"{CRANE}.fuel_t_per_hour", CRANE_BURNS | {f"{PHASES}.0.steps.1.hours": 12})(
        overnight=10
    ),
    *under(CRANE, CRANE_BURNS)(labour__day_rate=50_000),
    *under("economics", SPLIT | BURNS)(fuel_price_per_t=1e5, carbon_price_per_t=1e5),
    *under("economics.fixed_costs.insurance", SPLIT)(yearly_cost=1e6, per_kw_year=30),
    *under(f"{CRANE}.charter", DATED)(first_year=3, last_year=5),
]

FLEET_CHANGES = [*SPLIT_WORK, *SPARES, *LIFTS, *PLANT, *PLANNED, *QUEUES, *SEASONS_AND_FUEL]
