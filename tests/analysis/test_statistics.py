import numpy as np
import pytest
import xarray as xr
from scipy import stats

import windkeep
from running import SMALL
from windkeep.analysis import statistics
from windkeep.analysis.statistics import compare, describe, mean_interval, paired_difference


def samples(values, group=1, dims=("lifetime",)):
    return xr.DataArray(np.asarray(values, np.float32), {"group_lifetimes": group}, dims)


def half_width(estimate):
    return (estimate.sel(statistic="high") - estimate.sel(statistic="mean")).values


def test_independent_lifetimes_get_students_interval():
    values = samples(np.random.default_rng(0).normal(1e8, 1e3, 50))
    exact = stats.ttest_1samp(values.values.astype(float), 0).confidence_interval()
    assert mean_interval(values).sel(statistic=["low", "high"]).values == pytest.approx(
        exact, abs=1e-4
    )


def test_lifetimes_that_share_forecasts_are_judged_by_their_groups():
    rng = np.random.default_rng(1)
    values = samples((rng.normal(size=(9, 512)) + rng.normal(size=(9, 1))).ravel(), 512)
    means = values.values.astype(float).reshape(9, 512).mean(axis=1)
    assert half_width(mean_interval(values)) == pytest.approx(
        stats.t.ppf(0.975, 8) * stats.sem(means)
    )


@pytest.mark.parametrize(("name", "factor"), [("cost_total", 2), ("aborted_trips", 8)])
@pytest.mark.parametrize("groups", [1, 2, 7])
def test_missing_groups_are_made_up_to_eight_by_assumption(groups, name, factor):
    values = samples(np.random.default_rng(2).normal(size=groups * 512), 512).rename(name)
    exact = values.values.astype(float)
    measured = np.sum((exact.reshape(groups, -1).mean(axis=1) - exact.mean()) ** 2)
    assumed = (8 - groups) * factor * exact.var(ddof=1) / 512
    error = np.sqrt((measured + assumed) / 7 / groups)
    assert half_width(mean_interval(values)) == pytest.approx(stats.t.ppf(0.975, 7) * error)
    assert half_width(mean_interval(values, 0.001)) == pytest.approx(stats.t.ppf(0.999, 7) * error)


def test_a_few_lifetimes_of_one_group_are_nearly_independent():
    values = np.random.default_rng(2).normal(size=16)
    own, independent = (half_width(mean_interval(samples(values, group))) for group in (512, 1))
    assert independent < own < 1.05 * independent


@pytest.mark.parametrize("lifetimes", [512, 600, 1024, 2048, 3584, 4096, 8192])
def test_intervals_cover_where_pools_triple_the_variance(lifetimes):
    """As they do for the difference in availability between a true and an erring forecast."""
    rng, trials = np.random.default_rng(6), 1000
    pools = rng.normal(0, (2 / 512) ** 0.5, (trials, 16)).repeat(512, axis=1)[:, :lifetimes]
    values = samples(pools + rng.normal(size=pools.shape), 512, ("trial", "lifetime"))
    found = mean_interval(values)
    covered = np.sum(np.abs(found.sel(statistic="mean").values) <= half_width(found))
    fewest, most = stats.binom.interval(0.999, trials, 0.95)
    assert fewest <= covered <= most


@pytest.mark.parametrize("held", [0, 2**22])
@pytest.mark.parametrize("slab", [512, 4096, 2**19])
def test_results_are_numpys_however_the_values_are_read(monkeypatch, slab, held):
    monkeypatch.setattr(statistics, "SLAB_ENTRIES", slab)
    monkeypatch.setattr(statistics, "HELD_ENTRIES", held)
    rng = np.random.default_rng(3)
    values = rng.normal(0.5, 3, (3, 1500, 11)).astype(np.float32)
    values[2, :40, 1] = np.nan
    values[0] = values[0].round()
    values[1, :700] = np.nan
    found = describe(samples(values, dims=("point", "lifetime", "label"))).transpose(
        "statistic", ...
    )
    exact = values.astype(float)
    np.testing.assert_allclose(found[5:], np.nanquantile(exact, [0.1, 0.5, 0.9], axis=1))
    np.testing.assert_allclose(found.sel(statistic="mean"), np.nanmean(exact, axis=1))
    np.testing.assert_allclose(found.sel(statistic="std"), np.nanstd(exact, axis=1, ddof=1))
    assert found.sel(statistic="count")[:, 0].values.tolist() == [1500, 800, 1500]


@pytest.mark.parametrize(
    ("reduce", "held", "passes"), [(mean_interval, 0, 1), (describe, 2**22, 1), (describe, 0, 3)]
)
def test_long_rows_are_not_read_again_for_each_label(monkeypatch, reduce, held, passes):
    monkeypatch.setattr(statistics, "SLAB_ENTRIES", 512)
    monkeypatch.setattr(statistics, "HELD_ENTRIES", held)
    reads = []

    def read(block):
        reads.append(block.shape)
        return block

    values = samples(np.ones((1024, 7)), dims=("lifetime", "label")).chunk(lifetime=512)
    reduce(values.copy(data=values.data.map_blocks(read, meta=values.data._meta)))
    assert reads == [(512, 7)] * 2 * passes


