"""The time zone that a file states for its times, in a heading or above its table."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence

import numpy as np

from windkeep.errors import InputError
from windkeep.io.tables import zones
from windkeep.io.tables.cells import BadCell
from windkeep.io.tables.headings import fold, words

_ZONE = re.compile(
    rf"(?<![a-z])((?:utc|gmt) ?[+-] ?\d\d?(?:\.\d+|:?\d\d)?|[a-z]{{2,}}(?:/[a-z_]{{3,}}){{1,2}}"
    rf"|{'|'.join(name for name in zones.ABBREVIATIONS if len(name) > 1)})(?![a-z])"
)
_REGIONS = {
    **dict.fromkeys(["cet", "cest", "mez", "mesz"], "Europe/Berlin"),
    **dict.fromkeys(["est", "edt"], "America/New_York"),
    **dict.fromkeys(["pst", "pdt"], "America/Los_Angeles"),
    **{"bst": "Europe/London", "wet": "Europe/Lisbon", "eet": "Europe/Helsinki"},
}
_OFFSET_NAME = re.compile(
    r"((data|time) )?((utc|gmt) offset|offset (from|to) (utc|gmt)|time ?zone( offset)?"
    r"|tz offset|zeitzone)( in)?( (?P<unit>s|sec|seconds|min|minutes|h|hrs?|hours?))?"
)
_OFFSET = re.compile(r"([+-]?) ?(\d+(?:[.,]\d+)?)(?::([0-5]\d))?(?::00)? ?([smh]?)[a-z]*")


def stated_zone(
    name: str,
    headings: Sequence[str],
    facts: Sequence[tuple[str, str]],
    preamble: str,
    stamps: zones.Stamps,
) -> str | None:
    """A stated offset comes before a zone's name: Open-Meteo gives both, and keeps the offset."""
    about_time = [
        line
        for line in fold(preamble).split("\n")
        if re.search(r"\b(time(s| ?zone|stamps?)?|zeit\w*)\b", line)
        and not re.search(r"\d:\d\d:|\d{4}", line)
    ]
    about_time += re.findall(r"\b(?:times|timestamps|dates)\b.*?\b(?:are|in) (.*)", fold(preamble))
    return (
        _named_in(headings, stamps)
        or next(_offsets(name, facts), None)
        or _named_in([*_zone_facts(facts), *about_time], stamps)
    )


def unknown_zone(
    headings: Sequence[str], facts: Sequence[tuple[str, str]], preamble: str
) -> str | None:
    """Where `stated_zone` finds none: what the file says of its zone, if it says anything."""
    in_headings = re.findall(r"[(\[]([A-Z]{2,3}T)[)\]]", " ".join(headings))
    local = re.findall(
        r"(?i)(?<![a-z])(lst\b|local (?:standard |solar )?time|time\W+local|ortszeit|normaltid)",
        " ".join([*headings, preamble]).replace("_", " "),
    )
    return next(iter([*in_headings, *_zone_facts(facts), *local]), None)


def _zone_facts(facts: Sequence[tuple[str, str]]) -> list[str]:
    return [value for name, value in facts if is_about_zone(name)]


def is_about_zone(name: str) -> bool:
    return _OFFSET_NAME.fullmatch(" ".join(words(name))) is not None


def _offsets(file: str, facts: Sequence[tuple[str, str]]) -> Iterator[str]:
    for name, value in facts:
        meant = _OFFSET_NAME.fullmatch(" ".join(words(name)))
        whole = re.sub(r"(?<=\d)[,.' ](?=\d00$)", "", fold(value))  # 14,400 seconds
        if meant and (
            found := _OFFSET.fullmatch(whole if meant["unit"] == "seconds" else fold(value))
        ):
            sign, number, minutes, unit = found.groups()
            size, unit = float(number.replace(",", ".")), unit or (meant["unit"] or "")[:1]
            if not unit and sign and re.fullmatch(r"[01]\d[0-5]\d", number):  # +0100
                size, minutes = divmod(size, 100)
            unit = unit or ("h" if size <= 14 else "m" if size <= 840 else "s")
            ahead = size * {"h": 60, "m": 1, "s": 1 / 60}[unit] + float(minutes or 0)
            if ahead > 14 * 60:
                raise InputError(f"{file}: {name} is {value}, which is no offset from UTC; mend it")
            yield _fixed(sign or "+", ahead)


def _fixed(sign: str, minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return "UTC" + f"{sign}{hours}" * bool(hours or rest) + f":{rest:02}" * bool(rest)


def _named_in(lines: Sequence[str], stamps: zones.Stamps) -> str | None:
    found = (name.replace(" ", "") for line in lines for name in _ZONE.findall(fold(line)))
    # `MET/CET` and `time/UTC` only look like a region and its city.
    for name in (n.split("/")[-1] if n.split("/")[-1] in zones.ABBREVIATIONS else n for n in found):
        if decimal := re.fullmatch(r"...([+-])(\d+\.\d+)", name):
            return _fixed(decimal[1], 60 * float(decimal[2]))
        try:
            zone = zones.find_zone(name, "")
        except InputError:
            continue  # `date/time` looks like a zone
        if name not in _REGIONS:
            return name.upper() if isinstance(zone, dt.timezone) else str(zone)
        # People write CET with or without summer time. Clocks that had it skip an hour in spring.
        skips = np.diff(np.unique(stamps.clock)).astype(float)
        try:
            utc = zones.to_utc(stamps, _REGIONS[name], "")
        except BadCell:
            return f"UTC{zones.ABBREVIATIONS[name]:+}"
        if np.diff(np.unique(utc)).astype(float).max(initial=0) > skips.max(initial=0):
            return f"UTC{zones.ABBREVIATIONS[name]:+}"
        return _REGIONS[name]
    return None
