"""The long-term average, by hand and beside the simulator."""

import numpy as np
import pytest

import windkeep
from scenarios import rough_weather, scenario, weather
from windkeep import model
from windkeep.analytic.long_term.average import long_term_average
from windkeep.analytic.long_term.failure_rates import mode_rates
from windkeep.errors import InputError
from windkeep.scenario.site import Site

EVERY_OTHER_DAY = weather(wave_m=np.repeat([0.5, 2], 24))


def constant_rates(rates, cov=0.5, **keys):
    components = {
        name: {
            "poisson": {"rate_per_year": rate},
            "repair": {"mean_days": 5 - rate, "cov": cov},
            "parts_cost": 20_000 / rate,
        }
        for name, rate in rates.items()
    }
    plain = {"farm__turbines": 16, "site__synthetic__years": 10}
    return scenario(components=components, **plain | keys)


def in_phases(phase, vessels, lead_days=None, **keys):
    part = {"poisson": {"rate_per_year": 2}, "repair": {"phases": [phase]}, "lead_days": lead_days}
    return scenario(components={"a": part}, vessels=vessels, farm__fails_while_stopped=True, **keys)


def a_failure(average, category):
    cost = average.yearly_cost_by_category.sel(category=category)
    return (cost / average.yearly_jobs_by_mode.sum()).item()


def hours_a_failure(average):
    return (average.yearly_downtime_hours_by_cause.sum() / average.yearly_jobs_by_mode.sum()).item()


def test_one_mode_without_weather_limits_is_exact():
    own = constant_rates({"gearbox": 1}, cov=0, dispatch__vessels=["boat"])
    average = long_term_average(own, weather())
    hours = 12 + 6 + 3 * 24 + 12
    running = 1 / (1 + hours / 8760)
    assert average["availability_time"] == pytest.approx(running)
    cost = average["yearly_cost_by_category"].sel(category=["parts", "vessels", "labour"])
    assert cost.values == pytest.approx(16 * running * np.array([20_000, 4 * 5000, 4 * 3600]))
    assert average.attrs["left_out"] == []


@pytest.mark.parametrize("rule", ["risk_based", "earliest"])
def test_it_agrees_with_the_simulator(rule):
    own = constant_rates({"control": 3, "gearbox": 1, "yaw": 2}, dispatch__rule=rule)
    record = model.weather_for(own)
    average = long_term_average(own, record)
    means = model.simulate(own, record, 0, 256).mean("lifetime")
    # Not sampling error: turbines that a storm has stopped cannot fail again during it.
    for name in ("cost_total", "failures", "downtime_hours"):
        assert average[name] == pytest.approx(means[name].item(), rel=0.02)
    hours = 20 * average["yearly_downtime_hours_by_cause"]
    assert hours.values == pytest.approx(means["downtime_hours_by_cause"].values, rel=0.05)


def test_a_limit_on_transfers_counts_as_the_vessel_s_own():
    def cost(**limit):
        own = constant_rates({"yaw": 2}, cov=0, dispatch__vessels=["boat"], **limit)
        return long_term_average(own, rough_weather()).cost_total.item()

    transfer = cost(vessels__boat__limits_for={"transfer": {"max_wave_m": 1.3}})
    assert transfer == cost(vessels__boat__max_wave_m=1.3) > 1.1 * cost()


def test_the_rate_factor_reaches_the_balance_of_plant():
    own = scenario("case=iea_task26", farm__failure_rate_factor=2)
    jobs = long_term_average(own, weather(wind_ms=6, years=1)).yearly_jobs_by_mode
    assert jobs.sel(mode="scour_repair") == pytest.approx(4.6)


def test_rates_follow_the_weather_that_they_are_given():
    own = scenario(paris__total_rate_per_year=None)
    calm, rough = (mode_rates(own, weather(wave_m, wave_period=5))[0] for wave_m in (1, 2))
    assert rough.per_year == pytest.approx(4 * calm.per_year)


