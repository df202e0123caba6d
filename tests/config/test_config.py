import re
from pathlib import Path

import hydra
import numpy as np
import pytest

from running import PRICE
from windkeep import InputError
from windkeep.config import load_config
from windkeep.config.trees import lookup

OWN = "# Høvsøre\nstrategy: inspection\nfarm:\n  turbines: 7\nsite:\n  weather: 'Høj.csv'\n"


def write(path, text, encoding="utf-8", newline="\n"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding=encoding, newline=newline)
    return path


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows_load(tmp_path, encoding):
    file = write(tmp_path / "mine.yaml", OWN, encoding, "\r\n")
    write(tmp_path / "extra" / "own.yaml", "# Mine\n# @package _global_\nseed: 4", encoding, "\r\n")
    expected = {"strategy": "inspection", "farm.turbines": 7, "site.weather": "Høj.csv", "seed": 4}
    assert load_config(["+extra=own"], file=file).scenario() == load_config(expected).scenario()


@pytest.mark.parametrize(
    "text",
    [
        "strategy: inspection\nstrategy.interval_years: 0.7",
        "defaults:\n  - strategy: inspection\nstrategy: {interval_years: 0.7}",
        "defaults: [config, override strategy: inspection, _self_]\n"
        "strategy: {interval_years: 0.7}",
    ],
)
def test_a_file_chooses_groups_with_or_without_a_defaults_list(tmp_path, text):
    write(tmp_path / "config.yaml", text)
    expected = load_config(["strategy=inspection", "strategy.interval_years=0.7"]).scenario()
    assert load_config(file="config", folders=[tmp_path]).scenario() == expected


def test_a_users_case_needs_no_header_and_takes_the_files_name(tmp_path):
    write(tmp_path / "case" / "own.yaml", "defaults: [danish_north_sea, _self_]\nseed: 4")
    scenario = load_config(["case=own"], folders=[tmp_path]).scenario()
    assert scenario == load_config(["seed=4"]).scenario().model_copy(update={"case": "own"})


def test_the_command_line_overrides_a_file_and_its_sweep(tmp_path):
    text = "lifetimes: 5\nhydra:\n  sweeper:\n    params:\n      seed: range(3)\n"
    file = write(tmp_path / "s.yaml", text + "      strategy: corrective,inspection\n")
    config = load_config(file=file, multirun=False)
    assert config.axes == {"seed": (0, 1, 2), "strategy": ("corrective", "inspection")}
    config = load_config(["seed=8", "lifetimes=1e3"], file=file)
    assert (list(config.axes), config.scenario().seed) == (["strategy"], 8)
    assert config.options.lifetimes == 1000


def test_interpolations_follow_a_swept_key(tmp_path):
    config = load_config(file=write(tmp_path / "i.yaml", "seed: ${farm.turbines}"))
    assert [config.scenario({"farm.turbines": n}).seed for n in (3, 5)] == [3, 5]


def test_hydras_sweep_functions():
    config = load_config(["forecast=glob(*,exclude=commit)", "seed=sort(choice(3,1))"])
    assert config.axes == {"forecast": ("perfect", "rolling"), "seed": (1, 3)}


def test_python_values_and_awkward_file_names():
    scenario = load_config(
        {"farm": {"turbines": np.int64(3)}, "site.weather": Path("a")}
    ).scenario()
    assert (scenario.farm.turbines, scenario.farm.years, scenario.site.weather) == (3, 20, "a")
    for name in ("Ærø (2).csv", r"C:\data\new.csv", "o'clock.csv"):
        assert load_config([f"site.weather={name}"]).scenario().site.weather == name
    assert load_config(["output=2026_01"]).options.output == "2026_01"


