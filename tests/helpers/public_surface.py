"""Everything that a user's program can rely on, one name a line.

python tests/helpers/public_surface.py    adds what is new to compatibility/surface.txt
"""

import contextlib
import inspect
import io
import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import windkeep
import windkeep_conf
from windkeep import cli
from windkeep.analysis.studies.settings import ForecastValue, Optimise, Sensitivity, StrategyChoice
from windkeep.config.options import RunOptions
from windkeep.model.layout import VARIABLES
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import Section

PINNED = Path(__file__).parents[1] / "compatibility" / "surface.txt"
RECORDS = ("loads", "drift", "waves", "average", "export", "example")


def python_names():
    for name in windkeep.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(windkeep, name)):
            for place, p in enumerate(inspect.signature(function).parameters.values()):
                yield f"python {name} takes {p.name}"
                if p.kind is p.POSITIONAL_OR_KEYWORD:
                    yield f"python {name} takes {p.name} at {place}"
                if p.default is not p.empty:
                    yield f"python {name} can do without {p.name}"


def commands():
    for words in [[], *([name] for name in cli.COMMANDS), *(["records", x] for x in RECORDS)]:
        text = io.StringIO()
        with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
            cli.main([*words, "--help"])
        for flag in re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue()):
            yield " ".join(["command windkeep", *words, flag])


def keys(annotation, path):
    """A name that the user chooses, or a place in a list, is a star."""
    if annotation is Distribution and path != "distribution":
        yield f"key {path} takes a distribution"
    elif isinstance(annotation, type) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            yield f"key {path}.{name}".replace(" .", " ")
            yield from keys(field.annotation, f"{path}.{name}".lstrip("."))
    elif get_origin(annotation) is Literal:
        yield from (f"key {path} takes {word}" for word in get_args(annotation))
    else:
        below = f"{path}.*" if get_origin(annotation) in (dict, tuple) else path
        for option in get_args(annotation):
            yield from keys(option, below)


def surface():
    conf = Path(windkeep_conf.__file__).parent
    options = (
        path.relative_to(conf).with_suffix("").as_posix() for path in conf.glob("*/**/*.yaml")
    )
    sections = [(Scenario, ""), (RunOptions, ""), (Distribution, "distribution")]
    sections += [
        (study, "study") for study in (Optimise, Sensitivity, ForecastValue, StrategyChoice)
    ]
    return {
        *python_names(),
        *commands(),
        *(key for section in sections for key in keys(*section)),
        *(f"option {x.replace('/', '=', 1)}" for x in options if not x.startswith("shared/")),
        *(f"variable {name}" for name in VARIABLES),
    }


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | surface())) + "\n", encoding="utf-8")
