"""A change to every key of a scenario, for tests/analytic/test_every_key.py.

Each is large, so that an answer which ignored it would be far from a run. Changes that share their
`given` settings mostly share a compiled kernel.
"""

from typing import NamedTuple

ANSWERS = AGE, INSPECTION, AVERAGE = "age", "inspection", "average"
EXACT = AGE, INSPECTION


class Change(NamedTuple):
    key: str
    value: object
    given: dict  # settings that hold both before and after it
    answers: tuple = ANSWERS
    no_effect: tuple = ()  # the answers whose run it changes, but not on average


def under(prefix, given=None, **options):
    """Changes to the keys below `prefix`, in which `__` stands for a dot."""

    def changes(**values):
        return [
            Change(f"{prefix}.{key}".strip(".").replace("__", "."), value, given or {}, **options)
            for key, value in values.items()
        ]

    return changes


def repair(hours, **keys):
    return {"hours": hours, "cov": 0.3, "technicians": 2} | keys


PART = "components.part"
REMEDY = {"repair": repair(30), "parts_cost": 20_000, "mobilisation_cost": 2000, "lead_days": 0.25}


def part(**keys):
    return {PART: REMEDY | keys}


POISSON = part(
    poisson={
        "rate_per_year": {"distribution": "gamma", "mean": 1.5, "cov": 0.1},
        "software_share": 0.2,
    },
    fault_classes={"minor": {"share": 0.5}, "major": {"share": 0.5}},
)
WEIBULL = part(weibull={"shape": 3, "scale_years": 1})
HAZARD = part(
    hazard={
        "mean_wind_ms": 9,
        "gwh_per_year": 25,
        "causes": {
            "age": {"shape": 3, "scale_years": 1, "weights": {"minor": 1, "major": 3}},
            "energy": {"shape": 2, "scale_gwh": 50},
            "gusts": {"rate_per_year": 0.05, "above_wind_ms": 6},
            "curve": {"ages_years": [0, 5], "rates_per_year": [0.1, 5]},
        },
    },
    fault_classes={
        "minor": {"share": 0.3, "renews": False, "repair": repair(8)},
        "major": {"share": 0.7},
    },
    planned={"parts_cost": 10_000},
)
GENERATOR = [[-3, 3, 0, 0], [0, -4, 4, 0], [0, 0, -5, 5], [0, 0, 0, 0]]
FASTER = [[3 * rate for rate in row] for row in GENERATOR]
REPAIRS = [{"parts_cost": 3000, "repair": repair(6)}, {"parts_cost": 6000, "repair": repair(12)}]
MARKOV = part(
    markov={
        "modes": {"leak": {"failure_rate_per_year": 0.8}, "wear": {"generator": GENERATOR}},
        "repairs": REPAIRS,
        "detection": [[0.8, 0.2, 0], [0.3, 0.6, 0.1], [0.2, 0.2, 0.6]],
    },
)
ONE_CHAIN = part(markov={"failure_rate_per_year": 1})
PARIS = part(paris={"coefficient": 2e-9, "stress_factor": 9}) | {"paris.total_rate_per_year": None}

PRICED = ("parts", "vessels", "mobilisation", "labour", "inspection", "fixed", "electricity")
COMMON = {
    "components": {},
    "farm.turbines": 4,
    "farm.years": 10,
    "farm.warm_up_years": 3,
    "farm.distance_to_port_km": 20,
    "farm.failure_rate_by_year": [1],
    "site.synthetic.years": 4,
    "vessels": {
        "boat": {"day_rate": 6000, "speed_knots": 15, "max_wave_m": 1.8},
        "ship": {"day_rate": 30_000, "travel_hours": 1, "kind": "support", "max_wind_ms": 22},
    },
    "economics.interest_rate": 0,
    "economics.price_factors": {name: {} for name in PRICED},
}
WAITING = {
    "waiting": {
        "wait_probability": 0.5,
        "wait_hours": 20,
        "capacity_factor": 0.4,
        "visit_hours": 4,
        "visit_technicians": 2,
    },
    "crew.wage_per_hour": 50,
}
BASES = {
    AGE: COMMON
    | WAITING
    | HAZARD
    | {"strategy.policies": ["age_replacement"], "strategy.age_years": 0.7},
    INSPECTION: COMMON
    | WAITING
    | MARKOV
    | {
        "strategy.policies": ["inspection"],
        "strategy.findings": "job",
        "strategy.interval_years": 0.45,
    },
    AVERAGE: COMMON | POISSON,
}

