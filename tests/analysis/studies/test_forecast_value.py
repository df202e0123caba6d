"""The experiments on forecast error and the other uncertainties."""

import numpy as np
import pytest

import windkeep
from running import stored
from studying import pump_farm
from windkeep import InputError
from windkeep.analysis import studies
from windkeep.analysis.studies import forecast_value
from windkeep.analysis.studies.settings import settings_of
from windkeep.config import load_config
from windkeep.present.numbers import amount
from windkeep.present.terminal.studies import study_text


def test_the_shipped_study_has_the_papers_experiments():
    config = load_config(["study=forecast_value", "uncertainty.access_sd=0.5"])
    points = forecast_value.points_for(config, settings_of(config))
    labels = [(s, e) for s in points.coords["strategy"][1] for e in points.coords["experiment"][1]]
    runs = {
        label: (
            s.strategy.name,
            s.forecast.name,
            s.forecast.scale,
            *[*dict(s.uncertainty).values()][:2],
        )
        for label, s in zip(labels, points, strict=True)
    }
    assert len(runs) == 3 * 17
    assert runs["corrective", "perfect"] == ("corrective", "perfect", 0, 0, 0)
    assert runs["inspection", "commit 80%"] == ("inspection", "commit", 0.8, 0, 0)
    assert runs["monitoring", "rolling 120%"] == ("monitoring", "rolling", 1.2, 0, 0)
    assert runs["monitoring", "access 0.02"] == ("monitoring", "perfect", 0, 0.02, 0)
    assert runs["corrective", "repair time 0.07"] == ("corrective", "perfect", 0, 0, 0.07)
    assert runs["inspection", "combined, commit"] == ("inspection", "commit", 1, 0.05, 0.07)
    with pytest.raises(InputError, match=r"study\.strategies: .*did you mean monitoring"):
        studies.check(config.updated({"study.strategies": ["monitor"]}))


def test_a_better_forecast_is_worth_the_paired_saving(tmp_path):
    farm = pump_farm() | {"vessels.boat": {"day_rate": 5000, "max_wave_m": 1.5}}
    section = {"strategies": "corrective", "planning": "rolling", "error_scales": [0.5, 4]}
    section |= {"access_sd": [], "repair_time_sd": [], "combined": None}
    settings = {"study": "forecast_value", **{f"study.{k}": v for k, v in section.items()}}
    windkeep.run(farm | settings, lifetimes=512, output=tmp_path / "s")
    found = stored(tmp_path / "s")

    own = found.sel(strategy="corrective", planning="rolling")
    cost = own["cost_total"].astype(float)
    saved = -(cost - cost.sel(experiment="rolling 100%"))
    assert own["error_scale"].values.tolist() == [0, 0.5, 1, 4]
    np.testing.assert_allclose(own["forecast_value"], saved.mean("lifetime"), 1e-6)
    np.testing.assert_allclose(own["added_cost"], (cost - cost[0]).mean("lifetime"), 1e-6)
    assert own["forecast_value_low"][0] > 0 > own["forecast_value_high"][3]
    # One pool of forecasts serves all 512 lifetimes, so its variance is allowed for, on 7 degrees
    # of freedom.
    half_width = (own["forecast_value_high"] - own["forecast_value"])[0]
    np.testing.assert_allclose(half_width, 2.365 * saved[0].std(ddof=1) * np.sqrt(2 / 512), 1e-3)
    worth = (
        f"a perfect weather forecast is worth {amount(float(saved[0].mean()), 'EUR')} under rolling"
    )
    assert worth in " ".join(study_text(found).split())
