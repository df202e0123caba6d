"""Rates, rankings, trends, Weibull fits and logistics times."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from record_files import HEADER, YEAR_2021, analysed, written
from windkeep.operations.datasets import rows
from windkeep.operations.events.reliability import fit_weibull, laplace_trend, rate_limits

LIMITS = ["rate_low_per_year", "rate_per_year", "rate_high_per_year"]


def test_t8_chi_square_limits_from_a_log(tmp_path):
    stops = [f"{n},2.2,T{n},gearbox,2021-03-01 00:00,2021-03-31 00:00" for n in range(10)]
    path = written(tmp_path / "log.csv", HEADER, *stops)
    gross = analysed(path, turbines=150, basis="gross", **YEAR_2021)
    assert [gross[name] for name in LIMITS] == pytest.approx([0.03617, 0.06667, 0.11308], abs=5e-6)
    net = analysed(path, turbines=150, **YEAR_2021)
    assert net["rate_per_year"] == pytest.approx(10 / (150 - 300 / 365))
    one_sided = analysed(path, turbines=150, basis="gross", one_sided=True, **YEAR_2021)
    assert one_sided["rate_high_per_year"] == pytest.approx(stats.chi2.ppf(0.9, 22) / 300)


def test_no_failures_still_bound_the_rate():
    assert rate_limits(0, 10, 0.05) == pytest.approx([0, 0, -np.log(0.05) / 10])


def test_downtime_agrees_with_counting_hour_by_hour(tmp_path):
    random, origin = np.random.default_rng(1), pd.Timestamp("2021")
    log = pd.DataFrame(
        {
            "event": range(400),
            "type": random.choice(["2.2", "2.1", "1.1", "4"], 400),
            "turbine": random.integers(0, 4, 400),
            "system": random.choice(["a", "b", "c"], 400),
            "start": random.integers(-200, 8900, 400),
        }
    )
    log["end"] = log["start"] + random.integers(0, 150, 400)
    down, failed = np.zeros((2, 5, 8760), bool)
    for row in log.itertuples():
        for mask in [down, failed][: 1 + row.type.startswith("2")]:
            mask[row.turbine, max(row.start, 0) : max(row.end, 0)] = True
    failures = log[log["type"].str.startswith("2") & log["start"].between(0, 8759)]
    times = {edge: origin + pd.to_timedelta(log[edge], "h") for edge in ("start", "end")}
    log.assign(**times).to_csv(tmp_path / "log.csv", index=False)
    result = analysed(tmp_path / "log.csv", turbines=5, **YEAR_2021)

    turbines, seasons = rows(result, "turbines"), rows(result, "seasons")
    assert turbines["turbine_years"].tolist() == pytest.approx(1 - down.mean(axis=1))
    assert turbines["downtime_hours"].tolist() == pytest.approx(failed.sum(axis=1))
    season = pd.date_range(origin, periods=8760, freq="h").month % 12 // 3
    assert seasons["downtime_hours"].tolist() == pytest.approx(np.bincount(season, failed.sum(0)))
    running = (~down).sum(axis=0) / 8760
    assert seasons["turbine_years"].tolist() == pytest.approx(np.bincount(season, running))
    assert seasons["failures"].tolist() == np.bincount(season[failures["start"]]).tolist()
    assert rows(result, "types")["downtime_hours"].sum() == pytest.approx(down.sum())
    for name in ("systems", "classes", "modes"):
        totals = rows(result, name)[["failures", "downtime_hours"]].sum()
        assert totals.tolist() == pytest.approx([len(failures), failed.sum()])
    assert rows(result, "systems")["failures"].is_monotonic_decreasing

    position = (running.cumsum() - running)[failures["start"]] / running.sum()
    assert result["trend_score"] == pytest.approx(
        (position.mean() - 0.5) * (12 * len(position)) ** 0.5
    )
    curve = rows(result, "cumulative")
    assert curve["failures"].iloc[[0, -1]].tolist() == [0, len(failures)]
    assert curve["turbine_years"].iloc[-1] == pytest.approx(running.sum())


def test_a_turbine_list_gives_groups_and_dates_and_plant_stands_apart(tmp_path):
    turbines = written(
        tmp_path / "turbines.csv",
        "turbine,group,commissioned",
        "T1,west,",
        "T2,west,2021-10-20",
        "T3,east,2019-01-01",
    )
    path = written(
        tmp_path / "log.csv",
        HEADER,
        "1,2.2,t-01,yaw,2021-03-01,2021-03-01",
        "2,2.2,T2,yaw,2021-03-01,2021-03-02",
        "3,2.2,T9,yaw,2021-03-01,2021-03-02",
        "4,2.2,Substation,switchgear,2021-03-01,2021-03-02",
    )
    result = analysed(path, turbines=turbines, plant=["substation"], **YEAR_2021)
    groups = rows(result, "groups")
    assert groups["turbine_years"].to_dict() == pytest.approx({"west": 1.2, "east": 1})
    assert groups["failures"].tolist() == [1, 0]
    assert rows(result, "plant")["rate_per_year"].to_dict() == pytest.approx(
        {"Substation": 365 / 364}
    )
    assert rows(result, "findings")["line"].tolist() == [3, 4]
    ages = result["turbines"]["age_years"].sel(system="yaw")
    assert ages.values == pytest.approx([306 / 365, 0.2, 1 + 731 / 365])


def test_a_scenario_s_rates_are_flagged_outside_the_limits(tmp_path):
    stops = [f"{n},2.2,T{n % 10},Control,2021-03-{n + 1:02},2021-03-{n + 1:02}" for n in range(15)]
    stops.append("99,2.2,T1,Generator Lead,2021-05-01,2021-05-01")
    path = written(tmp_path / "log.csv", HEADER, *stops)
    result = analysed(path, turbines=10, settings={"site.synthetic.years": 4}, **YEAR_2021)
    systems = rows(result, "systems")
    assert systems["scenario_rate_per_year"].sum() == pytest.approx(9)
    outside = systems["outside_limits"]
    assert not outside["Control"] and not outside["transformer"]  # 15 for 15.7, and 0 for 1.5
    assert outside["Generator Lead"] and outside["gearbox"]  # 1 for 8.5, and 0 for about 10


def test_the_trend_test_keeps_its_level_and_finds_a_rise():
    uniform = np.random.default_rng(2).random((4000, 40))
    _, p_value = laplace_trend(40, uniform.mean(axis=1))
    assert abs((p_value < 0.1).mean() - 0.1) < 4 * np.sqrt(0.09 / 4000)
    score, p_value = laplace_trend(40, np.sqrt(uniform).mean(axis=1))  # a rate that rises linearly
    assert ((p_value < 0.1) & (score > 0)).mean() > 0.95


def censored_lives(random, count):
    lives, watched = 3 * random.weibull(2.5, count), random.uniform(0, 5, count)
    return np.minimum(lives, watched), lives < watched


def test_the_weibull_fit_is_scipy_s():
    years, failed = censored_lives(np.random.default_rng(3), 200)
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(years, ~failed), floc=0
    )
    fit = fit_weibull(years, failed, 0.05)
    assert (fit.shape, fit.scale_years) == pytest.approx((shape, scale), rel=1e-3)
    assert np.isnan(fit_weibull(np.ones(9), np.ones(9, bool), 0.05).shape)


def test_weibull_limits_cover_the_truth():
    random = np.random.default_rng(4)
    fits = pd.DataFrame([fit_weibull(*censored_lives(random, 150), 0.05) for _ in range(600)])
    error = 4 * np.sqrt(0.09 / len(fits))
    assert abs(((fits.shape_low < 2.5) & (fits.shape_high > 2.5)).mean() - 0.9) < error
    assert abs(((fits.scale_low_years < 3) & (fits.scale_high_years > 3)).mean() - 0.9) < error


def test_lives_are_operating_time_between_renewals(tmp_path):
    days = [(1, "2.2", 50, 60), (1, "2.1", 70, 75), (1, "2.2", 165, 165), (1, "3", 200, 200)]
    days += [(2, "2.2", 120, 120), (2, "2.2", 300, 300), (2, "2.2", 330, 330)]
    date = pd.date_range("2021", periods=365).strftime("%Y-%m-%d")
    lines = [f"{n},{c},T{t},yaw,{date[a]},{date[b]}" for n, (t, c, a, b) in enumerate(days)]
    path = written(tmp_path / "log.csv", HEADER, *lines)
    for options, failed, censored in (
        ({}, [50, 100, 120, 180, 30], [35, 165, 35, 365]),
        ({"commissioned": "2015-01-01"}, [100, 180, 30], [35, 165, 35]),
    ):
        lives = np.array(failed + censored) / 365
        wanted = fit_weibull(lives, np.arange(len(lives)) < len(failed), 0.05)
        fit = rows(analysed(path, turbines=3, **YEAR_2021, **options), "systems").loc["yaw"]
        assert fit["weibull_shape"] == pytest.approx(wanted.shape)
        assert fit["weibull_scale_years"] == pytest.approx(wanted.scale_years)


def test_logistics_times_by_hand(tmp_path):
    path = written(
        tmp_path / "log.csv",
        HEADER + ",work,part in stock,logistic time (days)",
        "1,2.2.3,T1,gearbox,2021-03-01 00:00,2021-03-05 18:00,4,yes,1",
        "2,2.2.3,T2,gearbox,2021-04-01 00:00,2021-04-11 18:00,4,no,10",
    )
    actions = written(
        tmp_path / "actions.csv",
        "event,type,start,end,crew size,vessel,travel out,travel back,"
        "other vessel,other mobilisation",
        "1,3,2021-03-01 08:00,2021-03-01 10:00,2,CTV,1,1.5,,",
        "1,6,2021-03-04 10:00,2021-03-04 18:00,4,CTV,1,2.5,Jack-up,48",
        "1,6,2021-03-05 10:00,2021-03-05 18:00,6,CTV,,,Jack-up,",
        "2,6,2021-04-11 08:00,2021-04-11 18:00,3,CTV,,,Jack-up,240",
    )
    result = analysed(path, actions=actions, turbines=2, **YEAR_2021)
    table = rows(result, "logistics").reset_index()
    table = table.set_index(["quantity", "system", "fault_class", "phase", "vessel"])

    def of(quantity, system="all", fault_class="all", phase="all", vessel="all"):
        return table.loc[quantity, system, fault_class, phase, vessel]

    hoisting = {"system": "gearbox", "fault_class": "replacement", "phase": "hoisting"}
    assert of("organisation_hours", **hoisting)[["min", "max"]].tolist() == [72, 248]
    repair = of("repair_hours", **hoisting)
    assert repair[["count", "mean", "sd"]].tolist() == pytest.approx([2, 13, 18**0.5])
    assert of("crew_size", **hoisting)["mean"] == 4
    assert of("repair_days", "gearbox")[["min", "max"]].tolist() == [1, 3]
    assert of("mobilisation_hours", vessel="Jack-up")["mean"] == 144
    assert of("technicians_aboard", vessel="CTV")["mean"] == 3.75
    assert of("trips", vessel="CTV")["mean"] == 2
    assert of("spare_in_stock_hours")["mean"] == 24 and of("reorder_hours")["mean"] == 216
    travel = result["logistics"]["quantiles"][int(of("travel_hours", vessel="CTV")["sample"])]
    wanted = np.quantile([1, 1, 1.5, 2.5], travel["probability"], method="inverted_cdf")
    assert travel.values.tolist() == wanted.tolist()