DISTRIBUTIONS = [
    {"distribution": "fixed", "mean": 3},
    {"distribution": "exponential", "mean": 3},
    {"distribution": "lognormal", "mean": 3, "cov": 0.5},
    {"distribution": "normal", "mean": 3, "cov": 0.2},
    {"distribution": "gamma", "shape": 6, "scale": 0.5},
    {"distribution": "weibull", "shape": 2, "scale": 3},
    {"distribution": "uniform", "low": 2, "high": 4},
    {"distribution": "triangular", "low": 1, "mode": 2, "high": 6},
]
WINTER = [3, 3, 3, 1, 1, 1, 1, 1, 1, 3, 3, 3]
FACTORS = "economics.price_factors"
YOUNG = {"farm.years": 1, "farm.warm_up_years": 1, "farm.failure_rate_by_year": [1, 1, 3]}

GENERAL = [
    *under("")(
        case="other",
        breakdown=dict.fromkeys(["by_year", "by_mode", "by_month", "by_turbine"], True),
    ),
    *under("", no_effect=ANSWERS)(seed=1),
    *under("farm")(
        turbines=8,
        years=4.5,
        hub_height_m=10,
        failure_rate_factor=2,
        failure_rate_by_month=WINTER,
        failure_rate_by_year=[9, 9, 9, 3, 0.5],
        load_factors=[1, 1, 2, 3],
        power_curve__wind_ms=[9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 30],
        power_curve__power_kw=[20_000] * 13,
    ),
    *under("farm", {"vessels.boat.speed_knots": 5})(distance_to_port_km=100),
    *under("farm", YOUNG, answers=(AVERAGE,))(warm_up_years=2),
    *under("farm", {"farm.years": 0.3, "farm.warm_up_years": 0}, answers=EXACT)(warm_up_years=2),
    *under("economics")(
        currency="GBP",
        price_per_kwh=0.4,
        interest_rate=0.15,
        investment_per_kw=3000,
        decommissioning_per_kw=300,
    ),
    *(Change(f"{FACTORS}.{name}.level", 20, {}) for name in PRICED),
    *(Change(f"{FACTORS}.parts.level", each, {}) for each in DISTRIBUTIONS),
    *under(f"{FACTORS}.electricity")(by_month=WINTER, by_year=[4, 3, 1]),
]

