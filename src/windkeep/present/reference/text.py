"""Keys in words: one for the terminal, and all of them as a page of the manual."""

import re
import textwrap
from collections.abc import Iterable

from windkeep.present.reference.keys import ROOTS, Key, Path, key_named, keys_of
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import Section

_WIDTH = 100
_INTRODUCTION = """\
# Config keys

<!-- Made by `make reference` from the docstrings of the schema's fields. Edit those. -->

`windkeep --help KEY` prints any entry of this page. In a key, NAME stands for a name of your own,
and N for a place in a list, counted from 0. A default is that of the default case; another `case`
sets its own, and `windkeep --cfg` shows them. Money is in `economics.currency`.
[Configuration](configuration.md) says how to set keys.
"""


def key_help(name: str) -> str:
    key = key_named(name)
    facts = {"Type": key.kind.replace("`", ""), "Unit": key.unit, "Default": key.default}
    lines = [key.name, _wrapped(key.meaning, "  "), ""]
    lines += [_wrapped(text, f"  {label:9}") for label, text in facts.items() if text]
    for path, section in key.below:
        keys = list(keys_of(section, path))
        width = max(len(own.path[-1]) for own in keys) + 2
        lines += ["", f"Keys of {_title(path, section)}:"]
        lines += [_wrapped(own.meaning, f"  {own.path[-1]:{width}}") for own in keys]
    return "\n".join(lines)


def reference_page() -> str:
    """Each section stands once, under the first key that holds it."""
    places: dict[type[Section], list[Path]] = {}

    def visit(path: Path, section: type[Section]) -> None:
        places.setdefault(section, []).append(path)
        for key in keys_of(section, path) if len(places[section]) == 1 else ():
            for below in key.below:
                visit(*below)

    for root in ROOTS:
        visit((), root)
    for section in [x for x, paths in places.items() if paths[0][:1] == ("study",)]:
        places[section] = places.pop(section)[:1]  # studies come after what they study
    places[Distribution] = [places.pop(Distribution)[0]]
    titles = {section: _title(paths[0], section) for section, paths in places.items()}
    titles |= dict(
        zip((*ROOTS, Distribution), ("The run", "The scenario", "Distributions"), strict=True)
    )
    parts = [_INTRODUCTION]
    for section, (first, *others) in places.items():
        also = f" The same keys stand under {', '.join(f'`{_dotted(x)}`' for x in others[:3])}"
        also += ", and elsewhere." if others[3:] else "."
        about = " ".join((section.__doc__ or "").split()) + also * bool(others)
        level = (
            "###"
            if len([x for x in first if x.islower()]) > 1 and section is not Distribution
            else "##"
        )
        parts.append(f"{level} {titles[section]}\n\n{about.strip()}\n")
        keys = list(keys_of(section, first))
        if section is Distribution:  # whose unit is that of whichever key holds it
            keys = [key._replace(unit=key.unit * (key.path[-1] == "cov")) for key in keys]
        parts.append(_table(keys, titles))
    return "\n".join(parts)


def _table(keys: Iterable[Key], titles: dict[type[Section], str]) -> str:
    rows = ["| Key | Type | Unit | Default | Meaning |", "|---|---|---|---|---|"]
    for key in keys:
        kind = key.kind
        for _, section in key.below[:1]:
            word = "distribution" if section is Distribution else "section"
            anchor = re.sub(r"[^\w\- ]", "", titles[section].lower()).replace(" ", "-")
            kind = kind.replace(word, f"[{word}](#{anchor})", 1)
        default = key.default if key.default in ("", "required") else f"`{key.default}`"
        meaning = key.meaning.replace("*", "\\*")
        rows.append(f"| `{key.path[-1]}` | {kind} | {key.unit} | {default} | {meaning} |")
    return "\n".join(rows) + "\n"


def _title(path: Path, section: type[Section]) -> str:
    """Each kind of study has keys of its own."""
    if path != ("study",):
        return _dotted(path)
    methods = next(key for key in keys_of(section, path) if key.path[-1] == "method")
    return f"study, with method {methods.kind.replace('`', '')}"


def _dotted(path: Path) -> str:
    return ".".join(path)


def _wrapped(text: str, start: str) -> str:
    return textwrap.fill(
        text.replace("`", ""), _WIDTH, initial_indent=start, subsequent_indent=" " * len(start)
    )
