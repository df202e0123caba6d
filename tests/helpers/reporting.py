"""Stores whose right report is known, made with a formula in the simulator's place."""

import base64
import functools
import html
import io
import re

import numpy as np
import pandas as pd
import pytest

import windkeep
from running import SMALL
from stand_ins import simulate_with
from windkeep import model
from windkeep.model.layout import filled

INTERVAL, THRESHOLD = "strategy.interval_years", "strategy.repair_threshold"
CURRENCY, VESSEL = "=<i>$x$</i>", "@<b>$_boat$"
MARKUP = "</title><script>console.error(1)</script><img src=missing.png>"
CREW = "crew.technicians"
CLASSED = {
    "components.gear": {
        "poisson": {"rate_per_year": 1},
        "repair": {"mean_days": 1},
        "fault_classes": {"minor": {"share": 0.9}, "major": {"share": 0.1}},
    },
    "breakdown": {"by_year": True, "by_mode": True, "by_month": True},
}


def expected_cost(scenario):
    """10 million at its lowest, with the default case's other inputs."""
    strategy, forecast = scenario.strategy, scenario.forecast
    millions = (
        10
        + 4 * (strategy.interval_years - 0.5) ** 2
        + 10 * abs(strategy.repair_threshold - 0.3)
        + 100 * (scenario.economics.price_per_kwh - 0.08)
        + (scenario.crew.cost_per_day - 3600) / 1000
        + (scenario.crew.technicians or 0) / 10
        + (strategy.name == "monitoring")
        + {"perfect": 0, "commit": 2, "rolling": 0.5}[forecast.name] * forecast.scale
    )
    return 1e6 * millions


@functools.lru_cache(1)
def _noise(seed, count):
    """In pairs, so that means are exact."""
    return np.outer(np.random.default_rng(seed).normal(size=count // 2), [1, -1]).ravel()


def formula(scenario, weather, first, count):
    """Noise of 100,000 that all scenarios share; labels take shares of 1 : 2 : 3 : ..."""
    noise = _noise(scenario.seed, 1 << int(first + count).bit_length())[first : first + count]
    cost, layout = expected_cost(scenario) + 1e5 * noise, model.layout(scenario)
    availability = 0.95 + 0.01 * scenario.strategy.interval_years - 0.001 * noise
    behind = (scenario.crew.technicians or 10) < 10
    totals = {
        "cost_lost_production": cost / 4,
        "opex": 0.75 * cost,
        "energy_discounted_mwh": 1e6,
        "net_present_value": -1e5 * noise,
        "capped_jobs": 0,
        "late_jobs": 0,
        "unfinished_jobs": 100 if behind else 5,
        "jobs_open_at_midlife": 50 if behind else 5,
        "vessel_utilisation": 0.9,
        "technician_utilisation": 0.5,
    }
    values = {}
    for name, like in layout.items():
        ranks = np.arange(1.0, np.prod(like.shape[1:]) + 1).reshape(like.shape[1:])
        if name.startswith("availability"):  # a tenth of a point apart
            values[name] = np.add.outer(0.001 * (ranks - ranks.mean()), availability)
        else:
            total = np.broadcast_to(totals.get(name, cost), count)
            values[name] = np.multiply.outer(ranks / ranks.sum(), total)
    return filled(layout, range(first, first + count), values)


def make_store(path, settings=(), sweep=None, lifetimes=64):
    with pytest.MonkeyPatch.context() as patch:
        simulate_with(patch, formula)
        settings = {**SMALL, "cluster.workers": 0, **dict(settings)}
        windkeep.run(settings, sweep=sweep, lifetimes=lifetimes, output=path)
    return path


class Report:
    """A written report, as its reader and its reader's spreadsheet see it."""

    def __init__(self, path):
        self.path, self.html = path, path.read_text("utf-8")
        self.text = html.unescape(re.sub("<[^>]*>", " ", self.html))
        self.finding = html.unescape(re.search('class="finding">(.*?)<', self.html)[1])
        self.titles = list(map(html.unescape, re.findall("<h[23]>(.*?)<", self.html)))

    def table(self, name):
        encoded = re.search(f'download="{name}.csv" href="[^,]*,([^"]*)', self.html)[1]
        return pd.read_csv(io.BytesIO(base64.b64decode(encoded)))


def report_of(store, **options):
    return Report(windkeep.write_report(store, **{"replay": False} | options))