POLICY = dict(
    interval_years=0.15,
    alarm_threshold=0.5,
    repair_threshold=0.9,
    detection={"max_probability": 0.5, "scale": 0.1},
    inspection_cost=20_000,
    age_years=0.3,
    block_years=2,
    opportunity_years=0.2,
)
POLICIES = [
    ["monitoring"],
    ["block_replacement"],
    ["age_replacement", "opportunistic"],
    ["inspection"],
]
INSPECTED = MARKOV | {"strategy.policies": ["inspection"]}
SENSORS = dict(
    sensor_cost=500_000,
    sensor_yearly_cost=100_000,
    sensor_miss_probability=0.5,
    false_alarms_per_year=4,
)
STRATEGY = [
    *under("strategy")(name="other", policies=[], **POLICY),
    *under(f"{PART}.strategy")(**POLICY),
    *(
        Change(f"{owner}strategy.policies", policies, law | {"strategy.policies": []})
        for owner in ("", f"{PART}.")
        for law, first in ((MARKOV, 0), (HAZARD, 1))
        for policies in POLICIES[first : len(POLICIES) - first]
    ),
    *under("strategy", INSPECTED)(vessel="ship", failures="at_inspection", inspect_at_failure=True),
    *under("strategy", INSPECTED | {"strategy.findings": "job"})(findings="within_visit"),
    *under("strategy", INSPECTED, no_effect=EXACT)(overdue_inspections="skip"),
    *under(f"{PART}.strategy", INSPECTED)(failures="at_inspection"),
    *(
        change
        for owner in ("strategy", f"{PART}.strategy")
        for change in (
            *under(owner, INSPECTED)(inspection_months=[6]),
            *under(owner, MARKOV | {"strategy.policies": ["monitoring"]})(**SENSORS),
            *under(owner, PARIS | {"strategy.policies": []})(policies=["risk_based"]),
            *under(owner, PARIS | {"strategy.policies": ["risk_based"]})(
                visit_share=0.1, believed_rate_factor=3
            ),
        )
    ),
    *under(f"{PART}.strategy", INSPECTED | {"strategy.failures": "at_inspection"})(
        failures="at_once"
    ),
]

