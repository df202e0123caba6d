"""Points share calls, and a lifetime's numbers are the same alone or in any batch."""

import inspect

import jax
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import windkeep
from quick_compiling import QUICK_OPTIONS
from running import PRICE, SMALL
from windkeep import model
from windkeep.config import load_config
from windkeep.devices import CPU, GPUS
from windkeep.execution.batching import Batch, gathered
from windkeep.io.store.results import all_chunks
from windkeep.model import calls, engine, farms, lanes
from windkeep.model.batches import Round, models_for
from windkeep.model.inputs import day_jobs
from windkeep.model.inputs.model import inputs_for
from windkeep.model.sizes import Stretch, TaskSize
from windkeep.model.widths import Load, Shape, shape_for
from windkeep_kernels.arrays import take
from windkeep_kernels.compiling import CPU_OPTIONS
from windkeep_kernels.points import SharedCall, any_point, for_each_point

pytestmark = pytest.mark.as_shipped

WAVES = "vessels.boat.max_wave_m"
TURBINES = Load("structure", False, 10, 1e-4, 400, 200, 0, 8 << 20)
FARMS = Load("structure", True, 1, 1e-2, 20_000, 3000, 0, 8 << 20)


@pytest.fixture
def shapes(monkeypatch):
    """Of each call of a loop."""
    seen, real = [], engine._run
    monkeypatch.setattr(engine, "_run", lambda own, shape: seen.append(shape) or real(own, shape))
    monkeypatch.setattr(engine, "_fitting", {})
    return seen


def logistics_of(scenario):
    inputs = inputs_for(scenario, model.weather_for(scenario))
    return models_for([Round(0, inputs, range(1))], pools=0)[0].logistics


def assert_as_alone(monkeypatch, settings, rows, lifetimes, most_lanes):
    config = load_config(settings)
    scenarios = [config.scenario(row) for row in rows]
    stretches = [Stretch(own, model.weather_for(own), lifetimes) for own in scenarios]
    with monkeypatch.context() as patch:
        patch.setenv("WINDKEEP_LANES", str(most_lanes))
        size = TaskSize(len(rows), len(lifetimes), len(rows), lifetimes.stop)
        parts = list(model.simulate_points(stretches, len(rows), size))
    assert sum(len(part.lifetimes) for part in parts) == len(rows) * len(lifetimes)
    alone = [model.simulate(*own[:2], lifetimes.start, len(lifetimes)) for own in stretches]
    assert len({float(own["cost_total"].mean()) for own in alone}) == len(rows)
    for point, done, _, values in parts:
        for name, expected in alone[point].sel(lifetime=list(done)).items():
            own = np.moveaxis(np.asarray(values[name], np.float32), -1, 0)
            np.testing.assert_array_equal(own, expected, err_msg=name)


def test_a_sweep_that_shares_calls_has_the_numbers_of_one_that_does_not(monkeypatch, shapes):
    sweep = {PRICE: [0.05, 0.1, 0.2], WAVES: [1.2, 1.6, 2.0], "seed": [1]}
    alone = windkeep.run(SMALL, sweep=sweep, lifetimes=150)
    assert {shape.points for shape in shapes} == {1}
    shapes.clear()
    monkeypatch.setenv("WINDKEEP_LANES", "4096")
    xr.testing.assert_identical(windkeep.run(SMALL, sweep=sweep, lifetimes=150), alone)
    assert shapes == [Shape(points=10, width=320, pools=0)]


def test_points_of_different_lengths_share_several_batches(monkeypatch, shapes):
    monkeypatch.setattr(lanes, "shape_for", lambda *_: Shape(10, 320, 0))  # as compiled above
    rows = [{}, {WAVES: 1.1}, {PRICE: 0.3, "seed": 5}]
    config, lifetimes = load_config(SMALL), [range(400), range(7, 30), range(100, 333)]
    scenarios = [config.scenario(row) for row in rows]
    stretches = [
        Stretch(x, model.weather_for(x), y) for x, y in zip(scenarios, lifetimes, strict=True)
    ]
    parts = list(model.simulate_points(stretches, 3, TaskSize(3, 400, 3, 400)))
    assert len(shapes) == 1
    monkeypatch.undo()
    parts.sort(key=lambda part: part.point)
    for (scenario, weather, own), part in zip(stretches, parts, strict=True):
        alone = model.simulate(scenario, weather, own.start, len(own))
        np.testing.assert_array_equal(np.float32(part.values["cost_total"]), alone["cost_total"])


