"""What each field of a WOMBAT project becomes."""

import re

import pytest

from windkeep.config import load_config
from windkeep.config.wombat.costs import PRICE_PER_KWH
from windkeep.model.standing import rounds_of, standing_costs
from windkeep.scenario.layout import curves_of, plant_items, ratings_kw
from wombat_projects import CTV, LAYOUT, MAIN, NAMES, TURBINE, Copy, weather

SERVICE = "turbine.maintenance.0"


@pytest.fixture
def boats(tmp_path):
    return Copy(tmp_path, "ctv-only")


def test_a_farm_with_only_boats(boats):
    s = boats.scenario()
    assert (s.case, s.farm.turbines, s.farm.years) == ("wombat/ctv_only", 8, 5)
    assert (s.site.first_year, s.site.last_year, s.site.wind_height_m) == (1975, 1979, None)
    assert s.farm.power_curve.wind_ms == tuple(range(4, 26))
    assert list(s.components) == ["medium_repair", "minor_repair", "reset"]
    medium, reset = s.components["medium_repair"], s.components["reset"]
    assert (medium.parts_cost, medium.priority, medium.stops_output) == (20_000, 3, True)
    assert (medium.weibull.shape, medium.weibull.scale_years) == (2, 2)
    assert (reset.poisson.rate_per_year.mean, reset.repair.phases[0].hours) == (4, 3)
    ctv = s.vessels["ctv"]
    assert (ctv.count, ctv.yearly_cost, ctv.max_wave_m, ctv.max_wind_ms) == (
        2,
        1_095_000,
        1.5,
        None,
    )
    assert (ctv.seats, ctv.jobs_a_shift, s.crew.technicians) == (None, None, None)
    assert ctv.speed_knots == pytest.approx(19.978, abs=5e-4)
    assert (s.crew.shifts(ctv)[0], s.crew.min_useful_hours) == ((7, 20), 0.5)
    assert (ctv.labour.day_rate, ctv.labour.hourly_rate) == (500, 180)
    fixed = {name: cost.per_kw_year for name, cost in s.economics.fixed_costs.items()}
    assert fixed == {
        "insurance": 10,
        "marine_management": 2,
        "weather_forecasting": 0.5,
        "labor": 5,
    }
    factors = s.economics.price_factors
    assert factors["fixed"].by_year == pytest.approx([1.02**year for year in range(5)])
    assert "electricity" not in factors
    assert s.economics.interest_rate == 0
    assert load_config().scenario().economics.price_per_kwh == PRICE_PER_KWH


def test_deratings_types_and_cables(tmp_path):
    s = Copy(tmp_path, "derating-cables").scenario()
    assert [curve.rated_kw for curve in curves_of(s)] == [8000] * 8 + [10_000] * 4
    effects = {k: (x.derating, x.stops_turbine, x.recurs) for k, x in s.components.items()}
    assert effects == {
        "sensor": (0, "throughout", True),
        "erosion": (0.25, "throughout", True),
        "module": (0.5, "throughout", True),
        "trip": (None, None, None),
    }
    parts = {
        item.id: [x.parts_cost for x in s.balance_of_plant.values() if item.type in x.on]
        for item in plant_items(s)
    }
    assert parts["T00 to OSS"] == parts["T20 to OSS"] == [156_000]
    assert (parts["T01 to T00"], parts["T23 to T22"]) == ([100_000], [125_000])
    assert (parts["OSS"], parts["OSS to grid"]) == ([10_000], [500_000])
    workboat, ship = s.vessels["workboat"], s.vessels["cable_ship"]
    assert (workboat.charter.dates, workboat.charter.days) == (("06-01",), 61)
    assert (ship.round_the_clock, ship.stays_offshore, ship.is_called) == (True, True, True)
    assert (ship.mobilisation_hours.mean, ship.charter.days) == (168, 20)
    assert ship.charter.finishes_job
    assert workboat.charter.finishes_job


def test_a_replacement_renews_its_subassembly(tmp_path):
    s = Copy(tmp_path, "heavy-lift").scenario()
    seal, bearing = s.components["seal"], s.components["main_bearing"]
    assert seal.renews_with == bearing.renews_with == "drive_train"
    assert (seal.renews_group, seal.recurs) == (None, True)
    assert (bearing.renews_group, bearing.recurs) == (True, False)
    assert s.vessels["jack_up"].charter.after_requests == 2


