"""What studies build on: listed points, stages in groups, and findings in the root."""

import numpy as np
import pytest
import xarray as xr

import windkeep
from running import PRICE, SMALL, stored
from windkeep.analysis.statistics import relative_half_width
from windkeep.config import load_config
from windkeep.execution.cluster import Workers
from windkeep.execution.manifest import Manifest
from windkeep.execution.points import Points
from windkeep.execution.session import Session
from windkeep.io.store.location import Location


def session_of(path, **changes):
    config = load_config(SMALL | {"study": {"size": 40}} | changes)
    base = Manifest(Points.grid(config, {}))
    workers = Workers(config.options.cluster)
    return config, Session(
        Location.of(path), config.options, base, workers, False, relative_half_width
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "s"
    config, session = session_of(path)
    points = Points.listed(config, [{PRICE: 0.05 + index / 1000} for index in range(40)])
    with session:
        session.simulate(points, 8, "stages/first")
        session.write(xr.Dataset({"stale": ("name", [1, 2, 3])}, {"name": ["a", "b", "c"]}))
        result = session.simulate(points, 12, "stages/first")
        assert session.computed == 40 * 12
        findings = {"mean": ("name", result["cost_total"][:2].mean("lifetime").values)}
        findings |= {"best": "cheap", "at_edge": True}
        session.write(xr.Dataset(findings, {"name": ["é", "=b"]}, {"answer": np.int64(42)}))
    return path


@pytest.mark.filterwarnings("error")
def test_xarray_reads_the_findings_and_the_stages(study):
    root, stage = stored(study), stored(study, group="stages/first")
    assert set(root) == {"mean", "best", "at_edge"}
    assert (root["best"].item(), root["at_edge"].item(), root.answer) == ("cheap", True, 42)
    assert root["mean"].sel(name="=b") == stage["cost_total"][1].mean()
    assert stage["cost_total"].dims == ("point", "lifetime")
    assert stage.coords[PRICE].values[3] == pytest.approx(0.053)


def test_a_stage_is_traced_by_its_group(study):
    with pytest.raises(windkeep.InputError, match="name one of stages/first"):
        windkeep.trace(study)
    events = windkeep.trace(study, 11, point={"point": 39}, group="stages/first")
    total = stored(study, group="stages/first")["cost_total"][39, 11]
    assert float(events["cost"].sum()) == pytest.approx(float(total), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"study": {"size": 41}}, "study.size is 40 there and 41 here"),
        ({"seed": 9}, "seed is 0 there and 9 here"),
    ],
)
def test_another_study_is_refused(study, changes, named):
    _, session = session_of(study, **changes)
    with pytest.raises(windkeep.InputError, match=named), session:
        session.write(xr.Dataset())
    assert "mean" in stored(study)


def test_a_plain_run_does_not_write_into_a_study(study):
    with pytest.raises(windkeep.InputError, match="it holds a study"):
        windkeep.run(SMALL, output=study)
