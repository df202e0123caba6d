"""What is typed wins over a file, and a file wins over the case."""

import pytest
import yaml
from omegaconf import DictConfig

from marks import partly_slow
from windkeep import InputError, WindkeepWarning
from windkeep.config import load_config


@pytest.fixture
def write(tmp_path):
    def write(text, name="my.yaml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("printed", "typed"),
    partly_slow(
        [
            ("", "strategy=inspection forecast=rolling cluster=slurm"),
            ("", "case=reference_farm"),
            ("", "study=inspection_interval"),
            ("strategy=monitoring forecast=rolling", "strategy=corrective forecast=commit"),
            ("cluster=slurm study=inspection_interval", "cluster=local study=forecast_value"),
            ("case=converter", "case=blade"),
            ("case=far_offshore jack_up=batch", "case=far_offshore access=ctv jack_up=long_term"),
            ("case=far_offshore", "case=reference_farm"),
        ],
        quick=3,
    ),
)
def test_typed_options_replace_those_of_a_printed_config(write, printed, typed):
    file = write(load_config([*printed.split(), "seed=7"]).as_yaml())
    found, expected = (
        load_config(typed.split(), file=file).validated(),
        load_config([*typed.split(), "seed=7"]).validated(),
    )
    if "study" in printed:  # what that study set outside its own section is now the file's
        expected |= {"lifetimes": 32768, "strategy": found["strategy"]}
    assert found == expected


@pytest.mark.parametrize(
    "words",
    [
        "components.rotor=null ~vessels.helicopter strategy=inspection strategy.findings=job",
        "case=converter strategy=corrective components.converter.planned=null",
        "components.control.poisson.rate_per_year=2 cluster=slurm study=inspection_interval",
    ],
)
def test_a_printed_config_loads_as_what_was_printed(write, words):
    config = load_config(words.split())
    assert load_config(file=write(config.as_yaml())).validated() == config.validated()


@pytest.mark.parametrize(
    "text",
    [
        "strategy: {name: monitoring, policies: [monitoring], findings: job, interval_years: 2}",
        "strategy.policies: [monitoring]\nstrategy.interval_years: 2",
        "strategy: monitoring\nstrategy.interval_years: 2",
        "defaults: [strategy: monitoring]\nstrategy: {interval_years: 2}",
    ],
)
def test_a_swept_strategy_wins_however_the_file_states_its_own(write, text):
    config = load_config(file=write(text))
    assert config.scenario().strategy.policies == ("monitoring",)
    for name in ("corrective", "inspection"):
        expected = load_config([f"strategy={name}", "strategy.interval_years=2"]).scenario()
        assert config.scenario({"strategy": name}) == expected


def test_a_chosen_option_wins_over_a_case(write, tmp_path):
    case = "defaults: [danish_north_sea, _self_]\nforecast: {name: rolling, horizon_days: 3}\n"
    write(case + "site: {weather: a.csv}", "case/own.yaml")
    write("defaults: [default, _self_]\nweather: b.csv", "site/north.yaml")
    typed = load_config(["case=own", "forecast=commit", "site=north"], folders=[tmp_path])
    filed = load_config(file=write("case: own\nforecast: commit\nsite: north"))
    for own in (typed.scenario(), filed.scenario()):
        assert (own.forecast.name, own.forecast.horizon_days) == ("commit", 365)
        assert own.site.weather == "b.csv"


def test_a_typed_option_of_the_users_wins_over_the_file_and_yields_to_typed_keys(write):
    write("# @package _global_\nfarm: {turbines: 50, years: 5}", "experiment/big.yaml")
    file = write("farm.turbines: 3\nfarm: {years: 4, hub_height_m: 90}")
    farm = load_config(["farm.years=6", "+experiment=big"], file=file).scenario().farm
    assert (farm.turbines, farm.years, farm.hub_height_m) == (50, 6, 90)


def test_a_file_that_only_adjusts_an_option_or_a_case_still_does(write):
    text = "farm: {years: 2}\nlifetimes: 64\nforecast: {horizon_days: 7}\nstudy: {statistic: p90}\n"
    file = write(text + "cluster: {workers: 9, slurm: {queue: long}}")
    words = ["case=reference_farm", "forecast=rolling", "cluster=slurm", "study=fleet_size"]
    values = load_config(words, file=file).values()
    assert (values["farm"]["years"], values["forecast"]["horizon_days"]) == (2, 7)
    assert (values["cluster"]["workers"], values["cluster"]["slurm"]["queue"]) == (9, "long")
    assert (values["lifetimes"], values["study"]["statistic"]) == (64, "p90")
    assert load_config(["cluster=local"], file=file).options.cluster.slurm is None


def test_a_typed_study_replaces_the_files(write):
    file = write("study: {method: optimise, parameters: {farm.turbines: [2, 3]}}")
    expected = load_config(["study=inspection_interval"]).options.study
    assert load_config(["study=inspection_interval"], file=file).options.study == expected
    assert load_config(["study=null"], file=file).options.study is None


@pytest.mark.parametrize("filed", [True, False])
def test_keys_in_braces_keep_the_chosen_option(write, filed):
    words = ["strategy=inspection"] * (not filed) + ["strategy={interval_years:2}"]
    file = write("strategy: inspection") if filed else None
    strategy = load_config(words, file=file).scenario().strategy
    assert (strategy.policies, strategy.interval_years) == (("inspection",), 2)


def test_a_whole_file_whose_case_is_incomplete_refuses_another_case(write):
    write("farm: {turbines: 3}", "case/part.yaml")
    whole = yaml.safe_load(load_config().as_yaml()) | {"case": "part"}
    file = write(yaml.safe_dump(whole))
    assert load_config(["strategy=monitoring"], file=file).scenario().strategy.findings == "job"
    with pytest.raises(InputError, match="states the whole of part"):
        load_config(["case=blade"], file=file)


def test_a_shipped_option_says_when_it_undoes_a_value_in_the_file(write):
    file = write("case: far_offshore\naccess: sov\nvessels: {access: {count: 5}}")
    assert load_config(file=file).scenario().vessels["access"].count == 5
    with pytest.warns(WindkeepWarning, match="access=ctv sets vessels.access.count, and wins"):
        assert load_config(["access=ctv"], file=file).scenario().vessels["access"].count == 3


@pytest.mark.parametrize("plus", ["", "+"])
def test_the_plus_before_a_group_is_optional(write, tmp_path, plus):
    shipped = load_config(["case=far_offshore", f"{plus}access=ctv"]).scenario()
    assert shipped.vessels["access"].seats == 12
    write("# @package _global_\nvessels: {own: {day_rate: 3}}", "access/ctv.yaml")
    typed = load_config([f"{plus}access=ctv"], folders=[tmp_path])
    for config in (typed, load_config(file=write("defaults: [access: ctv]"))):
        assert list(config.scenario().vessels) == ["boat", "helicopter", "own"]


def test_a_file_takes_no_more_work_after_others_have_been_read(write, monkeypatch):
    copies, real = [], DictConfig.__deepcopy__
    monkeypatch.setattr(DictConfig, "__deepcopy__", lambda *x: copies.append(1) or real(*x))
    counts = []
    for seed in range(3):
        copies.clear()
        assert load_config(file=write(f"seed: {seed}")).scenario().seed == seed
        counts.append(len(copies))
    assert counts[1] == counts[2] > 0
