"""Seeded random farms. Those of one family share a kernel, and differ in all their numbers."""

import numpy as np

from farms import farm, step
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

_MONTH_DAYS = [f"{month:02}-{day:02}" for month in range(1, 13) for day in (1, 11, 21)]


class Dice:
    def __init__(self, seed):
        self.seed, self._rng = seed, np.random.default_rng(seed)

    def whole(self, low, high):
        return int(self._rng.integers(low, high + 1))

    def quarters(self, low, high):
        return self.whole(int(4 * low), int(4 * high)) / 4

    def one_of(self, *options):
        return options[self.whole(0, len(options) - 1)]

    def maybe(self, value, otherwise=0):
        return self.one_of(value, otherwise)

    def drawn(self, low, high):
        return {"distribution": "uniform", "low": low, "high": self.quarters(low + 1, high)}

    def work(self, vessel, most_hours, most_crew=4, **more):
        hours, technicians = self.quarters(1, most_hours), self.whole(2, most_crew)
        return {"vessel": vessel, "hours": hours, "technicians": technicians, **more}

    def repair(self, vessel, most_hours, most_crew=4, **more):
        organisation = self.maybe(self.quarters(0, 20))
        return self.work(vessel, most_hours, most_crew, organisation_hours=organisation, **more)

    def replacement(self, carrier, *steps):
        phase = {"kind": "replacement", "vessel": carrier, "technicians": self.whole(2, 4)}
        return phase | {"steps": [step(kind, self.quarters(1, 9), *own) for kind, *own in steps]}

    def fault(self, most_per_year, *phases, **more):
        return {
            "poisson": {"rate_per_year": most_per_year * self.whole(30, 100) / 100},
            "repair": {"phases": list(phases)},
            "priority": self.maybe(self.whole(1, 2)),
            "parts_cost": 100 * self.whole(1, 50),
            **more,
        }

    def plant(self, most_per_year, *phases, **more):
        fault = self.fault(most_per_year, *phases, **more)
        del fault["priority"]
        return fault.pop("poisson") | fault

    def planned(self, *phases, **more):
        start, stops = self.one_of(*_MONTH_DAYS[:24]), self.one_of(True, True, False)
        return {
            "phases": list(phases),
            "start": start,
            "stops_turbine": stops,
            "parts_cost": 700,
        } | more

    def stock(self):
        return {
            "stock": self.whole(0, 3),
            "reorder_hours": self.quarters(100, 900),
            "delivery_hours": self.quarters(0, 30),
            "yearly_cost_per_part": 300,
            "buy_stock": self.maybe(True, False),
        }

    def rates(self):
        return {
            "day_rate": self.maybe(2000),
            "hourly_rate": self.maybe(150),
            "fuel_per_trip": self.maybe(400),
            "mission_rate": self.maybe(90),
        }

    def boat(self, **more):
        return {
            "count": self.whole(1, 3),
            "seats": self.whole(4, 12),
            "max_crews": self.maybe(self.whole(1, 3), None),
            "travel_hours": self.quarters(0, 1.75),
            "transfer_hours": self.quarters(0, 0.5),
            "field_speed_knots": self.whole(8, 20),
            "max_wave_m": self.one_of(1.3, 1.5, 2),
            "yearly_cost": 1e5,
            **self.maybe(self.rates(), {"day_rate": 0}),
            **more,
        }

    def ship(self, kind, **more):
        return {
            "kind": kind,
            "count": self.whole(1, 2),
            "travel_hours": self.quarters(0, 2),
            "transfer_hours": self.quarters(0, 0.5),
            "field_speed_knots": 6,
            "max_wave_m": self.one_of(1.6, 2, 2.5),
            "mobilisation_hours": self.quarters(1, 300),
            "demobilisation_hours": self.quarters(1, 80),
            "mobilisation_cost": 1e4 * self.whole(1, 30),
            **self.rates(),
            "day_rate": 1e4 * self.whole(1, 6),
            "waiting_day_rate": self.maybe(8000, None),
            "waiting_hourly_rate": self.maybe(40, None),
            "own_crew": False,
            **more,
        }

    def charter(self):
        gathers = {"after_requests": self.whole(2, 4), "max_wait_days": self.whole(10, 60)}
        return {"days": self.whole(6, 20), **self.maybe(gathers, {})}

    def dated(self):
        dates = [self.one_of(*_MONTH_DAYS[:8]), self.one_of(*_MONTH_DAYS[-12:-2])]
        return {"days": self.whole(20, 40), "dates": dates}

    def farm(self, technicians, sections, *overrides, **keys):
        winter = {
            "months": [11, 12, 1, 2],
            "shift_start_hour": self.whole(7, 8),
            "shift_end_hour": 16,
            "technicians": technicians - self.whole(0, 2),
        }
        base = {
            "farm": {"turbines": self.whole(4, 10), "years": 1, "hop_km": self.maybe(3)},
            "economics": {"interest_rate": 0},
            "crew": {
                "technicians": technicians,
                "shift_start_hour": self.whole(5, 7),
                "shift_end_hour": self.whole(16, 20),
                "seasons": self.maybe({"winter": winter}, {}),
                "min_useful_hours": self.quarters(0, 3),
                "wage_per_hour": 60,
                "cost_per_day": self.maybe(250),
                "yearly_cost_per_technician": 5e4,
            },
        }
        return farm(base | sections, *overrides, seed=self.seed, **keys)