def test_points_that_are_left_over_take_several_seats(monkeypatch, shapes):
    shape = Shape(10, 320, 0)  # as compiled above
    monkeypatch.setattr(lanes, "shape_for", lambda *_: shape)
    config, lifetimes = load_config(SMALL), range(5, 806)
    scenarios = [config.scenario({WAVES: limit}) for limit in (1.1, 1.4, 1.7)]
    stretches = [Stretch(x, model.weather_for(x), lifetimes) for x in scenarios]
    size = TaskSize(3, 801, 3, 806)
    parts = list(model.simulate_points(stretches, 3, size))
    assert [part.point for part in parts] == [0, 1, 2]
    load = TURBINES._replace(lanes_each=2)
    [use] = lanes.lane_use([(load, lifetimes)] * 3, size, CPU)
    assert use.calls == 2  # of six, with a seat each
    monkeypatch.undo()
    for point, (scenario, weather, _) in enumerate(stretches):
        own = np.concatenate([x.values["cost_total"] for x in parts if x.point == point])
        alone = model.simulate(scenario, weather, 5, 801)
        np.testing.assert_array_equal(np.float32(own), alone["cost_total"])


def test_points_of_like_work_share_a_call():
    seconds = np.random.default_rng(0).permutation(32) + 1.0
    points = [(TURBINES._replace(seconds_each=x), x) for x in seconds]
    [(_, shape, order)] = lanes.grouped(points, 32, TaskSize(32, 256, 3200, 256), CPU)
    assert (shape.points, order) == (16, sorted(seconds))


@pytest.mark.slow
def test_a_job_that_never_finds_a_window_waits_as_long_in_short_plans(monkeypatch):
    never = {"vessels.boat.max_wave_m": 0.01, "vessels.helicopter.max_wind_ms": 4}
    scenario = load_config(SMALL | never).scenario()
    weather = model.weather_for(scenario)
    short = model.simulate(scenario, weather, 0, 64)
    assert logistics_of(scenario).plans.dtype == np.uint16
    assert short["unfinished_jobs"].mean() > 1
    monkeypatch.setattr(day_jobs, "longest_short_wait", lambda _: 0)
    calls.forget_tables()
    scenario = scenario.model_copy(update={"case": "with long plans"})
    assert logistics_of(scenario).plans.dtype == np.int32
    xr.testing.assert_equal(model.simulate(scenario, weather, 0, 64), short)
    calls.forget_tables()


@pytest.mark.slow
def test_points_with_visits_and_forecasts_of_their_own_share_a_call(monkeypatch, shapes):
    settings = SMALL | {"strategy": "inspection", "forecast": "rolling", "breakdown.by_mode": True}
    rows = [{}, {WAVES: 1.1}, {"strategy.interval_years": 0.3, "seed": 5}, {"forecast.scale": 2}]
    assert_as_alone(monkeypatch, settings, rows, range(500, 540), 4096)
    assert shapes[0] == Shape(points=4, width=80, pools=1)


@pytest.mark.slow
def test_points_with_risk_based_inspection_share_a_call(monkeypatch, shapes):
    settings = SMALL | {"strategy": "risk_based", "farm.years": 6}
    rows = [{}, {WAVES: 1.1}, {PRICE: 0.3, "seed": 5}, {"paris.total_rate_per_year": 3}]
    assert_as_alone(monkeypatch, settings, rows, range(40), 4096)
    assert shapes[0] == Shape(points=4, width=80, pools=0)


@pytest.mark.slow
def test_forecasts_with_shared_tails_are_the_same_when_made_together(monkeypatch):
    config = load_config(SMALL | {"forecast": "commit", "forecast.horizon_days": 100})
    scenarios = [config.scenario(row) for row in ({}, {WAVES: 1.1}, {"farm.turbines": 9})]
    rounds = [Round(0, inputs_for(x, model.weather_for(x)), range(1024)) for x in scenarios]
    assert len({int(own.inputs.forecaster.members) for own in rounds}) == 2
    together = models_for(rounds, pools=2, together=3)  # as on a GPU
    calls.forget_tables()
    for own, shared in zip(rounds, together, strict=True):
        [alone] = models_for([own._replace(lifetimes=range(512, 1024))], pools=1)
        second_pool = np.split(np.asarray(shared.logistics.plans), 2, axis=-1)[1]
        np.testing.assert_array_equal(second_pool, alone.logistics.plans)


