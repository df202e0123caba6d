"""Files that stand for keys: a table of components, and a power curve."""

from pathlib import Path

import pytest

from windkeep import InputError, WindkeepWarning
from windkeep.config import load_config
from windkeep.execution.points import Points

TABLE = "component_table=parts.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("parts.csv", "name,rate,mean days,parts cost\ncontrol,1,2,300\npump,4,5,600")
    write("curve.csv", "wind,power\n3,0\n12,5000\n25,5000")


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def costs(config, *names):
    components = config.scenario().components
    return [components[name].parts_cost if name in components else None for name in names]


def test_a_sweep_varies_one_cell_and_reads_each_file_once():
    words = ["components.pump.parts_cost=1,2", "farm.power_curve.power_kw.1=4000,4500"]
    config = load_config([*words, TABLE, "farm.power_curve=curve.csv"])
    config.scenario()
    Path("parts.csv").unlink()
    Path("curve.csv").unlink()
    found = [
        (s.components["pump"].parts_cost, s.farm.power_curve.power_kw)
        for s in Points.grid(config, config.axes)
    ]
    assert found == [(cost, (0, kw, 5000)) for cost in (1, 2) for kw in (4000, 4500)]


def test_a_sweep_over_tables_and_a_table_that_has_changed():
    write("dear.csv", "name,parts cost\ncontrol,900")
    config = load_config([f"{TABLE},dear.csv,null"])
    points = Points.grid(config, config.axes)
    assert [s.components["control"].parts_cost for s in points] == [300, 900, 4400]
    write("parts.csv", "name,parts cost\ncontrol,1")
    assert costs(load_config([TABLE]), "control") == [1]


@pytest.mark.parametrize(
    "cell", ["components: {pump: {parts_cost: 7}}", "components.pump.parts_cost: 7"]
)
def test_a_file_changes_a_cell_of_its_table_and_a_typed_table_wins_over_it(cell):
    file = write("my.yaml", f"component_table: parts.csv\n{cell}")
    assert costs(load_config(file=file), "pump", "control") == [7, 300]
    assert costs(load_config([TABLE], file=file), "pump", "control") == [600, 300]


def test_a_table_changes_the_components_of_the_printed_config_that_names_it():
    text = load_config(["components.control.parts_cost=5"]).as_yaml()
    file = write("my.yaml", text.replace("component_table: null", "component_table: parts.csv"))
    assert costs(load_config(file=file), "control", "yaw") == [300, 8380]


def test_removing_components_beside_a_table():
    assert costs(load_config([TABLE, "components.control=null"]), "control", "pump") == [None, 600]
    assert costs(load_config(["~components.pump", TABLE]), "control", "pump") == [300, None]
    alone = load_config([TABLE, "components=null", "paris.total_rate_per_year=null"])
    assert list(alone.scenario().components) == ["control", "pump"]
    with pytest.warns(WindkeepWarning, match="control is removed, and then parts.csv adds it"):
        afresh = load_config(["components.control=null", TABLE]).scenario()
    assert afresh.components["control"].poisson.software_share == 0


def test_interpolations_name_a_table_and_reach_its_cells_but_never_come_from_it():
    words = ["+stem=parts", "component_table=${stem}.csv", "seed=${components.pump.parts_cost}"]
    assert load_config(words).scenario().seed == 600
    write("parts.csv", "name,vessels\ncontrol,${strategy.vessel}")
    with pytest.raises(InputError, match=r"no vessel '\$\{strategy.vessel\}'"):
        load_config([TABLE]).scenario()


@pytest.mark.parametrize("key", ["component_table", "farm.power_curve"])
def test_a_missing_file_is_blamed_on_its_key(key):
    with pytest.raises(InputError, match=f"^{key}: absent.csv"):
        load_config([f"{key}=absent.csv"]).scenario()
