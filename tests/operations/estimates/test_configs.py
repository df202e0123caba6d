"""What the configs hold, and the long-run rates of each kind of failure law."""

import math

import numpy as np
import pytest

from marks import partly_slow
from record_files import HEADER, YEAR_2021, analysed, bearings, loaded_farm, saved, written
from scenarios import scenario
from windkeep.analytic.long_term.failure_rates import component_rates
from windkeep.config import load_config
from windkeep.errors import InputError
from windkeep.operations.api import bearing_drift, fatigue_loads, write_estimates
from windkeep.operations.datasets import rows
from windkeep.operations.estimates.config_file import write_config

pytestmark = pytest.mark.filterwarnings("ignore::windkeep.errors.WindkeepWarning")


def estimated(result, tmp_path, **options):
    return load_config(file=write_estimates(result, tmp_path / "new.yaml", **options)).scenario()


def test_classes_wear_and_present_ages(tmp_path):
    stops = [
        (1, 2, "minor", 100),
        (1, 5, "minor", 300),
        (2, 4, "major", 9000),
        (2, 10, "minor", 200),
    ]
    lines = [f"{m},2.2,T{t},yaw,2021-{m:02}-01,2021-{m:02}-01,{c},{p}" for t, m, c, p in stops]
    lines.append("99,2.1,T1,yaw,2021-12-01,2021-12-01,,")
    path = written(tmp_path / "log.csv", HEADER + ",class,parts_cost", *lines)
    result = analysed(path, turbines=2, **YEAR_2021)
    with pytest.raises(InputError, match="no system 'jaw'; did you mean yaw"):
        estimated(result, tmp_path, weibull=["jaw"])
    yaw, reset = estimated(result, tmp_path, weibull=["Yaw"]).components.values()
    assert yaw.weibull.shape == pytest.approx(rows(result, "systems")["weibull_shape"]["yaw"], 1e-5)
    assert yaw.initial_age_years == pytest.approx([245 / 365, 92 / 365], abs=5e-4)
    classes = {name: (own.share, own.parts_cost) for name, own in yaw.fault_classes.items()}
    assert classes == {"major": (1.5 / 5, 9000), "minor": (3.5 / 5, 200)}
    assert reset.poisson.software_share == 1 and reset.poisson.rate_per_year.shape == 1.5


def test_loads_become_load_factors(tmp_path):
    result = fatigue_loads(saved(loaded_farm(), tmp_path / "scada"), "tower", reference="T6")
    with pytest.raises(InputError, match=r"farm\.turbines: is 10, but .* has 6"):
        estimated(result, tmp_path)
    factors = np.array(estimated(result, tmp_path, settings=["farm.turbines=6"]).farm.load_factors)
    assert factors.mean() == pytest.approx(1, abs=1e-4)
    assert factors / factors[5] == pytest.approx(result["relative_load"].values[0], abs=2e-4)


@pytest.mark.parametrize(
    ("case", "component", "hours"),
    [("danish_north_sea", "gearbox", 36), ("reference_farm", "major_repair", 26)],
)
def test_drift_becomes_a_campaign(tmp_path, case, component, hours):
    frame = bearings(0, 3)
    frame["bearing_temperature"] += 6.0 * ((frame["turbine"] == "T3") & (frame["day"] > 150))
    result, settings = (
        bearing_drift(saved(frame, tmp_path / "s")),
        {"case": case, "farm.turbines": 3},
    )
    with pytest.raises(InputError, match=f"--component.*{component}"):
        estimated(result, tmp_path, settings=settings)
    farm = estimated(result, tmp_path, settings=settings, component=component)
    [campaign] = farm.campaigns.values()
    assert campaign.turbines == (2,) and campaign.phases[0].hours == hours
    assert campaign.parts_cost == farm.components[component].parts_cost


def test_long_run_rates_of_wearing_components():
    laws = {
        "renewed": {"weibull": {"shape": 3, "scale_years": 2}},
        "patched": {"weibull": {"shape": 2, "scale_years": 10, "renews": False}},
        "staged": {"markov": {"stages": 2, "generator": [[-2, 2, 0], [0, -4, 4], [0, 0, 0]]}},
    }
    components = {name: law | {"repair": {"mean_days": 1}} for name, law in laws.items()}
    wanted = {"renewed": 1 / (2 * math.gamma(4 / 3)), "patched": 4 / 20, "staged": 1 / 0.75}
    assert component_rates(scenario(components=components)) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("case", partly_slow(["danish_north_sea", "reference_farm"], quick=3))
@pytest.mark.parametrize(
    "settings",
    [
        ["forecast=rolling", "forecast.scale=0.8"],
        ["forecast=rolling"],
        ["strategy=inspection", "strategy.inspect_at_failure=true"],
        ["strategy=monitoring", "forecast=rolling", "forecast.scale=0.8", "farm.years=7"],
    ],
)
def test_a_chosen_option_and_changes_to_it_are_both_written(tmp_path, case, settings):
    if case == "reference_farm":
        settings = [setting for setting in settings if not setting.startswith("strategy")]
    wanted = load_config([f"case={case}", *settings]).scenario()
    written = write_config(wanted.model_dump(mode="json"), tmp_path / "new.yaml", [])
    assert load_config(file=written).scenario() == wanted


def test_estimates_keep_a_forecast_and_its_scale(tmp_path):
    log = written(tmp_path / "log.csv", HEADER, "1,2.2,T1,yaw,2021-03-01,2021-03-02")
    settings = ["forecast=rolling", "forecast.scale=0.8"]
    forecast = estimated(analysed(log, **YEAR_2021), tmp_path, settings=settings).forecast
    assert (forecast.name, forecast.scale) == ("rolling", 0.8)