@pytest.mark.slow
def test_farms_share_a_call_on_a_gpu(monkeypatch, shapes):
    monkeypatch.setattr(engine, "current_device", lambda: GPUS["T4"])
    monkeypatch.setattr(farms, "on_cpu", lambda: False)  # so that XLA rounds both sides
    for name, value in QUICK_OPTIONS.items():  # it takes minutes to optimise this loop for a CPU
        monkeypatch.setitem(CPU_OPTIONS, name, value)
    settings = {"case": "reference_farm", "farm.years": 2, "site.synthetic.years": 2}
    rows = [{}, {"farm.failure_rate_factor": 2}, {"seed": 4, "farm.years": 3}]
    assert_as_alone(monkeypatch, settings, rows, range(8), 1024)
    assert shapes[0] == Shape(points=3, width=8, pools=0)


def test_tables_that_are_the_same_are_passed_once(monkeypatch):
    def kernel(large, small, own, number):
        return number * large.sum() + take(small, number) + take(own, number) + own[0]

    seen, real = [], calls.for_each_point
    monkeypatch.setattr(calls, "for_each_point", lambda call: seen.append(call) or real(call))
    large, small = jax.device_put((np.ones(1 << 19, np.int32), np.arange(4096, dtype=np.int32)))
    first, second = small + 10, small + 20
    arguments = [(large, small, own) for own in (first, second, first)]
    lasts = [(point, np.int32(n)) for point, n in [(0, 0), (1, 1), (2, 2), (2, 3), (1, 0), (1, 4)]]
    results = np.concatenate(list(calls.shared_calls(kernel, arguments, lasts, 3)))
    assert results.tolist() == [n * (2**19 + 2) + (40 if x == 1 else 20) for x, n in lasts]
    assert list(seen[0].common) == [0]
    assert seen[0].rows.tolist() == [[0, 0], [0, 1], [0, 0]]


def test_a_table_that_is_only_looked_up_is_never_copied_for_each_seat():
    def is_copied(kernel):
        tree, stack = jax.tree.structure((0, 0)), np.zeros((2, 999), np.int32)
        own, rows = {1: np.zeros((3, 5), np.int32)}, np.zeros((3, 1), np.int32)
        call = SharedCall(own, {}, {0: stack}, rows, tree, kernel)
        return "3x999" in jax.jit(inspect.unwrap(for_each_point)).lower(call).as_text()

    assert not is_copied(take)
    assert is_copied(lambda table, index: table[index])


def test_a_rare_structure_takes_the_shape_of_the_usual_one_only_among_few():
    def shapes_of(structures):
        points = [(TURBINES._replace(structure=x), x) for x in structures]
        groups = lanes.grouped(points, 64, TaskSize(64, 256, 640, 256), CPU)
        return {shape for _, shape, _ in groups}

    assert shapes_of([0] * 63 + [1]) == {Shape(16, 160, 0)}
    assert shapes_of(range(64)) == {Shape(1, 2560, 0)}


def test_plans_reach_the_longest_job_or_every_length_if_jobs_overrun():
    def plans(keys):
        scenario = load_config(SMALL | keys).scenario()
        logistics = logistics_of(scenario)
        return np.asarray(logistics.plans), int(logistics.expected_days.values.max())

    [name, *_] = load_config(SMALL).scenario().components
    long = {f"components.{name}.repair": {"mean_days": 35, "cov": 0}}
    (some, longest), (every, _) = plans(long), plans(long | {"uncertainty.repair_time_sd": 0.1})
    assert (longest, every.shape[1]) == (35, 64)
    assert every[:, -1].any()
    np.testing.assert_array_equal(some[:, :longest], every[:, :longest])


def test_a_loop_over_all_points_never_selects_its_state():
    def count_to(limit, goes_on):
        return jax.lax.while_loop(lambda x: goes_on(x < limit), lambda x: x + (x < limit), 0)

    limits = np.array([2, 5], np.int32)
    for goes_on, selects in ((any_point, False), (lambda x: x, True)):
        mapped = jax.jit(jax.vmap(lambda limit, goes_on=goes_on: count_to(limit, goes_on)))
        assert mapped(limits).tolist() == [2, 5]
        assert ("select" in mapped.lower(limits).as_text()) == selects


