import io
import re
import subprocess
import sys

import pandas as pd
import pytest
import yaml

import windkeep
from running import PRICE, SMALL, SMALL_WORDS, stored
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.io.spreadsheet import csv_text


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    def run(*words):
        assert main(words) == 0, capsys.readouterr().err
        return capsys.readouterr()

    return run


def numbers(line):
    return [float(text.replace(",", "")) for text in re.findall(r"(?<= )\d[\d,.]*", line)]


def test_a_run_prints_its_summary_and_the_same_command_resumes(tmp_path, command):
    out, err = command(*SMALL_WORDS, "lifetimes=200")
    (store,) = (tmp_path / "results").iterdir()
    assert [path.name for path in tmp_path.iterdir()] == ["results"]
    assert out.endswith(f"Simulated 200 new lifetimes. Results: results/{store.name}\n")
    assert "100%" in err
    assert "synthetic" in out

    result = stored(store).astype(float)
    cost = result["cost_total"].to_series()
    half = 1.972 * cost.std(ddof=1) / 200**0.5
    expected = [cost.mean(), cost.mean() - half, cost.mean() + half]
    expected += list(cost.quantile([0.1, 0.5, 0.9]))
    assert numbers(re.search("cost_total.*", out)[0]) == pytest.approx(expected, rel=1e-4)
    per_kwh = cost.mean() / result["energy_discounted_mwh"].values.mean() / 1000
    assert numbers(re.search("Cost per kWh.*", out)[0])[0] == pytest.approx(per_kwh, rel=1e-3)
    assert command("summary", str(store)).out in out

    assert "Simulated 50 new" in command(*SMALL_WORDS, "lifetimes=250").out
    command(*SMALL_WORDS, "lifetimes=5", "seed=1")
    assert len(list((tmp_path / "results").iterdir())) == 2


def test_a_sweep_is_ranked_with_paired_intervals(command):
    out = command("-m", *SMALL_WORDS, f"{PRICE}=0.2,0.05", "lifetimes=300", "output=s").out
    first, second = (re.search(f"^{rank}   .*", out, re.MULTILINE)[0] for rank in (1, 2))
    assert (first.split()[1], first.split()[-1]) == ("0.05", "best")
    dear, cheap = stored("s")["cost_total"].values.astype(float)
    gap, half = (dear - cheap).mean(), 1.968 * (dear - cheap).std(ddof=1) / 300**0.5
    assert numbers(second)[-3:] == pytest.approx([gap, gap - half, gap + half], rel=1e-4)


def test_a_trace_sums_to_the_stored_lifetime(tmp_path, command):
    result = windkeep.run(SMALL, sweep={PRICE: [0.05, 0.1]}, lifetimes=20, output="s")
    lifetime = result.sel({PRICE: 0.1, "lifetime": 17})
    choice = [f"{PRICE}=0.10", "--lifetime", "17"]
    text = command("trace", "s", *choice, "--csv").out
    events = pd.read_csv(io.StringIO(text))
    assert events["cost"].sum() == pytest.approx(float(lifetime["cost_total"]), rel=1e-4)
    downtime = events.filter(like="downtime_hours.").to_numpy().sum()
    assert downtime == pytest.approx(float(lifetime["downtime_hours"]), rel=1e-4)
    assert command("trace", *SMALL_WORDS, *choice, "--csv").out == text
    assert f"Lifetime 17: {len(events)} events" in command("trace", "s", *choice).out

    command("trace", "s", *choice, "--csv", "t.csv")
    assert main(["trace", "s", f"{PRICE}=0.05", "--csv", "t.csv"]) == 2
    assert (tmp_path / "t.csv").read_text(encoding="utf-8-sig") == text
    for point, index, message in [
        ({}, 0, "choose one of 0.05, 0.1"),
        ({PRICE: 0.3}, 0, "the store has no 0.3"),
        ({"seed": 1}, 0, "seed: not a dimension"),
        ({PRICE: 0.1}, 20, "has 0 to 19"),
    ]:
        with pytest.raises(windkeep.InputError, match=message):
            windkeep.trace("s", index, point=point)


def test_names_stay_text_in_a_spreadsheet():
    table = pd.DataFrame({"=name": ["=1+1", " @x", "-2", "boat"], "cost": [-1.5, 0, 1, 2]})
    assert csv_text(table) == "'=name,cost\n'=1+1,-1.5\n' @x,0.0\n'-2,1.0\nboat,2.0\n"


