"""Something else in the simulator's place, for tests of what surrounds it."""

import numpy as np

from windkeep import model
from windkeep.model.layout import Results


def simulate_with(monkeypatch, simulate):
    """Have runs call `simulate`, which is like `model.simulate`, for one stretch after another."""

    def one_by_one(stretches, *_):
        for point, (scenario, weather, lifetimes) in enumerate(stretches):
            result = simulate(scenario, weather, lifetimes.start, len(lifetimes))
            values = {name: np.moveaxis(x.values, 0, -1) for name, x in result.items()}
            yield Results(point, lifetimes, result, values)

    monkeypatch.setattr(model, "simulate_points", one_by_one)
