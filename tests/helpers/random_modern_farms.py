"""Seeded random farms on a layout, whose turbines run on with faults or are towed to port."""

from random_farms import Dice

CURVE = {"wind_ms": [3, 11, 25], "power_kw": [0, 8000, 8000]}
LARGE = {"power_curve": {"wind_ms": [3, 12, 22], "power_kw": [0, 12_000, 12_000]}}


def _tree(d, turbines, hubs):
    """Each row feeds an earlier one. The first two turbines are one behind the other."""
    rows = [{"id": hubs[0], "kind": "substation", "type": "hub", "feeds": "grid"}]
    rows += [rows[0] | {"id": name, "feeds": d.one_of("grid", hubs[0])} for name in hubs[1:]]
    rows[0] |= {"cable": "export", "rating_mw": d.maybe(7 * turbines, None)}
    for number in range(turbines):
        feeds = "T0" if number == 1 else d.one_of(*rows, rows[-1])["id"]
        feeds = hubs[-1] if number == 0 else feeds
        kind = ("large", None)[number] if number < 2 else d.maybe("large", None)
        rows.append({"id": f"T{number}", "type": kind, "feeds": feeds})
    return rows


def _stopping(d):
    return d.one_of("throughout", "during_work", "never")


def derating(seed):
    """Faults that derate or limit turbines, cables and substations, and service on all three."""
    d = Dice(seed)
    turbines = 7
    rows = _tree(d, turbines, ["S0", "S1"])
    for row in rows[2:4]:  # so that every tree has as many weakened items in a row
        row |= {"cable": "thin", "cable_rating_mw": d.maybe(30, None)}
    rows[1]["feeds"] = "S0"
    for row in rows[4:7]:
        row |= {"cable": "array", "cable_km": d.quarters(0.5, 3)}

    gathers = {"after_requests": d.whole(2, 3), "max_wait_days": d.whole(10, 40)}
    level = {"below_level": d.whole(12, 19) / 20 + 0.003, "max_wait_days": d.maybe(50, None)}
    boats = d.whole(1, 2)
    vessels = {
        "boat": d.boat(jobs_per_crew=d.one_of(2, 3, None), count=boats),
        "sov": d.boat(stays_offshore=True, round_the_clock=d.maybe(True, False), count=3 - boats),
        "layer": d.ship("support", stays_offshore=d.maybe(True, False), jobs_per_crew=2)
        | {"charter": {"days": d.whole(2, 6), "finishes_job": True} | d.maybe(gathers, {})},
        "tender": d.ship("support", jobs_per_crew=1, count=2)
        | {"charter": {"days": d.whole(4, 12), "finishes_job": d.maybe(True, False)} | level},
        "crane": d.ship("crane", stays_offshore=True, jobs_per_crew=1),
    }

    def effect(**keys):
        return {"stops_turbine": _stopping(d), "recurs": d.maybe(False, None)} | keys

    def late():
        return {"delivery_hours": d.quarters(0, 300)}

    def plant(on, most_per_year, *phases, **more):
        priority = d.one_of(None, None, 0, 1)
        return d.plant(most_per_year, *phases, on=on, **more) | {"priority": priority}

    remote = {"kind": "remote", "hours": d.quarters(1, 4), "organisation_hours": d.quarters(0, 30)}
    lift = d.replacement("crane", ("hoisting",))
    look = d.repair("boat", 4, kind="inspection")
    components = {
        "blade": d.fault(3, d.repair("tender", 40), **effect(derating=d.whole(1, 6) / 10)),
        "converter": d.fault(
            6, d.repair("sov", 25), spare=d.stock(), **effect(power_limit=d.whole(3, 8) / 10)
        ),
        "gearbox": d.fault(1.5, look, lift, spare=late(), **effect(derating=d.one_of(0.5, 1))),
        "lamp": d.fault(12, d.repair("boat", 6), **effect(derating=0)),
        "pitch": d.fault(8, look, d.repair("boat", 20), spare=late(), **effect(derating=0.25)),
        "reset": d.fault(10, remote, **effect(derating=d.one_of(0.1, 1), recurs=False)),
        "small": d.fault(14, d.repair("boat", 12), lead_days=d.quarters(0.25, 1)),
    }
    half = {"power_limit": 0.5, "limits_add": d.one_of(True, True, False)}
    per_km = plant("array", 1.5, d.repair("layer", 60))
    faults = {
        "array": per_km | {"rate_per_km_year": per_km["rate_per_year"], "rate_per_year": None},
        "export": plant("export", 3, d.repair("layer", 50), **effect(power_limit=0.6)),
        "joint": plant("thin", 4, d.repair("boat", 30), spare=late(), **effect(derating=0.4)),
        "switch": plant(["hub", "thin"], 3, d.repair("boat", 10)),
        "transformer": plant("hub", 8, d.repair("sov", 20), spare=late(), **effect(**half)),
    }

    def planned(*phases, **more):
        return d.planned(*phases, **more) | {"stops_turbine": _stopping(d)}

    work = {
        "check": planned(d.work("sov", 30), on=["hub", "thin"]),
        "service": planned(d.work("boat", 40, 3), d.work("boat", 6)),
        "survey": planned(d.work("layer", 12), calls_vessel=True),
    }
    lacks = d.one_of("blade", "lamp", "small")
    large = LARGE | {"components": [x for x in components if x != lacks]}
    large["calendar_work"] = d.maybe(["service"], None)
    return d.farm(
        d.whole(6, 12),
        {
            "vessels": vessels,
            "components": components,
            "balance_of_plant": faults,
            "calendar_work": work,
        },
        farm__layout=rows,
        farm__turbines=turbines,
        farm__power_curve=CURVE,
        turbine_types={"large": large},
        breakdown__by_mode=True,
    )