def test_the_printed_config_is_a_config_file(tmp_path, command):
    text = command("--cfg", "job", "strategy=inspection", "farm.turbines=4").out
    assert yaml.safe_load(text)["farm"]["turbines"] == 4
    (tmp_path / "again.yaml").write_text(text, encoding="utf-8")
    expected = load_config(["strategy=inspection", "farm.turbines=4"]).scenario()
    assert load_config(file="again.yaml").scenario() == expected
    assert yaml.safe_load(command("--cfg=job", "-p", "farm.years", "again.yaml").out) == 20


def test_a_sweep_over_a_printed_config_runs_each_strategy(tmp_path, command):
    (tmp_path / "my.yaml").write_text(command("--cfg", *SMALL_WORDS).out, encoding="utf-8")
    command("-m", "my.yaml", "strategy=corrective,inspection", "lifetimes=20", "output=s")
    plain = windkeep.run(SMALL, sweep={"strategy": ["corrective", "inspection"]}, lifetimes=20)
    assert (stored("s")["cost_total"] == plain["cost_total"]).all()
    assert (plain["cost_total"][0] != plain["cost_total"][1]).all()


def test_hydras_folder_holds_the_store_and_a_shuffled_sweep_resumes(tmp_path, command):
    words = ["-m", *SMALL_WORDS, "seed=shuffle(range(6))", "lifetimes=5", "hydra.sweep.dir=runs"]
    assert "Simulated 30 new" in command(*words).out
    assert "Simulated 0 new" in command(*words).out
    assert [path.parent.name for path in tmp_path.glob("*/*")] == ["runs"]
    windkeep.run(SMALL | {"hydra.run.dir": "mine"}, lifetimes=5)
    assert stored(*tmp_path.glob("mine/*.zarr")).sizes["lifetime"] == 5


def test_a_config_path_holds_the_config_file(tmp_path, command, capsys):
    (tmp_path / "conf").mkdir()
    assert main(["--config-path", "conf", "--cfg"]) == 2
    assert "conf has no config.yaml" in capsys.readouterr().err
    (tmp_path / "conf" / "config.yaml").write_text("seed: 5", encoding="utf-8")
    (tmp_path / "conf" / "other.yaml").write_text("seed: 6", encoding="utf-8")
    for words, seed in [("-cp conf", 5), ("-cp conf -cn other", 6), ("-cd conf", 0)]:
        assert command(*words.split(), "--cfg", "-p", "seed").out == f"{seed}\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("farm.turbines=-1", "farm.turbines"),
        ("site.weather=absent.csv", "absent.csv"),
        ("seed=1,2", "add -m"),
        ("-m seed=1,1", "seed: the sweep has 1 twice"),
        ("reprot s", "did you mean report?"),
        ("absent.yaml", "absent.yaml: no such config file"),
        ("--config-dir absent", "absent: no such config folder"),
        ("--nonsense", "unrecognized arguments"),
        ("--cfg hydra", "just the job's config"),
        ("--info defaults", "--cfg prints the composed config"),
        ("--resolve", "add --cfg"),
        ("--cfg -p frm", "did you mean farm?"),
        ("-sc install=csh", "bash, zsh or fish"),
        ("trace --group final", "name the store first"),
        ("trace . my.yaml", "the config that it holds"),
        ("trace . seed=1 seed=2", "seed: give one value"),
        ("summary absent", "absent does not exist"),
        ("trace .", ". is not a windkeep store"),
        ("output=nonsense://a/b", "nonsense"),
    ],
)
def test_bad_input_is_one_line_and_leaves_nothing(tmp_path, capsys, words, message):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert not list(tmp_path.iterdir())


def test_a_sea_that_is_never_workable_ends_with_a_warning(command):
    limits = ["vessels.boat.max_wave_m=0.001", "vessels.helicopter.max_wind_ms=0.001"]
    assert "windkeep: warning: " in command(*SMALL_WORDS, *limits, "lifetimes=20").err


@pytest.mark.parametrize("word", ["--help", "farm.turbine=3"])
def test_help_and_a_config_error_import_nothing_heavy(word):
    command = [sys.executable, "-X", "importtime", "-m", "windkeep", word]
    imports = subprocess.run(command, capture_output=True, encoding="utf-8").stderr
    imported = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "windkeep.cli" in imported
    assert not imported & {"numpy", "pandas", "jax", "xarray", "dask", "zarr"}


def test_every_public_name_resolves():
    assert all(getattr(windkeep, name).__name__ == name for name in windkeep.__all__)
    assert not hasattr(windkeep, "nonsense")