def from_port(seed):
    """Boats and a helicopter, with service, a campaign and cables. The oldest job goes first."""
    d = Dice(seed)
    reserved = {"calendar_work": 1, "campaigns": d.whole(1, 2)}
    vessels = {
        "boat": d.boat(jobs_per_crew=d.one_of(1, 2, 3, None), reserved=reserved)
        | {"prices_for": {"campaigns": {"day_rate": d.maybe(900), "mobilisation_cost": 70}}},
        "launch": d.boat(count=None, max_wave_m=1.1, round_the_clock=d.maybe(True, False)),
        "helicopter": d.boat(kind="helicopter", count=1, max_crews=None, jobs_per_crew=2)
        | {"max_wave_m": None, "max_wind_ms": 10, "travel_hours": 0.25},
    }
    remote = {"kind": "remote", "hours": d.quarters(1, 4), "organisation_hours": d.quarters(0, 3)}
    components = {
        "big": d.fault(8, d.repair("boat", 30), spare={"delivery_hours": d.quarters(0, 100)}),
        "either": d.fault(10, d.repair(["boat", "helicopter"], 12), lead_days=d.quarters(0.25, 2)),
        "light": d.fault(14, d.repair("launch", 20), mobilisation_cost=120),
        "reset": d.fault(12, remote),
        "small": d.fault(40, d.repair("boat", 4, 3)),
        "stocked": d.fault(
            5, remote, d.repair("boat", 3, kind="inspection"), d.repair("boat", 9), spare=d.stock()
        ),
    }
    return d.farm(
        d.whole(6, 14),
        {
            "vessels": vessels,
            "components": components,
            "balance_of_plant": {
                "cable": d.plant(5, d.repair("boat", 40), items=2, stops=d.whole(1, 3)),
                "transformer": d.plant(4, d.repair("boat", 12), stops=d.one_of("all", 0, [0, 2])),
            },
            "calendar_work": {
                "service": d.planned(d.work("boat", 50, 3), d.work("boat", 6)),
                "survey": d.planned(d.work("launch", 12), turbines=[3, 0, 2, 0]),
            },
            "campaigns": {
                name: d.planned(d.work("boat", 30), jobs=d.drawn(2, 14), priority=d.whole(0, 1))
                | {"start": "05-01"}
                for name in ("blades", "bolts")
            },
        },
    )


def called(seed):
    """Ships on every kind of hire, and replacements. Clocks run while turbines stand."""
    d = Dice(seed)
    hoisting = {"hoisting": {"max_wind_ms": d.whole(10, 13)}}
    vessels = {
        "boat": d.boat(hourly_rate=0, limits_for={"transfer": {"max_wind_ms": 15}}),
        "crane": d.ship("crane", stays_offshore=True, limits_for=hoisting)
        | {"travel_hours": d.quarters(0, 6), "charter": d.one_of(None, None, d.charter())}
        | {"reserved": {"campaigns": 3}, "own_crew": True, "count": 2},
        "diver": d.ship("support", charter=d.dated(), mobilisation_hours=0, demobilisation_hours=0),
        "hoist": {"kind": "internal_crane", "limits_for": hoisting},
        "tender": d.ship("support", charter=d.maybe(d.charter(), None))
        | {"stays_offshore": d.maybe(True, False), "round_the_clock": d.maybe(True, False)}
        | {"jobs_per_crew": d.one_of(2, None), "mobilisation_hours": d.drawn(1, 300)},
    }
    lift = [("preparation",), ("positioning", "crane"), ("hoisting", "crane"), ("finalisation",)]
    components = {
        "blade": d.fault(1.5, d.replacement("crane", ("hoisting",)), spare=d.stock()),
        "gearbox": d.fault(
            1.5,
            d.repair("boat", 4, kind="inspection"),
            d.replacement("boat", *lift) | {"organisation_hours": d.quarters(0, 60)},
            spare={"delivery_hours": d.drawn(0, 600)},
        ),
        "cleaning": d.fault(2, d.repair(["tender", "boat"], 25)),
        "pitch": d.fault(2, d.replacement("boat", ("preparation",), ("hoisting", "hoist"))),
        "scour": d.fault(0.5, d.repair("diver", 20)),
        "shaft": d.fault(0.5, d.replacement("boat", ("hoisting", "crane", "tender"))),
        "small": d.fault(12, d.repair("boat", 8)),
        "yaw": d.fault(4, d.repair("tender", 30), spare={"delivery_hours": d.drawn(0, 400)}),
    }
    return d.farm(
        d.whole(6, 14),
        {
            "vessels": vessels,
            "components": components,
            "balance_of_plant": {"cable": d.plant(3, d.repair("tender", 40), stops=2)},
            "campaigns": {"retrofit": d.planned(d.replacement("crane", ("hoisting",)), jobs=3)},
        },
        farm__fails_while_stopped=True,
    )


