"""`wombat=CONFIG`, `windkeep import`, and the same in Python."""

import pytest

import windkeep
from marks import partly_slow
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.errors import InputError, WindkeepWarning
from wombat_projects import CTV, LAYOUT, MAIN, NAMES, Copy

pytestmark = pytest.mark.filterwarnings("ignore::windkeep.errors.WindkeepWarning")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


@pytest.fixture
def boats(tmp_path):
    return Copy(tmp_path, "ctv-only")


@pytest.mark.parametrize("name", partly_slow(NAMES, quick=2))
def test_the_written_config_is_the_project(tmp_path, capsys, name):
    project = Copy(tmp_path, name)
    before = project.contents()
    assert main(["import", str(project.folder)]) == 0
    assert project.notes() in capsys.readouterr().out
    assert load_config(file=f"{name.replace('-', '_')}.yaml").scenario() == project.scenario()
    assert project.contents() == before


def test_python_imports_and_warns(boats):
    with pytest.warns(WindkeepWarning) as caught:
        file = windkeep.import_wombat(boats.folder, "base", output="out/farm.yaml")
    assert any("brokers_fee" in str(warning.message) for warning in caught)
    assert sorted(path.name for path in file.parent.iterdir()) == ["farm-layout.csv", "farm.yaml"]
    with pytest.raises(InputError, match=r"farm\.yaml exists"):
        windkeep.import_wombat(boats.main, output=file)
    assert windkeep.import_wombat(boats.main, output=file, overwrite=True) == file
    with pytest.raises(InputError, match="lies in the project's folder"):
        windkeep.import_wombat(boats.folder, output=boats.folder / "results" / "farm.yaml")


def test_one_of_several_configs_is_asked_for(boats, capsys):
    boats.copy(MAIN, "project/config/short.yml").set("project/config/short.yml", {"end_year": 1976})
    boats.write("project/config/orbit.yaml", "turbine: !unknown 12MW")
    assert main(["import", str(boats.folder)]) == 2
    assert "has 2 main configs; name one of base.yaml, short.yml" in capsys.readouterr().err
    assert main(["import", str(boats.folder), "fixed_costs.yaml"]) == 2
    assert "is no main config" in capsys.readouterr().err
    assert main(["import", str(boats.folder), "short", "-o", "short.yaml"]) == 0
    assert load_config(file="short.yaml").scenario().farm.years == 2


@pytest.mark.parametrize("inside", ["", "project", "project/config"])
def test_a_project_is_found_from_inside(boats, monkeypatch, inside):
    expected = boats.scenario()
    monkeypatch.chdir(boats.folder / inside)
    assert load_config([f"wombat={MAIN.removeprefix(inside).lstrip('/')}"]).scenario() == expected


def test_keys_options_and_files_change_a_project(boats, tmp_path):
    s = boats.scenario({"vessels.ctv.count": 5, "strategy": "age_replacement", "farm.years": 20})
    assert (s.vessels["ctv"].count, s.strategy.name, s.farm.years) == (5, "age_replacement", 20)
    file = tmp_path / "mine.yaml"
    file.write_text(f"wombat: {boats.main}\nvessels: {{ctv: {{count: 4}}}}", encoding="utf-8")
    assert load_config(file=file).scenario() == boats.scenario({"vessels.ctv.count": 4})
    with pytest.raises(InputError, match="a case of its own"):
        boats.scenario({"case": "reference_farm"})


def test_a_printed_config_needs_no_project(boats, tmp_path, capsys):
    assert main([f"wombat={boats.main}", "--cfg"]) == 0
    printed = capsys.readouterr()
    assert "warning: brokers_fee in" in printed.err
    (tmp_path / "printed.yaml").write_text(printed.out, encoding="utf-8")
    assert load_config(file=tmp_path / "printed.yaml").scenario() == boats.scenario()


def test_projects_can_be_swept(boats, tmp_path):
    other = Copy(tmp_path, "heavy-lift")
    config = load_config([f"wombat={boats.main},{other.main}"], multirun=True)
    assert [config.scenario({"wombat": x}).farm.turbines for x in config.axes["wombat"]] == [8, 12]


def test_a_project_is_read_afresh_by_each_call(boats):
    assert boats.scenario().vessels["ctv"].max_wave_m == 1.5
    assert boats.set(CTV, {"max_waveheight_repair": 2}).scenario().vessels["ctv"].max_wave_m == 2


def test_a_projects_text_stays_text(boats):
    boats.replace(LAYOUT, "T03,OSS", "${oc.env:HOME},OSS").replace(LAYOUT, "T13,OSS", "=1+1,OSS")
    boats.set(MAIN, {"name": "../Nørdsee: ${x}", "odd\nseed: 5": 1})
    assert boats.scenario().farm.layout[4].id == "${oc.env:HOME}"
    file = windkeep.import_wombat(boats.folder)
    assert str(file) == "n_rdsee_x.yaml"
    imported = load_config(file=file).scenario()
    assert (imported.seed, imported.farm.layout[4].id) == (0, "${oc.env:HOME}")
    assert "\n'=1+1," in file.with_name("n_rdsee_x-layout.csv").read_text(encoding="utf-8")