def test_groups_are_judged_alike_in_every_label_of_a_long_row(monkeypatch):
    monkeypatch.setattr(statistics, "SLAB_ENTRIES", 1024)
    rng = np.random.default_rng(5)
    values = rng.normal(size=(9, 512, 3)) + rng.normal(size=(9, 1, 3))
    values = samples(values.reshape(-1, 3), 512, ("lifetime", "label"))
    means = values.values.astype(float).reshape(9, 512, 3).mean(axis=1)
    assert half_width(mean_interval(values)) == pytest.approx(
        stats.t.ppf(0.975, 8) * stats.sem(means)
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("held", [0, 2**22])
def test_no_lifetimes_give_no_mean_and_one_gives_no_interval(monkeypatch, held):
    monkeypatch.setattr(statistics, "HELD_ENTRIES", held)
    np.testing.assert_equal(describe(samples([])).values, [np.nan] * 4 + [0] + [np.nan] * 3)
    found = describe(samples([[np.nan, np.nan], [4, np.nan]], dims=("point", "lifetime")))
    np.testing.assert_equal(found[0].values, [np.nan] * 4 + [0] + [np.nan] * 3)
    np.testing.assert_equal(found[1].values, [4] + [np.nan] * 3 + [1, 4, 4, 4])


def test_differences_are_paired_with_the_cheapest_point():
    rng = np.random.default_rng(4)
    values = rng.normal(0, 10, 600) + rng.normal([[3], [0], [1]], 1, (3, 600))
    points = samples(values, ("point", [1, 1, 512]), ("point", "lifetime"))
    points = points.assign_coords(point=["a", "b", "c"])
    exact = stats.ttest_rel(*points.values[:2].astype(float)).confidence_interval()
    assert compare(points).sel(point="a", statistic=["low", "high"]).values == pytest.approx(exact)
    assert half_width(compare(points))[1] == 0
    # A difference is correlated if either of its sides is.
    assert half_width(compare(points, {"point": "c"}))[1] == pytest.approx(
        half_width(compare(points))[2]
    )


def test_pairing_sharpens_the_difference_between_two_inspection_intervals():
    sweep = {"strategy.interval_years": [0.5, 0.55]}
    cost = windkeep.run(SMALL | {"strategy": "inspection"}, sweep=sweep, lifetimes=2048)[
        "cost_total"
    ]
    unpaired = np.hypot(*half_width(mean_interval(cost)))
    assert 0 < half_width(compare(cost)).max() < unpaired


@pytest.mark.as_shipped
@pytest.mark.slow
@pytest.mark.parametrize(
    ("forecast", "lifetimes"), [("perfect", 512), ("rolling", 512), ("commit", 4096)]
)
def test_intervals_cover_the_long_run_mean_for_95_seeds_in_100(forecast, lifetimes):
    seeds = 200
    settings = SMALL | {"forecast": forecast, "site.synthetic.years": 10, "cluster.workers": 0}
    result = windkeep.run(settings, sweep={"seed": range(seeds)}, lifetimes=lifetimes)
    for name in ("cost_total", "availability_time"):
        found = mean_interval(result[name])
        mean, low, high = (found.sel(statistic=s).values for s in ("mean", "low", "high"))
        long_run = (mean.sum() - mean) / (seeds - 1)  # from the other seeds
        covered = int(np.sum((low <= long_run) & (long_run <= high)))
        print(forecast, lifetimes, name, covered)
        fewest, most = stats.binom.interval(0.998, seeds, 0.95)
        is_bound = forecast != "perfect" and lifetimes < 4096  # which may only be too wide
        assert fewest <= covered <= (seeds if is_bound else most)


@pytest.mark.as_shipped
@pytest.mark.slow
def test_paired_intervals_under_forecast_error_cover_for_95_seeds_in_100():
    """Each seed runs one group. Longer runs are put together from seeds drawn at random, which
    is exact, since the groups of one seed are as independent as those of several."""
    seeds = 200
    settings = SMALL | {"forecast": "rolling", "site.synthetic.years": 10, "cluster.workers": 0}
    sweep = {"forecast.scale": [0, 1], "seed": range(seeds)}
    result = windkeep.run(settings, sweep=sweep, lifetimes=512)
    fewest, most = stats.binom.interval(0.998, seeds, 0.95)
    for groups in (1, 2, 4, 8):
        drawn = np.random.default_rng(groups).integers(seeds, size=(seeds, groups))
        drawn = drawn if groups > 1 else np.arange(seeds)
        for name in ("availability_time", "availability_energy", "cost_total", "aborted_trips"):
            values = result[name].values.astype(float)
            runs = samples(
                values[:, drawn].reshape(2, seeds, -1), 512, ("scale", "run", "lifetime")
            )
            found = paired_difference(runs[1].rename(name), runs[0])
            errors = found.sel(statistic="mean").values - (values[1] - values[0]).mean()
            covered = int(np.sum(np.abs(errors) <= half_width(found)))
            print(512 * groups, name, covered)
            # Until pools can be measured, variables that they disturb less get wider intervals.
            is_bound = groups < 8 and name in ("cost_total", "aborted_trips")
            assert fewest <= covered <= (seeds if is_bound else most)