def test_a_tow(tmp_path):
    project = Copy(tmp_path, "tow-to-port")
    s = project.scenario()
    (tow,), port = s.components["generator_exchange"].repair.phases, s.ports["port"]
    assert (tow.kind, tow.hours, tow.disconnect_hours, tow.reconnect_hours) == ("tow", 120, 12, 18)
    assert (port.distance_km, port.yearly_cost, port.day_fee) == (74, 600_000, 20_000)
    assert (tow.technicians, port.wage_per_hour, port.shift_end_hour) == (6, 70, 24)
    assert s.vessels["tug"].tow_speed_knots == pytest.approx(7.4 / 1.852)
    pay = {"crew.day_rate": 240, "crew.n_day_rate": 3, "workday_end": 12}
    fees = {"annual_fee": None, "monthly_fee": 100}
    port = project.set("project/port/port.yaml", pay | fees).scenario().ports["port"]
    assert 6 * port.wage_per_hour == 6 * 70 + 3 * 240 / 12
    assert port.yearly_cost == 1200


@pytest.mark.parametrize(
    ("timing", "days"),
    [
        ({}, [151, 516, 881, 1246, 1611]),
        ({"start_date": None}, [365, 730, 1095, 1460]),
        ({"start_date": "6/1/1960", "frequency": 2}, [516, 1246]),
        ({"start_date": "1977-03-01", "frequency": 18, "frequency_basis": "Months"}, [789, 1338]),
        ({"start_date": None, "frequency": 500, "frequency_basis": None}, [500, 1000, 1500]),
        ({"start_date": "12/1/1974", "frequency": 700, "frequency_basis": "days"}, [669, 1369]),
        ({"start_date": "12/1/1950", "frequency": 700, "frequency_basis": "days"}, [700, 1400]),
    ],
)
def test_the_days_on_which_a_service_falls_due(boats, timing, days):
    s = boats.set(TURBINE, {f"{SERVICE}.{key}": x for key, x in timing.items()}).scenario()
    assert [opens for opens, _ in rounds_of(s, s.calendar_work["service"])] == days


def test_maintenance_start_is_the_default_start_date(boats):
    boats.set(MAIN, {"maintenance_start": "9/1/1978"})
    assert boats.scenario().calendar_work["service"].first_date == "06-01"
    service = (
        boats.set(TURBINE, {f"{SERVICE}.start_date": None}).scenario().calendar_work["service"]
    )
    assert (service.first_year, service.first_date) == (4, "09-01")


WINTER = {"non_operational_start": "11/1", "non_operational_end": "February 29"}
SUMMER = {"non_operational_start": "6/1", "non_operational_end": "8/31"}


@pytest.mark.parametrize(
    ("dates", "days", "mobilisations"),
    [
        ({"start_year": 1960, "end_year": 2000}, 1825, 1),
        ({"end_year": 1977}, 1095, 1),
        ({"start_year": 1976, "start_month": 7, "end_month": 3}, 184 + 730 + 90, 1),
        ({"onsite": False, "start_month": 5, "end_month": 5, "start_year": 1977}, 93, 3),
        (WINTER, 5 * 245, 5),
        (SUMMER, 5 * 273, 6),
        (SUMMER | {"onsite": False, "start_month": 4, "end_month": 10}, 5 * 122, 10),
    ],
)
def test_a_scheduled_vessel_is_paid_for_its_open_days(boats, dates, days, mobilisations):
    s = boats.set(CTV, dates | {"mobilization_cost": 7}).scenario()
    bills = [bill for bill in standing_costs(s, []) if bill.vessel and bill.category != "labour"]
    hire = sum(
        x.amount * (min(x.end_day, 1825) - x.first_day) / (x.end_day - x.first_day)
        for x in bills
        if x.category != "mobilisation"
    )
    assert hire == pytest.approx(2 * 3000 * days)
    assert sum(x.amount for x in bills if x.category == "mobilisation") == 2 * 7 * mobilisations
    assert s.components["reset"].repair.phases[0].carriers == tuple(s.vessels)


def test_seasons_take_the_earliest_start_the_latest_end_and_the_lowest_speed(tmp_path):
    project = Copy(tmp_path, "heavy-lift")
    slow = {"reduced_speed_start": "5/1", "reduced_speed_end": "6/30", "reduced_speed": 9.26}
    project.set(MAIN, WINTER | slow)
    own = {"non_operational_start": "12/1", "non_operational_end": "3/31", "reduced_speed": 18.52}
    ship = project.set("vessels/jack_up.yaml", own).scenario().vessels["jack_up"]
    assert [(x.start, x.end) for x in ship.closed] == [("11-01", "03-31")]
    assert [(x.start, x.end, x.speed_knots) for x in ship.slow] == [("05-01", "06-30", 5)]


