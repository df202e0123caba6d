"""The manual's commands, config files and references, checked as far as can be without simulating.

The two lessons are also run in full: see test_first_run.py and operations/test_command.py.
"""

import itertools
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import windkeep
from marks import partly_slow
from windkeep.cli import COMMANDS, main

ROOT = Path(__file__).parents[1]
PAGES = {
    page.name: page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
SETTING = re.compile(r"[+~]?[a-z_][\w.]*=")
# Flags whose values look like settings.
ASSIGNING = ("--column", "--alias", "--turbine")
# What the config files of a page take for granted.
AROUND = {
    "faults.md": [
        "farm.layout=[{id:S,kind:substation,type:substation,feeds:grid},"
        "{id:T,feeds:S,cable:array_cable,cable_km:1}]",
        "vessels.cable_layer.day_rate=1",
    ],
    "layout.md": ["farm.layout=layout.csv"],
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def commands(page):
    """The words after `windkeep`, of each line of shell."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    typed = [shlex.split(line, comments=True) for line in lines if line.startswith("windkeep ")]
    return [words[1:] for words in typed if "|" not in words]


def quoted_commands(page):
    """Those in running text and tables, unless they have a placeholder such as STORE."""
    quoted = re.findall(r"`windkeep ([^`]*=[^`]*)`", PAGES[page])
    return [shlex.split(text) for text in quoted if not re.search(r"\b[A-Z]{3,}\b(?!_)", text)]


def scenario_words(words):
    return [word for word in words if SETTING.match(word) or word == "-m"]


def is_study(words):
    return any(word.startswith("study=") for word in words)


def config_files(page):
    return [text for text in blocks(page, "yaml") if not text.startswith("distributed:")]


def pages_with(find):
    return [page for page in PAGES if find(page)]


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    """The reader's own files, under the names that the manual gives them."""
    folder, examples = tmp_path_factory.mktemp("manual"), ROOT / "examples"
    project = shutil.copytree(examples / "wombat_project", folder / "my_farm")
    weather = project / "weather" / "site.csv"
    subprocess.run([sys.executable, examples / "made_up_weather.py", weather], check=True)
    hours = pd.read_csv(weather, nrows=2 * 8784).assign(wind_direction=270)
    for name in ("site.csv", "my_site.csv"):
        hours.to_csv(folder / name, index=False)
    hours[["datetime"]].assign(**{"Price (EUR/MWh)": 80}).to_csv(folder / "prices.csv", index=False)
    for name in ("turbine.csv", "iea_15mw.csv", "new.csv"):
        shutil.copy(examples / "own_site" / "power_curve.csv", folder / name)
    sheets = shutil.copytree(
        ROOT / "tests/config/far_offshore", folder / "tests/config/far_offshore"
    )
    shutil.copy(sheets / "failures.xlsx", folder)
    wakes = [f"{direction},{speed},0.9\n" for direction in (0, 180) for speed in (3, 25)]
    written = {
        "layout.csv": "id,feeds\nT1,grid\nT2,T1\n",
        "wakes.csv": "wind_direction,wind_speed,efficiency\n" + "".join(wakes),
        "farm.yaml": "farm.turbines: 10\n",
        "wear.yaml": "farm.turbines: 10\n",
    }
    for text in (text for page in PAGES for text in config_files(page)):
        if named := re.match(r"# (\S+\.yaml)\n", text):
            written[named[1]] = text
    for name, text in written.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.fixture
def typed(stand_ins, tmp_path, monkeypatch, capsys):
    """Run a command among the stand-ins, and give what it complains of."""
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "work"))

    def run(*words, status=0):
        returned, complaints = main(words), capsys.readouterr().err
        assert returned == status, f"windkeep {shlex.join(words)}\n{complaints}"
        return complaints

    return run


