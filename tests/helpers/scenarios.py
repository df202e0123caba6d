"""Scenarios and weather for tests of the simulator, made without the command line."""

import copy
import functools

import numpy as np
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf
from scipy import signal

from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.weather.record import HOURS_PER_YEAR, Weather


@functools.cache
def _composed(overrides):
    with initialize_config_module("windkeep_conf", version_base="1.3"):
        return OmegaConf.to_container(compose("scenario", list(overrides)), resolve=True)


def scenario(*overrides, **keys):
    """Hydra `overrides`, then `keys` set outright: `farm__years=2` is `farm.years`."""
    config = copy.deepcopy(_composed(overrides))
    for key, value in copy.deepcopy(keys).items():
        *path, last = key.split("__")
        functools.reduce(lambda tree, name: tree.setdefault(name, {}), path, config)[last] = value
    return parse(Scenario, config)


def weather(wave_m=0.5, wind_ms=10.0, years=2, **columns):
    """A record from constants, or from hourly series that repeat."""
    columns |= {"wave_height": wave_m, "wind_speed": wind_ms}
    hours = years * HOURS_PER_YEAR
    return Weather({k: np.resize(np.asarray(v, float), hours) for k, v in columns.items()}, "test")


def rough_weather(seed=0, years=2):
    """Storms of a few days, which stop a boat on half of the days and a helicopter on a tenth."""
    noise = np.random.default_rng(seed).standard_normal((2, years * HOURS_PER_YEAR))
    keep = np.exp(-1 / 40)
    wave, other = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)
    wind_ms = np.round(10 * np.exp(0.45 * (0.8 * wave + 0.6 * other)), 2)
    return weather(1.25 * np.exp(0.5 * wave), np.where(wind_ms == 20, 20.01, wind_ms), years)


def assert_mean(samples, expected, errors=4.0):
    """The mean of independent `samples` is within some standard errors of `expected`."""
    samples = np.asarray(samples, float).ravel()
    standard_error = samples.std(ddof=1) / np.sqrt(len(samples))
    assert abs(samples.mean() - expected) <= errors * standard_error, (
        f"{samples.mean():.6g} ± {standard_error:.2g}, expected {expected:.6g}"
    )


def assert_share(happened, expected, errors=4.0):
    """The share of independent trials that `happened` is within some binomial standard errors."""
    happened = np.asarray(happened).ravel()
    standard_error = np.sqrt(expected * (1 - expected) / len(happened))
    assert abs(happened.mean() - expected) <= errors * standard_error, (
        f"{happened.mean():.6g}, expected {expected:.6g} ± {standard_error:.2g}"
    )
