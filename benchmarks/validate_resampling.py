"""How much the energy of a year and of a life varies: on a record, and on years drawn from it.

Each figure is a standard deviation over the mean, for the default turbine if it never stops.
"""

import math
import warnings
from pathlib import Path

import numpy as np

from benchmarks.harness import Figures, print_figures
from windkeep.config import load_config
from windkeep.errors import WindkeepWarning
from windkeep.model import weather_for
from windkeep.model.production import farm_power

QUICK = {"years": 50}


def measure(weather: Path, years: int = 400) -> Figures:
    warnings.simplefilter("ignore", WindkeepWarning)
    figures = {}
    for name, resampled in {"record": None, "resampled": years}.items():
        scenario = load_config(
            {"site.weather": weather, "site.resample_years": resampled}
        ).scenario()
        record, life = weather_for(scenario), round(scenario.farm.years)
        yearly = farm_power(scenario, record).mean_kw.reshape(record.years, -1).sum(axis=1)
        lives = np.sum([np.roll(yearly, -year) for year in range(life)], axis=0)
        figures[f"{name}.year"] = yearly.std() / yearly.mean()
        figures[f"{name}.life"] = lives.std() / lives.mean()
    return figures | {"independent_years.life": figures["record.year"] / math.sqrt(life)}


if __name__ == "__main__":
    print_figures(measure, __doc__)
