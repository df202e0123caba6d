"""A project, simulated."""

import pytest

import windkeep
from windkeep.cli import main
from wombat_projects import CTV, MAIN, Copy

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::windkeep.WindkeepWarning")]


def test_a_project_through_every_command(tmp_path, monkeypatch, capsys):
    project = Copy(tmp_path, "ctv-only").set(MAIN, {"end_year": 1976})
    project.set(CTV, {"crew.n_hourly_rate": 0})
    before, store = project.contents(), str(tmp_path / "boats.zarr")
    monkeypatch.chdir(tmp_path)
    words = [f"wombat={project.main}", "lifetimes=16", "cluster.workers=0", "-q"]
    assert main([*words, "-m", "vessels.ctv.max_wave_m=1.5,3", f"output={store}"]) == 0

    result = windkeep.open_results(store).load()
    paid, inflated_years = (
        result.opex_by_category.mean(["lifetime", "vessels.ctv.max_wave_m"]),
        2.02,
    )
    assert float(paid.sel(category="labour")) == pytest.approx(2 * 500 * 365 * inflated_years)
    standing = 17.5 * 64_000 + 2 * 3000 * 365
    assert float(paid.sel(category="fixed")) == pytest.approx(standing * inflated_years, rel=1e-5)
    assert (result.planned_jobs == 16).all()
    rough, any_sea = result.availability_time.mean("lifetime").values
    assert rough < any_sea

    point = {"vessels.ctv.max_wave_m": 1.5}
    events = windkeep.trace(store, 3, point=point)
    total = result.cost_total.sel(point).isel(lifetime=3)
    assert float(events.cost.sum()) == pytest.approx(float(total), rel=1e-4)
    assert main(["summary", store]) == 0
    assert "vessels.ctv.max_wave_m" in capsys.readouterr().out
    assert "ctv" in windkeep.write_report(store, replay=False).read_text(encoding="utf-8")

    study = {"method": "optimise", "parameters": {"vessels.ctv.max_wave_m": {"values": [1, 3]}}}
    best = windkeep.run(
        {"wombat": project.main, "study": study, "cluster.workers": 0}, lifetimes=16
    )
    assert float(best.optimum.item()) == 3
    assert project.contents() == before