def towing(seed):
    """Two ports and two kinds of tug, beside work on site. Clocks run while turbines stand."""
    d = Dice(seed)
    turbines = 8

    def tug(**more):
        limits = {
            "towing": {"max_wave_m": d.one_of(1.5, 2)},
            "mooring": {"max_wind_ms": d.whole(11, 15)},
        }
        own = {
            "travel_hours": None,
            "speed_knots": d.whole(8, 14),
            "tow_speed_knots": d.whole(3, 6),
        }
        return d.ship("tug", **own, limits_for=limits) | {"max_wave_m": 2.5} | more

    def charter():
        return {"days": d.whole(5, 15), "finishes_job": d.maybe(True, False)}

    def port(berths):
        start = d.whole(1, 11)
        closed = {"start": f"{start:02}-20", "end": f"{start + 1:02}-02"}
        return {
            "distance_km": d.whole(20, 90),
            "berths": berths,
            "crews": 1,
            "shift_start_hour": d.maybe(d.whole(0, 8), None),
            "shift_end_hour": d.maybe(d.whole(16, 24), None),
            "wage_per_hour": 70,
            "yearly_cost": 3e5,
            "day_fee": d.maybe(9000),
            "berth_day_fee": d.maybe(1300),
            "closed": d.maybe([closed], [{"start": "12-25", "end": "12-25"}]),
        }

    def tow(vessel, port, **more):
        moor = {"disconnect_hours": d.quarters(1, 12), "reconnect_hours": d.quarters(1, 16)}
        return d.repair(vessel, 90, 6, kind="tow", port=port, **moor, **more)

    vessels = {
        "boat": d.boat(jobs_per_crew=1),
        "hauler": tug(count=d.whole(2, 3), charter=d.maybe(charter(), None))
        | {"mobilisation_hours": d.maybe(d.quarters(1, 200))},
        "pusher": tug(count=d.one_of(1, 2, None), charter=charter() | {"finishes_job": True}),
    }
    if vessels["hauler"]["count"] < 3:
        vessels["pusher"]["count"] = None  # the most units of a kind are part of the structure
    components = {
        "gearbox": d.fault(
            1.5,
            d.repair("boat", 4, kind="inspection"),
            tow("hauler", "near", tugs=d.whole(1, 2)),
            spare={"delivery_hours": d.quarters(0, 400)},
        ),
        "hull": d.fault(1, tow("hauler", "far", tugs=2, cuts_string=True), derating=0.3),
        "rotor": d.fault(
            1.5,
            tow("pusher", "near", cuts_string=d.maybe(True, False)),
            d.repair("boat", 9),
            derating=d.one_of(0, 0.5),
            recurs=False,
            spare=d.stock(),
        ),
        "small": d.fault(12, d.repair("boat", 12)),
        "yaw": d.fault(8, d.repair("boat", 20), derating=0.2, stops_turbine=_stopping(d)),
    }
    berths = d.whole(1, 2)
    return d.farm(
        d.whole(6, 12),
        {
            "vessels": vessels,
            "components": components,
            "balance_of_plant": {"switch": d.plant(5, d.repair("boat", 20), on="hub")},
            "calendar_work": {"service": d.planned(d.work("boat", 40))},
        },
        ports={"far": port(3 - berths), "near": port(berths)},
        farm__layout=_tree(d, turbines, ["S"]),
        farm__turbines=turbines,
        farm__power_curve=CURVE,
        farm__fails_while_stopped=True,
        turbine_types={"large": LARGE},
        breakdown__by_mode=True,
    )


