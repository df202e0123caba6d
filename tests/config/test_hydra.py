"""Whatever a user of Hydra types works as it does there, or is refused with windkeep's way."""

import re
from datetime import datetime
from pathlib import Path

import pytest

from windkeep import InputError
from windkeep.config import load_config


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def refused(message):
    return pytest.raises(InputError, match=re.escape(message))


@pytest.mark.parametrize(
    ("few", "many", "message"),
    [
        ("lifetimes: 16", "lifetimes: 4096", "lifetimes: is 16 at the first point and 4096 at exp"),
        (
            "seed: 1",
            "cluster: {workers: 3}",
            "cluster.workers: is not set at the first point and 3",
        ),
        ("seed: 1", "hydra: {sweeper: {params: {seed: '1,2'}}}", "hydra.sweeper.params.seed: is"),
        ("seed: 1", "hydra: {sweep: {dir: b}}", "hydra.sweep.dir: is not set"),
        ("seed: 1", "hydra: {job: {chdir: true}}", "hydra.job.chdir: windkeep stays"),
    ],
)
def test_the_points_of_a_sweep_must_agree_on_the_keys_of_the_run(few, many, message):
    write("experiment/few.yaml", f"# @package _global_\n{few}")
    write("experiment/many.yaml", f"# @package _global_\n{many}")
    config = load_config(["+experiment=few,many"], folders=["."])
    with refused(message):
        _ = config.options
    if "lifetimes" in few:
        assert config.updated({"lifetimes": 8}).options.lifetimes == 8


def test_a_key_of_the_run_cannot_follow_a_swept_key():
    with refused("output: is 1.zarr at the first point and 2.zarr at seed=2"):
        _ = load_config(["seed=1,2", "output=${seed}.zarr"]).options
    assert load_config(["seed=1,2", "output=${case}"]).options.output == "danish_north_sea"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hydra/sweeper=optuna hydra.sweeper.n_trials=5", "hydra/sweeper: -m runs every comb"),
        ("hydra.sweeper.n_trials=5", "study.method=optimise"),
        ("hydra/launcher=submitit_local", "hydra/launcher: windkeep runs on Dask"),
        ("+hydra.launcher.gpus_per_node=4", "cluster.slurm.gpu=true"),
        ("hydra.job.chdir=true", "place the store with output or hydra.run.dir"),
        ("+hydra.job.env_set.X=1", "hydra.job.env_set.X: set the variable in your shell"),
        ("hydra.job.env_copy=[X]", "hydra.job.env_copy: set the variable"),
        ("hydra.sweep.subdir=a", "share one store"),
        ("hydra.verbose=true", "keeps no log"),
        ("hydra/job_logging=colorlog", "keeps no log"),
        ("hydra.output_subdir=a", "the store holds the config"),
        ("+hydra.callbacks.a._target_=b", "hydra.callbacks.a._target_: has no effect"),
        ("hydra.run.dri=a", "did you mean hydra.run.dir?"),
        ("hydra.mode=multi", "should be RUN or MULTIRUN"),
        ("hydra.run.dir=a,b", "hydra.run.dir: cannot be swept"),
        ("hydra.run.dir=a seed=1,2", "hydra.run.dir: does not apply to a sweep"),
        ("hydra.sweep.dir=a", "hydra.sweep.dir: does not apply to a run without -m"),
        ("hydra.run.dir=a output=b.zarr", "set output=a/b.zarr"),
        ("hydra.run.dir=s3://a/b", "give a store's URL as output"),
        ("hydra.searchpath=[file://absent]", "file://absent is no folder"),
        ("hydra.searchpath=[pkg://absent]", "there is no package 'absent'"),
        ("~farm.turbines=3", "farm.turbines: is 10, not 3"),
        ("site.weather=???", "site.weather: is ???, so it needs a value"),
        ("+n=3", "n: unknown key, and no ${n} refers to it"),
        ("output=${hydra:job.num}", "hydra.job.num"),
    ],
)
def test_what_would_have_no_effect_is_refused(words, message):
    with refused(message):
        load_config(words.split()).validated()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("defaults: [override hydra/sweeper: optuna]", "hydra/sweeper: -m runs every"),
        ("hydra: {launcher: {gpus_per_node: 4}}", "hydra.launcher.gpus_per_node: windkeep runs"),
        ("hydra.job.chdir: true", "hydra.job.chdir: windkeep stays"),
        ("hydra: {job: {env_set: {X: '1'}}}", "hydra.job.env_set.X: set the variable"),
    ],
)
def test_and_so_it_is_in_a_file(text, message):
    with refused(message):
        load_config(file=write("my.yaml", text))


def test_asking_for_what_windkeep_does_anyway_is_accepted():
    words = "hydra.job.chdir=False hydra.output_subdir=null hydra/job_logging=disabled"
    assert load_config(words.split()).validated() == load_config().validated()