def check_up_to_its_input(typed, words):
    """Its flags are read before any file is, and its settings are checked as a run's."""
    settings = [
        word
        for before, word in itertools.pairwise(words)
        if SETTING.match(word) and before not in ASSIGNING
    ]
    if settings:
        typed("--cfg", *settings)
    named = [re.sub(r".*\.(zarr|csv|zip|yaml)$", r"absent-\g<0>", word) for word in words]
    if named == words or words[1] == "export":  # it reads nothing but a config
        place = 2 if words[0] == "records" else 1
        named.insert(place + (words[1] == "export"), "absent-config.yaml")
    complaint = typed(*named, status=2)
    assert "absent-" in complaint and "arguments" not in complaint, complaint


LONG_TO_PLAN = ("cases.md", "configuration.md", "fleet.md", "risk-based.md", "weather.md")
QUICK_TO_PLAN = [page for page in pages_with(commands) if page not in LONG_TO_PLAN]


@pytest.mark.parametrize("page", partly_slow(pages_with(commands), quick=QUICK_TO_PLAN))
def test_a_pages_commands_are_accepted(typed, page):
    for words in commands(page):
        if words[0] in ("weather", "import") or words[:2] == ["records", "example"]:
            typed(*words, *["--overwrite"] * (words[0] == "import"))
        elif words[0] in COMMANDS:
            check_up_to_its_input(typed, words)
        elif is_study(words) or "://" in "".join(words):  # a plan might look at a remote store
            typed("--cfg", *scenario_words(words))
        else:
            typed(*words, *["--plan"] * {"--cfg", "--help", "--plan"}.isdisjoint(words))


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with(lambda page: any(map(is_study, commands(page)))))
def test_a_pages_studies_can_be_planned(typed, page):
    for words in filter(is_study, commands(page)):
        typed(*words, *["--plan"] * {"--cfg", "--plan"}.isdisjoint(words))


@pytest.mark.parametrize("page", pages_with(quoted_commands))
def test_the_keys_of_a_pages_quoted_commands_are_accepted(typed, page):
    for words in quoted_commands(page):
        typed("--cfg", *scenario_words(words))


@pytest.mark.parametrize("page", pages_with(config_files))
def test_a_pages_config_files_are_valid(typed, page):
    for text in config_files(page):
        if not text.startswith("# mine/"):  # an option, which its page's command reads
            Path("shown.yaml").write_text(text, encoding="utf-8")
            layout = blocks("layout.md", "text")[0]
            Path("layout.csv").write_text(layout, encoding="utf-8")
            typed("shown.yaml", *AROUND.get(page, ()), "--cfg")


def test_a_stale_key_or_flag_would_be_found(typed):
    for words in (["report", "a.zarr", "--excel", "a.xlsx"], ["trace", "farm.turbins=1"]):
        with pytest.raises(AssertionError):
            check_up_to_its_input(typed, words)


def test_the_functions_and_benchmarks_that_are_named_exist():
    text = "".join(PAGES.values())
    assert [x for x in re.findall(r"windkeep\.(\w+)[(`]", text) if not hasattr(windkeep, x)] == []
    modules = set(re.findall(r"-m (benchmarks(?:\.[a-z_]+)+)", text))
    assert [x for x in modules if not (ROOT / f"{x.replace('.', '/')}.py").exists()] == []


def test_the_files_that_are_named_exist():
    """Sphinx checks the links between pages, but not the README's, nor those in the source."""
    folders = ("src", "kernels", "conf", "benchmarks", "examples")
    files = [
        x for name in folders for x in (ROOT / name).rglob("*") if x.suffix in (".py", ".yaml")
    ]
    texts = [x.read_text(encoding="utf-8") for x in (*files, ROOT / "CONTRIBUTING.md")]
    named = set(re.findall(r"docs/[\w-]+\.\w+", "".join([*texts, PAGES["README.md"]])))
    named |= set(re.findall(r"`((?:tests|benchmarks)/[\w./]*)`", "".join(PAGES.values())))
    assert [name for name in named if not (ROOT / name).exists()] == []