def offshore(seed):
    """A service vessel with two shifts and a daughter craft, and many modes whose hours and crews
    are drawn. The shortest job goes first."""
    d = Dice(seed)
    start, hours = d.whole(5, 8), d.whole(9, 12)
    shifts = [
        {"start_hour": start, "hours": hours, "technicians": d.whole(4, 8)},
        {"start_hour": start + d.whole(hours, 12), "hours": d.whole(8, 12), "technicians": 4},
    ]
    vessels = {
        "boat": d.boat(stays_offshore=True, round_the_clock=d.one_of(True, True, False)),
        "craft": d.boat(based_on="sov", travel_hours=None, max_wave_m=1.2),
        "sov": d.boat(stays_offshore=True, shifts=shifts, count=1, max_wave_m=2.2)
        | {"port_call": {"every_days": d.whole(7, 28), "hours": d.quarters(6, 40)}}
        | {"max_wave_to_stay_m": d.one_of(2.2, 2.8), "travel_hours": d.quarters(2, 7)}
        | {"jobs_per_crew": d.one_of("auto", 2)},
    }

    def repair(vessel, most_hours):
        drawn = {"hours": d.drawn(1, most_hours), "technicians": d.whole(5, 15) / 4 + 0.1}
        return d.work(vessel, 2) | drawn | {"organisation_hours": d.drawn(0, 6)}

    carriers = 2 * ["boat", "sov", ["craft", "sov"]] + ["craft", ["sov", "boat"]]
    components = {
        f"part_{n}": d.fault(16, repair(vessel, 6 + 4 * n)) for n, vessel in enumerate(carriers)
    }
    components["twice"] = d.fault(8, repair("sov", 3), repair("boat", 9), spare=d.stock())
    service = {
        "service": d.planned(d.work(["sov", "craft"], 60, 3)),
        "survey": d.planned(d.work("boat", 40, 3)),
    }
    return d.farm(
        shifts[0]["technicians"] + 4 + d.whole(6, 9),
        {"vessels": vessels, "components": components, "calendar_work": service},
        dispatch__order="shortest",
        uncertainty__repair_time_sd=0.3,
    )


def whole_days(seed):
    """Jobs of whole days beside hourly ones, and components that are replaced before they fail."""
    d = Dice(seed)
    vessels = {
        "boat": d.boat(hourly_rate=0, day_rate=2000, count=d.whole(1, 2)),
        "crane": d.ship("crane", count=None, stays_offshore=True, own_crew=True),
        "ferry": d.boat(day_rate=1000 * d.whole(3, 9), max_wave_m=2.5, seats=None, max_crews=None)
        | {"count": d.whole(1, 2)},
    }

    def days(most_per_year, mean_days, *vessels, **more):
        repair = {"mean_days": mean_days, "vessels": vessels, "technicians": d.whole(2, 4)}
        return d.fault(most_per_year, **more) | {"repair": repair}

    by_age = {"policies": ["age_replacement"], "age_years": d.whole(3, 7) / 16}
    in_blocks = {"policies": ["block_replacement"], "block_years": d.whole(4, 12) / 16}
    lift = d.replacement("crane", ("hoisting",))
    components = {
        "bearing": d.fault(1, d.repair("crane", 20), lift, strategy=by_age),
        "brake": days(2, 1.5, "boat", "ferry", strategy=in_blocks, mobilisation_cost=300),
        "converter": days(9, 2, "boat", "ferry", spare=d.stock()),
        "sensor": days(12, 1, "boat", lead_days=d.quarters(0.25, 2)),
        "small": d.fault(10, d.repair("boat", 16)),
    }
    service = {"service": d.planned(d.work("boat", 40))}
    return d.farm(
        d.whole(6, 12),
        {"vessels": vessels, "components": components, "calendar_work": service},
        dispatch__rule=d.one_of("earliest", "risk_based"),
    )


def with_seasons(case):
    """The same farm, 6 nautical miles out. Each slow season covers the middle of a month."""
    d, config = Dice(1000 + case.seed), case.model_dump(mode="json")

    def season(**more):
        first = d.whole(0, 35)
        last = first + (3 if more else d.whole(0, 2))
        return {"start": _MONTH_DAYS[first], "end": _MONTH_DAYS[last % 36], **more}

    config["farm"]["distance_to_port_km"] = 6 * 1.852
    config["site"] |= {"closed": [season()], "slow": [season(speed_knots=4)]}
    for vessel in config["vessels"].values():
        vessel["closed"] = d.maybe([season()], []) if not vessel["charter"] else []
        vessel["slow"] = d.maybe([season(speed_knots=3)], []) * (vessel["kind"] != "helicopter")
    return parse(Scenario, config)