def test_a_batch_that_finds_no_memory_is_halved(monkeypatch, shapes):
    sweep, real, most = {PRICE: [0.05, 0.1, 0.2, 0.3]}, engine._outputs, 2560

    def short_of_memory(kernel, batches, points):
        if points * len(batches[0][0][-1].used) > most:
            raise jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: Out of memory allocating")
        return real(kernel, batches, points)

    expected = windkeep.run(SMALL, sweep=sweep, lifetimes=2560)
    shapes.clear()
    monkeypatch.setattr(engine, "_outputs", short_of_memory)
    monkeypatch.setenv("WINDKEEP_LANES", "10240")
    xr.testing.assert_identical(windkeep.run(SMALL, sweep=sweep, lifetimes=2560), expected)
    assert [shape[:2] for shape in shapes] == [(2, 5120), (1, 5120), *[(1, 2560)] * 4]
    most = 0
    with pytest.raises(windkeep.WindkeepError, match="too little memory"):
        windkeep.run(SMALL, lifetimes=8)


def test_any_other_failure_of_the_device_is_not_retried(monkeypatch, shapes):
    def broken(*_):
        raise jax.errors.JaxRuntimeError("INTERNAL: an illegal instruction")

    monkeypatch.setattr(engine, "_outputs", broken)
    with pytest.raises(jax.errors.JaxRuntimeError, match="illegal"):
        windkeep.run(SMALL, lifetimes=8)
    assert len(shapes) == 1


@given(
    st.sampled_from(list(GPUS.values())),
    st.sampled_from([TURBINES, FARMS, FARMS._replace(state_bytes=2_000_000)]),
    st.sampled_from([0, 70 << 20]),
    st.integers(1, 1024),
    st.integers(1, 200_000),
)
def test_no_shape_overflows_its_gpu_or_loses_a_lifetime(gpu, load, pool_bytes, points, lifetimes):
    load = load._replace(pool_bytes=pool_bytes)
    shape = shape_for(load, points, TaskSize(points, lifetimes, points, lifetimes), gpu)
    assert shape.device_bytes(load) <= gpu.memory_bytes / 2
    assert shape.points * shape.width <= gpu.most_lanes(load.whole_farms)
    rounds = shape.rounds(load, range(300, 300 + lifetimes))
    assert [x.start for x in rounds] + [300 + lifetimes] == [300] + [x.stop for x in rounds]
    for own in rounds:
        assert not pool_bytes or own[-1] // 512 - own[0] // 512 < shape.pools


def test_a_cpu_shares_calls_only_where_that_repays_a_compile():
    assert shape_for(FARMS, 14, TaskSize(14, 32, 40, 32), CPU) == Shape(1, 16, 0)
    large = FARMS._replace(state_bytes=200_000)
    assert shape_for(large, 3, TaskSize(3, 32, 3, 32), CPU) == Shape(1, 8, 0)
    assert shape_for(TURBINES, 64, TaskSize(64, 128, 2816, 128), CPU) == Shape(16, 160, 0)
    assert shape_for(TURBINES, 64, TaskSize(64, 16, 2816, 16), CPU) == Shape(16, 160, 0)
    assert shape_for(TURBINES, 2, TaskSize(2, 128, 20, 128), CPU) == Shape(1, 2560, 0)
    assert shape_for(TURBINES, 8, TaskSize(8, 2048, 2816, 2048), CPU) == Shape(1, 2560, 0)


@given(st.integers(1, 40), st.integers(1, 9000), st.integers(1, 20_000), st.integers(1, 4))
def test_tasks_hold_each_chunk_once_and_no_more_than_a_batch(points, lifetimes, most, workers):
    chunks = list(all_chunks([points, lifetimes], [3, 512]))
    done = np.zeros((points, lifetimes), int)
    for task in gathered(chunks, Batch(most, 16), workers):
        assert sum(gap.entries for gap in task) <= max(most, 3 * 512)
        assert sum(gap.points for gap in task) <= 16
        for gap in task:
            assert gap.lifetimes.start % 512 == 0
            done[(*gap.box, gap.lifetimes)] += 1
    assert (done == 1).all()