BIG_REMEDY = dict(
    repair=repair(100), parts_cost=200_000, mobilisation_cost=100_000, lead_days=3.4, priority=1
)
SMALL_VALUES = {key: value for key, value in BIG_REMEDY.items() if key != "repair"} | {
    "repair__hours": 100
}
CAUSES, CHAINS = f"{PART}.hazard.causes", f"{PART}.markov.modes"
COPULAS = ("clayton", "gumbel", "frank", "ali_mikhail_haq", "gaussian", "student_t")
STAGED = ONE_CHAIN | {f"{PART}.markov.failure_rate_per_year": None}
COMPONENTS = [
    *under(PART)(**SMALL_VALUES, repair__vessels=["ship"], repair__technicians=30),
    *under(PART)(initial_age_years=0.5),
    *under(PART, MARKOV)(initial_damage=0.5),
    *under(PART, {f"{PART}.repair": {"mean_days": 1}})(repair__mean_days=4),
    *under(f"{PART}.repair", {f"{PART}.repair.hours": 6}, no_effect=EXACT)(cov=3),
    *(
        Change(
            f"{PART}.repair.distribution",
            family,
            {f"{PART}.repair": repair(6, cov=3)},
            no_effect=EXACT,
        )
        for family in ("gamma", "weibull")
    ),
    *under(f"{PART}.planned", HAZARD | {f"{PART}.planned.repair": repair(30)})(
        parts_cost=200_000, mobilisation_cost=100_000, repair__hours=100, priority=1
    ),
    *under(f"{PART}.fault_classes.minor", HAZARD)(**SMALL_VALUES),
    *under(
        f"{PART}.fault_classes.minor",
        HAZARD | {f"{CAUSES}.age.weights.minor": 30, "strategy.age_years": 2},
    )(renews=True),
    *under(PART, HAZARD | {f"{PART}.fault_classes.minor.parts_cost": 300_000})(
        fault_classes={
            "minor": {"share": 0.9, "renews": False, "repair": repair(8), "parts_cost": 300_000},
            "major": {"share": 0.1},
        }
    ),
    *under(f"{PART}.poisson", POISSON)(
        rate_per_year={"distribution": "uniform", "low": 2, "high": 4}, software_share=0.8
    ),
    *under(f"{PART}.weibull", WEIBULL)(shape=1, scale_years=0.5),
    *under(f"{PART}.weibull", WEIBULL | {"strategy.age_years": 2, f"{PART}.weibull.shape": 1.5})(
        renews=False
    ),
    *under(f"{PART}.hazard", HAZARD)(mean_wind_ms=40, gwh_per_year=100, life_ending=["major"]),
    *under(
        f"{PART}.hazard",
        HAZARD
        | {
            "strategy.age_years": 2,
            f"{CAUSES}.age.shape": 1,
            f"{CAUSES}.energy.shape": 1.3,
            f"{CAUSES}.curve.rates_per_year": [0.1, 0.1],
        },
    )(renews=False),
    *under(CAUSES, HAZARD)(
        age__shape=0.6,
        age__scale_years=0.4,
        age__weights={"minor": 9, "major": 1},
        age__total_weight=0.5,
        energy__scale_gwh=10,
        gusts__rate_per_year=0.5,
        curve__ages_years=[0, 0.2],
        curve__rates_per_year=[2, 5],
    ),
    *under(CAUSES, HAZARD | {f"{CAUSES}.gusts.rate_per_year": 0.3})(gusts__above_wind_ms=1),
    *under("farm", HAZARD, answers=(AVERAGE,))(load_factors=[1, 1, 2, 5], failure_rate_factor=3),
    *under(f"{PART}.markov", MARKOV)(
        shock_rate_per_year=1,
        detection=[[1, 0, 0], [1, 0, 0], [1, 0, 0]],
        repair_outcome=[[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        repairs__0__parts_cost=200_000,
        misreading_changes_stage=True,
    ),
    *under(f"{PART}.markov", MARKOV, no_effect=(AVERAGE,))(acceleration=30),
    *under(f"{CHAINS}.leak", MARKOV, no_effect=(AVERAGE,))(acceleration=30),
    *under(f"{CHAINS}.leak", MARKOV | {f"{CHAINS}.leak.repair": repair(30)})(
        **SMALL_VALUES, failure_rate_per_year=2.5, shock_rate_per_year=1
    ),
    *under(f"{CHAINS}.leak", MARKOV | {f"{CHAINS}.leak.repairs": REPAIRS})(
        repairs__0__parts_cost=200_000
    ),
    *under(f"{CHAINS}.wear", MARKOV)(generator=FASTER),
    *under(f"{CHAINS}.wear", MARKOV | {f"{CHAINS}.wear": {"stage_rates_per_year": [3, 4, 5]}})(
        stage_rates_per_year=[9, 9, 9]
    ),
    *under(f"{PART}.markov", MARKOV)(
        modes={
            "leak": {"failure_rate_per_year": 0.8, "weight": 1},
            "wear": {"generator": GENERATOR, "weight": 0},
        }
    ),
    *(
        Change(
            f"{PART}.markov.copula",
            {"family": family, "theta": 2 if family == "gumbel" else 0.5, "degrees_of_freedom": 4},
            MARKOV,
        )
        for family in COPULAS
    ),
    *under(f"{PART}.markov", MARKOV | {f"{PART}.markov.copula": {"family": "clayton", "theta": 1}})(
        coupling="clock"
    ),
    *under(f"{PART}.markov", ONE_CHAIN)(failure_rate_per_year=2),
    *under(f"{PART}.markov", ONE_CHAIN, no_effect=(AVERAGE,))(stages=1),
    *under(f"{PART}.markov", STAGED | {f"{PART}.markov.generator": GENERATOR})(generator=FASTER),
    *under(f"{PART}.markov", STAGED | {f"{PART}.markov.stage_rates_per_year": [3, 4, 5]})(
        stage_rates_per_year=[9, 9, 9]
    ),
    *under("paris", PARIS)(
        exponent=2.2, geometry_factor=1.4, initial_damage=0.15, total_rate_per_year=3
    ),
    *under(f"{PART}.paris", PARIS)(
        exponent=2.2,
        geometry_factor=1.4,
        initial_damage=0.15,
        rate_per_year=3,
        coefficient=4e-9,
        stress_factor=12,
    ),
]

BOAT, ONLY_BOAT = "vessels.boat", {"dispatch.vessels": ["boat"]}
ERRING = {"forecast.name": "commit"}
TERMS = [{"weight": 0.5, "hours": 5}, {"weight": 0.5, "hours": 90}]
LONG_WAITS = {"waiting.wait_hours": 100}
LOGISTICS = [
    *under("waiting", answers=EXACT)(
        wait_probability=0,
        wait_hours={"distribution": "weibull", "shape": 2, "scale": 100},
        capacity_factor=1,
        inspect_first=True,
        seasons={
            "winter": {
                "months": [1],
                "wait_probability": 1,
                "wait_hours": 9,
                "capacity_factor": 0.6,
                "visit_hours": 9,
            }
        },
    ),
    *under("waiting", {"waiting.inspect_first": True}, answers=EXACT)(
        visit_hours=24, visit_technicians=100
    ),
    *under("waiting", LONG_WAITS, answers=EXACT)(pay_for_wait=False),
    *under(
        "waiting", {f"{BOAT}.transfer_hours": 12, "economics.price_per_kwh": 0.3}, answers=EXACT
    )(travel_is_downtime=False),
    *under("", answers=(AVERAGE,))(
        waiting=WAITING["waiting"]
        | {"inspect_first": True, "pay_for_wait": False, "travel_is_downtime": False}
        | {
            "seasons": {
                "winter": {
                    "months": [1],
                    "wait_probability": 1,
                    "wait_hours": 9,
                    "capacity_factor": 0.6,
                    "visit_hours": 9,
                }
            }
        }
    ),
    *under(BOAT, ONLY_BOAT)(
        day_rate=25_000,
        max_wave_m=1.3,
        max_wind_ms=12,
        max={"wave_height": 1.3},
        min={"wind_speed": 4},
        limits_for__transfer__max_wave_m=1.3,
        limits_for__travel__max_wind_ms=12,
        limits_for__transfer__max={"wave_height": 1.3},
        limits_for__travel__min={"wind_speed": 4},
        limits_for__hoisting__max_wind_ms=5,
        limits_for__positioning__max_wind_ms=5,
        speed_knots=1,
        transfer_hours=12,
        round_the_clock=True,
        waiting_day_rate=1,
        waiting_hourly_rate=1,
    ),
    *under(BOAT, {f"{BOAT}.speed_knots": None})(travel_hours=12),
    *under(BOAT, {f"{BOAT}.speed_knots": 1})(stays_offshore=True),
    *(
        Change(f"{BOAT}.kind", kind, {})
        for kind in ("helicopter", "support", "crane", "internal_crane")
    ),
    *under("crew")(
        cost_per_day=30_000,
        shift_start_hour=13,
        shift_end_hour=10,
        size=9,
        min_useful_hours=6,
    ),
    *under("crew", answers=EXACT)(wage_per_hour=1000),
    *under(BOAT, answers=EXACT)(mission_rate=50_000),
    *under("dispatch")(rule="earliest", vessels=["ship"]),
    *under("forecast")(name="commit"),
    *under("forecast")(name="rolling"),
    *under("forecast", {f"{PART}.repair.cov": 0, "vessels.ship.day_rate": 200_000})(horizon_days=4),
    *under("forecast", {f"{PART}.repair.cov": 0, "forecast.scale": 0})(name="rolling"),
    *under("forecast")(horizon_days=2),
    *under("forecast", ERRING)(
        scale=2,
        wave_error_m_per_hour=0.01,
        wind_error_ms_per_hour=0.1,
        wave_autocorrelation=TERMS,
        wind_autocorrelation=TERMS,
        wave_bias_m=0.5,
        wind_bias_ms=5,
    ),
    *under("forecast", ERRING)(wave_autocorrelation="fitted", wind_autocorrelation="fitted"),
    *under("uncertainty")(access_sd=0.2, repair_time_sd=0.5, repair_time_mean=2),
]

CHANGES = [*GENERAL, *STRATEGY, *COMPONENTS, *LOGISTICS]