def test_vessels_that_differ_only_in_name_are_merged(boats):
    boats.copy(CTV, "vessels/ctv2.yaml").set("vessels/ctv2.yaml", {"name": "Another"})
    far = {"port_distance": 92.5, "workday_start": 5, "capability": ["ctv", "DRN"]}
    boats.copy(CTV, "vessels/far.yml").set("vessels/far.yml", far)
    s = boats.set(MAIN, {"service_equipment": ["ctv.yaml", [2, "ctv2.yaml"], "far.yml"]}).scenario()
    assert {name: x.count for name, x in s.vessels.items()} == {"ctv": 3, "far": 1}
    assert s.components["reset"].repair.phases[0].vessel == ("ctv", "far")
    assert (s.crew.shifts(s.vessels["far"])[0], s.vessels["far"].sailing_hours(37)) == (
        (5, 22),
        pytest.approx(2.5),
    )


def test_calls_by_level_and_for_services(tmp_path):
    project = Copy(tmp_path, "heavy-lift")
    project.set("vessels/jack_up.yaml", {"strategy": "downtime", "strategy_threshold": 0.9})
    s = project.set(TURBINE, {"tower.maintenance.0.service_equipment": "lcn"}).scenario()
    assert s.vessels["jack_up"].charter.below_level == 0.9
    assert s.calendar_work["inspection"].calls_vessel


@pytest.mark.parametrize(("factor", "limit"), [(0, None), (0.5, None), (1, 1.5)])
def test_limits_for_transport_hold_only_if_they_stop_the_vessel(boats, factor, limit):
    travel = boats.set(CTV, {"speed_reduction_factor": factor}).scenario().vessels["ctv"].limits_for
    assert (travel["travel"].max_wave_m if travel else None) == limit
    assert ("speed_reduction_factor in vessels/ctv.yaml" in boats.notes()) == (factor == 0.5)


def test_types_keep_their_own_jobs(tmp_path):
    project = Copy(tmp_path, "derating-cables")
    changes = {"blades.failures.0.materials": 0.01, "grid": None, "capacity_kw": 10_500}
    project.set(MAIN, {f"turbines.large.{k}": x for k, x in changes.items()})
    s = project.set(MAIN, {"project_capacity": 106}).scenario()
    assert s.turbine_types["large"].components == ("sensor", "module", "erosion_large")
    assert s.turbine_types["small"].components == ("sensor", "trip", "erosion_small", "module")
    assert s.components["erosion_large"].parts_cost == 131_250
    assert sum(ratings_kw(s)) == 106_000


def test_a_repeated_failure_counts_twice(boats):
    failures = [{"scale": 1, "shape": 1, "time": 1, "materials": 1, "level": 1}] * 2
    failures = [x | {"operation_reduction": 1, "service_equipment": "CTV"} for x in failures]
    s = boats.set(TURBINE, {"turbine.failures": failures}).scenario()
    assert {k: x.parts_cost for k, x in s.components.items()} == {"failure": 1e7, "failure_2": 1e7}


def test_a_partial_fault_of_a_cable_costs_nothing(tmp_path):
    project = Copy(tmp_path, "derating-cables")
    project.set(MAIN, {"cables.export.failures.0.operation_reduction": 0.5})
    fault = project.scenario().balance_of_plant["export_fault"]
    assert (fault.derating, fault.stops_turbine) == (0, "never")
    assert "a cable's fault costs no output" in project.notes()


def test_strings_follow_their_order_and_substations_chain(boats):
    rows = [
        "B1,S2,turbine,0.0,1.0",
        "S1,S1,substation,,",
        "H2,S1,electrolyzer,,",
        *(f"A{n},S1,turbine,10,{n}" for n in (2, 0, 1)),
        *(f"C{n},S1,turbine,9,{n}" for n in (0, 1, 2)),
        "S2,S1,substation,,",
        "B0,S2,turbine,0,0",
    ]
    files = {"turbine": "turbine.yaml", "substation": "station.yaml", "electrolyzer": "none.yaml"}
    lines = [f"{row},{files[row.split(',')[2]]},array.yaml" for row in rows]
    header = "\ufeffid,substation_id,type,string,order,subassembly,upstream_cable"
    layout = boats.write(LAYOUT, "\n".join([header, *lines])).scenario().farm.layout
    assert " ".join(f"{row.id}>{row.feeds}" for row in layout) == (
        "B1>B0 S1>grid A2>A1 A0>S1 A1>A0 C0>S1 C1>C0 C2>C1 S2>S1 B0>S2"
    )
    assert "electrolysers (H2)" in boats.notes()