@pytest.mark.parametrize(
    ("word", "value"),
    [
        ("cluster.slurm.directives=[--qos=low,--nice=5]", ["--qos=low", "--nice=5"]),
        ("cluster.slurm.directives=--qos=low", ["--qos=low"]),
        ("cluster.slurm.directives=['--x=a,b']", ["--x=a,b"]),
        (
            "cluster.slurm.prologue=[export A=1, module load cuda]",
            ["export A=1", "module load cuda"],
        ),
        ("cluster.slurm.prologue=['a (b)','c']", ["a (b)", "c"]),
        ("site.columns.wind_speed=Wind speed (m/s)", "Wind speed (m/s)"),
        ("site.sheet=2020_01", "2020_01"),
    ],
)
def test_text_that_hydras_grammar_would_refuse_or_change(word, value):
    values = load_config(["cluster=slurm", "site.weather=a.xlsx", word]).validated()
    assert lookup(values, word.partition("=")[0]) == value


def test_it_works_inside_a_users_own_hydra_program():
    with hydra.initialize(version_base="1.3"):
        assert load_config(["seed=3"]).scenario().seed == 3
        assert hydra.compose(overrides=["+a=1"]) == {"a": 1}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("lifetime=5", "lifetime: unknown key; did you mean lifetimes?"),
        ("farm.turbine=5", "did you mean turbines?"),
        ("stratgy=inspection", "did you mean strategy?"),
        ("strategy=inspektion", "strategy: no option named inspektion; did you mean inspection?"),
        ("forecast=zzz", "choose from commit, perfect, rolling"),
        ("vessels.baot.max_wave_m=2", "did you mean vessels.boat.max_wave_m?"),
        ("cluster.worker=2", "did you mean workers?"),
        ("lifetimes=0", "lifetimes: should be greater than or equal to 1"),
        ("precision=5", "precision: should be less than 1"),
        ("seed.x=1", "seed has no keys below it"),
        ("seed=${nowhere}", "seed: Interpolation key 'nowhere' not found"),
        ("seed=[1", "not in Hydra's override syntax"),
        ("cluster.slurm.directives=[--x=a,b]", "directives=['--x=a,b']"),
        ("cluster.slurm.prologue=[a=[1]]", "prologue=['a (b)','c']"),
        ("lifetimes=1,2", "lifetimes: cannot be swept"),
        ("seed=range(3,1)", "seed: the sweep has no values"),
        (f"{PRICE}=interval(0,1)", "use range(start,stop,step)"),
        ("seed=range(1000000000000)", "limit of 1,000,000 points"),
        (f"seed=range(2000) {PRICE}=range(2000)", "limit of 1,000,000 points"),
    ],
)
def test_bad_settings_are_named(words, message):
    with pytest.raises(InputError, match=re.escape(message)):
        config = load_config(words.split())
        _ = config.options, config.scenario()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("farm:\n\tturbines: 3", "line 2: not valid YAML: indent with spaces"),
        ("seed: 1\nseed: 2", "line 2: not valid YAML: found duplicate key seed"),
        ('site:\n  weather: "C:\\new\\tide.csv"', "line 2: between double quotes"),
        ("# nothing", "has no keys"),
        ("strategy:", "strategy is empty"),
        ("strategy: INSPECTION", "did you mean inspection?"),
        ("seed:\xa01\nlifetimes: 2", "line 1 has a no-break space"),
        ("- seed", "should hold `key: value` lines"),
        ("case: danish_north_see", "did you mean danish_north_sea?"),
        ("defaults:\n  - strategy: inspektion", "did you mean inspection?"),
        ("frm: {turbines: 3}", "frm: unknown key; did you mean farm?"),
    ],
)
def test_bad_files_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_config(file=write(tmp_path / "bad.yaml", text)).scenario()


@pytest.mark.parametrize("more", [[], ["lifetimes=8", "output=three.zarr"]])
def test_a_sweep_of_options_alone_keeps_its_scenarios_once_its_run_is_known(more):
    config = load_config(["strategy=corrective,inspection", *more], multirun=True)
    assert config.options.lifetimes == (8 if more else 10_000)
    for name in ("corrective", "inspection"):
        assert config.scenario({"strategy": name}).strategy.name == name