def test_a_split_repair_and_a_service_by_hand():
    boat = {"travel_hours": 1, "hourly_rate": 100, "fuel_per_trip": 50, "max_wave_m": 1}
    phase = {"hours": 15, "technicians": 2, "vessel": "boat"}
    service = {"service": {"phases": [phase | {"hours": 5}], "parts_cost": 700}}
    crew = {"crew__wage_per_hour": 10, "crew__cost_per_day": 30}
    farm = in_phases(phase, {"boat": boat}, calendar_work=service, **crew)
    average = long_term_average(farm, EVERY_OTHER_DAY)
    # The boat can sail every other day from 06:00, for 10 hours' work and then for 5. A failure
    # before 06:00 may be worked on that day, and half of all jobs wait one more.
    logistics = 0.25 * 3 + 0.75 * 15
    hours = {"logistics": logistics, "weather": 12 + 24, "resources": 0, "work": 24 + 1 + 5}
    failures = 20 / (1 + 2 * sum(hours.values()) / 8760)  # a mode cannot fail in its own outage
    found = average["yearly_downtime_hours_by_cause"].sel(cause=list(hours))
    services = [0, 0, 0, 10 * 5]
    assert found.values == pytest.approx(failures * np.array(list(hours.values())) + services)
    cost = average["yearly_cost_by_category"].sel(category=["vessels", "labour", "parts"])
    assert cost.values == pytest.approx([failures * 2000 + 7500, failures * 440 + 1700, 7000])


@pytest.mark.parametrize(("round_the_clock", "hours"), [(True, 2), (False, 2 + 14 / 24 * 7)])
def test_a_vessel_offshore_starts_at_the_failure(round_the_clock, hours):
    # On a shift from 06:00 to 18:00, a fault after 16:00 waits for the morning.
    ship = {"day_rate": 1, "stays_offshore": True, "round_the_clock": round_the_clock}
    farm = in_phases({"hours": 2, "vessel": "ship"}, {"ship": ship})
    assert hours_a_failure(long_term_average(farm, weather())) == pytest.approx(hours, rel=1e-3)


def test_each_visit_takes_the_listed_vessel_that_gives_most_work():
    vessels = {
        "boat": {"day_rate": 100, "travel_hours": 1, "max_wave_m": 1},
        "ship": {"day_rate": 1000, "travel_hours": 3},
    }
    farm = in_phases({"hours": 16, "vessel": ["ship", "boat"]}, vessels)
    average = long_term_average(farm, EVERY_OTHER_DAY)
    # The boat gives 10 hours on a calm day, and the ship 6 on the rough one before or after it.
    assert a_failure(average, "vessels") == pytest.approx(1100)
    assert hours_a_failure(average) == pytest.approx(12 + 24 + (9 + 11) / 2)


def test_drawn_hours_are_not_taken_at_their_mean():
    hours = {"distribution": "uniform", "low": 6, "high": 16}
    farm = in_phases({"hours": hours, "vessel": "boat"}, {"boat": {"day_rate": 100}})
    vessels = a_failure(long_term_average(farm, weather()), "vessels")
    assert vessels == pytest.approx(100 * 1.4)  # four jobs in ten outlast a shift of 12 hours


def test_work_is_organised_only_once_the_lead_time_is_over():
    def hours(lead_days):
        phase = {"hours": 2, "vessel": "boat", "organisation_hours": 2}
        farm = in_phases(phase, {"boat": {"day_rate": 1}}, lead_days)
        return hours_a_failure(long_term_average(farm, weather()))

    # What is asked for before noon is begun at 06:00 the next day, and the rest a day later.
    assert hours(0) == pytest.approx((24 + 36) / 2 + 2)
    assert hours(1.25) == pytest.approx(hours(0) + 30)


def test_a_boat_from_port_takes_new_jobs_only_at_midnight_when_round_the_clock():
    boat = {"day_rate": 1, "round_the_clock": True}
    farm = in_phases({"hours": 2, "vessel": "boat"}, {"boat": boat})
    assert hours_a_failure(long_term_average(farm, weather())) == pytest.approx(12 + 2, rel=1e-3)