def ageing(seed):
    """All that the sequential simulator cannot follow, on a layout and with tows: wear, visits,
    planned replacements, jobs of whole days, forecast error, a warm-up and hourly prices."""
    d = Dice(seed)
    rows = _tree(d, 6, ["S"])
    rows[1]["cable"] = "array"
    tug = {"travel_hours": None, "speed_knots": 10, "tow_speed_knots": 5, "count": 2}
    vessels = {
        "boat": d.boat(count=2, jobs_per_crew=2, day_rate=2000, max_wave_m=1.8),
        "tug": d.ship("tug", **tug, charter={"days": d.whole(5, 15), "finishes_job": True}),
    }

    def weibull(years):
        return {"weibull": {"shape": d.whole(2, 3), "scale_years": years * d.whole(5, 10) / 10}}

    def ages(law, repair, **more):
        repair = {"phases": repair} if isinstance(repair, list) else {"mean_days": repair}
        return law | {"repair": repair, "parts_cost": 900} | more

    crack = {
        "coefficient": {"distribution": "lognormal", "mean": 1.16e-9, "cov": 0.2},
        "stress_factor": {"distribution": "lognormal", "mean": 9.2, "cov": 0.1},
        "rate_per_year": d.whole(1, 3),
    }
    looked_at = {"policies": ["inspection"], "interval_years": d.whole(2, 5) / 10}
    by_age = {"policies": ["age_replacement"], "age_years": d.whole(5, 9) / 10}
    moor = {"disconnect_hours": 3, "reconnect_hours": 5, "cuts_string": True}
    tow = d.repair("tug", 60, kind="tow", port="quay", tugs=2, **moor)

    def effect(**keys):
        return {"stops_turbine": _stopping(d), "recurs": d.maybe(True, None)} | keys

    components = {
        "bearing": ages(weibull(0.6), 2, strategy=by_age, **effect(derating=0.4))
        | {"renews_with": "drive", "renews_group": True},
        "blade": ages({"paris": crack}, [d.repair("boat", 30)], strategy=looked_at)
        | effect(derating=d.one_of(0.2, 1)),
        "hull": ages(weibull(1.5), [tow], strategy=by_age, derating=d.one_of(0, 0.5, 1)),
        "seal": ages(weibull(0.4), [d.repair("boat", 25)], **effect(power_limit=0.6))
        | {"renews_with": "drive"},
        "sensor": ages({"poisson": {"rate_per_year": d.whole(3, 8)}}, 1),
    }
    hub = weibull(0.3) | effect(power_limit=0.5, limits_add=True) | {"on": "hub"}
    faults = {
        "array": d.plant(4, d.repair("boat", 40), on="array"),
        "transformer": hub | {"repair": {"phases": [d.repair("boat", 40)]}},
    }
    service = d.planned(d.work("boat", 40)) | {"stops_turbine": _stopping(d)}
    lacks = d.one_of("bearing", "blade", "hull")
    return d.farm(
        d.whole(8, 12),
        {
            "vessels": vessels,
            "components": components,
            "balance_of_plant": faults,
            "calendar_work": {"service": service},
        },
        "forecast=rolling",
        ports={"quay": {"distance_km": 50, "day_fee": 5000, "wage_per_hour": 70}},
        farm__layout=rows,
        farm__turbines=6,
        farm__warm_up_years=1,
        farm__power_curve=CURVE,
        turbine_types={"large": LARGE | {"components": [x for x in components if x != lacks]}},
        paris__total_rate_per_year=None,
        economics__price_series={"column": "spot", "unit": "per_kwh"},
        **{f"breakdown__by_{name}": True for name in ("mode", "month", "year")},
    )