@pytest.mark.parametrize("values", ["range(8)", "0,1,2,3,4,5,6,7", "choice(0,1,2,3,4,5,6,7)"])
def test_a_shuffled_sweep_has_one_order(values):
    assert load_config([f"seed=shuffle({values})"]).axes == {"seed": tuple(range(8))}


def test_a_sweep_can_be_declared_on_the_command_line_too():
    config = load_config(["+hydra.sweeper.params={seed:'1,2'}"], multirun=False)
    assert config.axes == {"seed": (1, 2)}


@pytest.mark.parametrize(
    ("words", "output", "folder"),
    [
        ("", None, "runs/danish_north_sea"),
        ("seed=1,2", None, "sweeps/windkeep/seed=1,2"),
        ("output=a.zarr", "a.zarr", None),
        ("hydra.run.dir=2026_01", None, "2026_01"),
        ("hydra.run.dir=a/b.zarr", "a/b.zarr", None),
        ("hydra.run.dir=a output=${hydra:runtime.output_dir}/b", "a/b", None),
    ],
)
def test_hydras_folders_place_the_store(words, output, folder):
    text = (
        "hydra:\n  run:\n    dir: runs/${hydra:runtime.choices.case}\n"
        "  sweep:\n    dir: sweeps/${hydra.job.name}/${hydra.job.override_dirname}"
    )
    config = load_config(words.split(), file=write("my.yaml", text))
    assert (config.options.output, config.folder) == (output, folder and Path(folder))


def test_a_typed_folder_wins_over_a_files_output():
    config = load_config(["hydra.run.dir=a"], file=write("my.yaml", "output: b.zarr"))
    assert (config.options.output, config.folder) == (None, Path("a"))


def test_now_is_one_moment_for_the_whole_run():
    stamp, start = "${now:%Y%m%d%H%M%S%f}", datetime.now()
    config = load_config([f"output=r{stamp}", f"site.weather=r{stamp}", "seed=1,2"])
    assert config.options.output == config.scenario({"seed": 2}).site.weather
    assert start <= datetime.strptime(config.options.output, "r%Y%m%d%H%M%S%f") <= datetime.now()
    assert load_config([f"output=r{stamp}"]).options.output != config.options.output


def test_helper_keys_can_be_referred_to_overridden_and_swept():
    text = "n: 4\npaths: {data: /d, file: '${.data}/w.csv'}\nfarm:\n  turbines: ${n}\n"
    file = write("my.yaml", text + "site.weather: ${paths.file}")
    config = load_config(["n=5,6", "paths.data=/e"], file=file)
    assert [config.scenario({"n": n}).farm.turbines for n in config.axes["n"]] == [5, 6]
    assert config.scenario().site.weather == "/e/w.csv"
    assert load_config(["farm.turbines=2"], file=file).scenario().farm.turbines == 2
    assert load_config(["+k=3", "seed=${k}"]).scenario().seed == 3
    with refused("paths.dta: unknown key; did you mean paths.data?"):
        load_config(["paths.dta=/e"], file=file).scenario()


@pytest.mark.parametrize("entry", ["file://lib/shared_conf", "pkg://shared_conf", "${root}"])
def test_the_search_path_adds_options(entry, monkeypatch):
    write("lib/shared_conf/case/own.yaml", "defaults: [danish_north_sea, _self_]\nseed: 4")
    monkeypatch.syspath_prepend("lib")
    helper = "root: lib/shared_conf\n" * ("root" in entry)
    file = write("conf/my.yaml", f"{helper}case: own\nhydra:\n  searchpath: ['{entry}']")
    assert load_config(file=file).scenario().seed == 4
    if not helper:
        config = load_config(["case=glob(o*)", f"hydra.searchpath=[{entry}]"])
        assert (config.axes, config.scenario().seed) == ({"case": ("own",)}, 4)


@pytest.mark.parametrize(
    "line",
    [
        "a{0}: &a{0} [" + ", ".join(["*a{1}"] * 9) + "]",
        "a{0}: &a{0} {{<<: [" + ", ".join(["*a{1}"] * 9) + "]}}",
        "a{0}: [" + ", ".join(["'${{a{1}}}'"] * 9) + "]",
        "a{0}: " + "${{.a{1}}}" * 9,
    ],
)
def test_a_few_lines_cannot_stand_for_millions_of_values(line):
    lines = ["a0: &a0 {x: 1}", *(line.format(n, n - 1) for n in range(1, 9)), "seed: ${a8}"]
    with refused("more than the limit of 50,000"):
        load_config(file=write("my.yaml", "\n".join(lines))).scenario()


def test_ordinary_aliases_work_and_circular_ones_are_named():
    text = "vessels:\n  a: &usual {day_rate: 7}\n  b: {<<: *usual, max_wave_m: 2}"
    assert load_config(file=write("my.yaml", text)).scenario().vessels["b"].day_rate == 7
    with refused("line 1: *a lies inside itself"):
        load_config(file=write("my.yaml", "farm: &a {years: *a}"))