@pytest.mark.parametrize(("boats", "in_spring"), [(10, 1), (9, 31 / 61)])
def test_planned_work_begins_on_its_first_day_unless_it_has_to_queue(boats, in_spring):
    phase = {"hours": 2, "vessel": "boat"}
    service = {"phases": [phase], "parts_cost": 100, "start": "05-01", "end": "06-30"}
    free = {"economics__price_per_kwh": 0, "crew__cost_per_day": 0}
    vessels = {"boat": {"day_rate": 0, "count": boats}}
    farm = in_phases(phase, vessels, calendar_work={"s": service}, **free)
    average = long_term_average(farm, weather())
    cost = average.yearly_cost_by_season.to_series()
    assert cost["Mar-May"] - cost["Jun-Aug"] == pytest.approx(1000 * (2 * in_spring - 1))
    assert ("calendar_work.s.start" in average.attrs["left_out_keys"]) == (boats == 9)


@pytest.mark.slow
def test_it_agrees_with_an_ample_fleet():
    ample = {"vessels__ctv__count": 12, "crew__technicians": 140, "site__synthetic__years": 10}
    farm = scenario("case=reference_farm", **ample)
    record = model.weather_for(farm)
    average = long_term_average(farm, record)
    means = model.simulate(farm, record, 0, 64).mean("lifetime")
    # The margins are for what the average leaves out, mainly of charters.
    assert average["cost_total"] == pytest.approx(means["cost_total"].item(), rel=0.03)
    availability = means["availability_time"].item()
    assert average["availability_time"] == pytest.approx(availability, abs=0.01)


def test_it_says_what_it_cannot_do():
    settings = ["strategy=inspection", "forecast=commit", "site.synthetic.years=4"]
    attrs = windkeep.long_term_average(settings).attrs
    assert len(attrs["left_out"]) == 3
    assert {"strategy.policies", "forecast.name"} <= set(attrs["left_out_keys"])
    with pytest.raises(InputError, match="never has such a window"):
        long_term_average(constant_rates({"yaw": 2}, dispatch__vessels=["boat"]), weather(wave_m=2))


def with_service(*phases, **more):
    vessels = {"boat": {"day_rate": 0, "travel_hours": 1, "max_wave_m": 1}}
    service = {"phases": [{"vessel": "boat"} | phase for phase in phases], "start": "01-02", **more}
    keys = dict(calendar_work={"service": service}, components__a__poisson__rate_per_year=0)
    return in_phases({"hours": 1, "vessel": "boat"}, vessels, farm__turbines=1, **keys)


LIFT = {"kind": "replacement", "steps": [{"kind": "hoisting", "hours": 14}]}


@pytest.mark.parametrize(
    ("phases", "stops", "stopped"),
    [
        ([{"hours": 24}], True, [(31, 41), (79, 89), (103, 107)]),
        ([{"hours": 4}, {"hours": 12}], True, [(31, 35), (79, 89), (103, 105)]),
        ([{"hours": 4}, {"hours": 12}], "throughout", [(31, 105)]),
        ([{"hours": 24}], "never", []),
        ([LIFT], True, [(79, 107)]),
    ],
)
def test_planned_work_loses_the_energy_of_the_hours_that_it_takes(phases, stops, stopped):
    """The round opens on the second day, and the third is too rough."""
    wind_ms = np.random.default_rng(0).uniform(4, 12, 8760)
    record = weather(np.where(np.arange(8760) // 24 == 2, 2, 0.5), wind_ms)
    own = with_service(*phases, stops_turbine=stops)
    average, curve = long_term_average(own, record), own.farm.power_curve
    kw = np.interp(wind_ms, curve.wind_ms, curve.power_kw)
    lost = sum(kw[first:end].sum() for first, end in stopped) / kw.sum()
    assert 1 - average["availability_energy"] == pytest.approx(lost)
    assert average["downtime_hours"] / 20 == pytest.approx(sum(b - a for a, b in stopped))


def test_planned_work_of_drawn_length_takes_its_mean_although_it_opens_on_few_days():
    own = with_service({"hours": {"distribution": "uniform", "low": 10, "high": 90}})
    assert long_term_average(own, weather())["downtime_hours"] / 20 == pytest.approx(50, rel=0.02)


def test_a_closed_season_pauses_split_work():
    closed = {"closed": [{"start": "01-03", "end": "01-11"}]}
    own = with_service({"hours": 18}, stops_turbine="throughout")

    def hours(**site):
        changed = own.model_copy(update={"site": Site(**site)})
        return long_term_average(changed, weather())["downtime_hours"] / 20

    assert hours() == pytest.approx(32)
    assert hours(**closed) == pytest.approx(32 + 216)