def test_fixed_costs_by_the_year_and_in_place(boats):
    stated = {"units": "$/YR", "operations": "24e6", "insurance": 3}
    fixed = boats.set(MAIN, {"fixed_costs": stated}).scenario().economics.fixed_costs
    assert {k: (x.yearly_cost, x.per_kw_year) for k, x in fixed.items()} == {
        "operations": (24e6, 0)
    }
    assert "operations takes its place" in boats.notes()


def test_the_life_is_the_record_within_the_years(boats):
    assert boats.set(MAIN, {"start_year": 1977, "end_year": 1990}).scenario().farm.years == 3
    assert boats.set(MAIN, {"start_year": None, "end_year": None}).scenario().farm.years == 5
    on_land = weather("1975-07-02", 548).drop(columns="waveheight")
    s = boats.write("weather/four_hourly.csv", on_land.to_csv(index=False)).scenario()
    assert (s.farm.days, s.site.columns.wave_height) == (547, "none")
    assert "not from 2 July" in boats.notes()


def test_the_oldest_spellings_give_the_same_scenario(boats):
    expected = boats.scenario().model_dump()
    crew = {"day_rate": 250, "n_day_rate": 2, "hourly_rate": 60, "n_hourly_rate": 3}
    boats.set(CTV, crew | {"crew": None, "strategy": None, "n_crews": None, "max_severity": 10})
    boats.set(MAIN, {"SAM_settings": "sam.yaml", "library": "DINWOODIE"})
    for level in (1, 2, 3, 0):
        text = (boats.folder / TURBINE).read_text(encoding="utf-8")
        boats.write(TURBINE, re.sub(rf"- (.*level: {level}\}})", rf"  {level}: \1", text))
    boats.replace(LAYOUT, ",type,", ",").replace(LAYOUT, ",turbine,", ",")
    boats.replace(LAYOUT, ",substation,", ",").replace(LAYOUT, "export.yaml", "")
    moves = {MAIN: "config", "vessels/*": "repair/transport", "[tsc][ua]*/*": "windfarm"}
    for pattern, place in (moves | {"project/*/*": "windfarm"}).items():
        (boats.folder / place).mkdir(parents=True, exist_ok=True)
        for file in list(boats.folder.glob(pattern)):
            file.rename(boats.folder / place / file.name)
    boats.main = boats.folder / "config/base.yaml"
    # A reduction of 1 then meant a replacement, and no substation had a cable.
    expected["farm"]["layout"][0]["cable"] = None
    for component in expected["components"].values():
        component.update(renews_with="turbine", renews_group=True)
    assert boats.scenario().model_dump() == expected


def test_every_unknown_key_is_listed(boats):
    boats.set(MAIN, {"site_distance": 116, "turbines": {"spare": {}}})
    boats.set(CTV, {"mobilisation_cost": 5, "crew.bonus": 1, "method": "turbine"})
    boats.replace(TURBINE, "level: 2}", "level: 2, replacment: true}")
    boats.replace(TURBINE, "capex_kw:", "capex_kw: 1\ncapex_kw:")
    ignored = boats.notes().partition("Ignored:")[2].partition("Mapped, but")[0]
    for said in (
        "site_distance in project/config/base.yaml",
        "turbines.spare in project/config/base.yaml",
        "mobilisation_cost in vessels/ctv.yaml: not a key of WOMBAT's (mobilization_cost is)",
        "bonus in vessels/ctv.yaml",
        "method in vessels/ctv.yaml",
        "replacment in turbines/turbine.yaml (minor repair)",
        "capex_kw in turbines/turbine.yaml: line 2 is overwritten",
        "brokers_fee in project/config/fixed_costs.yaml",
    ):
        assert said in ignored


@pytest.mark.parametrize("name", NAMES)
def test_each_note_says_how_the_result_differs(tmp_path, name):
    notes = Copy(tmp_path, name).notes()
    assert "not a key of WOMBAT's" not in notes
    for line in notes.splitlines():
        assert re.search(r":$|\. (Expect .+|No effect on the result)\.$", line)
    assert "No effect" not in notes.partition("Mapped, but")[2]


def test_wombats_lost_clocks_are_named(boats):
    assert "never fails again" not in boats.notes()
    boats.set(TURBINE, {"turbine.failures.2.replacement": True})
    assert re.search(r"\(medium repair\): .*never fails again. Expect more fail", boats.notes())
