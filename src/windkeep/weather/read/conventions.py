"""What a column's name says that it holds.

The short codes are those of ERA5, NORA3, NORA10, NDBC, Copernicus Marine and WAVEWATCH III; the
long names are the CF conventions', and what people write.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from windkeep.io.tables.headings import BRACKETED, fold, key, split_humps, words
from windkeep.io.tables.units import LENGTHS, PERIODS, SPEEDS, take_scale, take_units

UNITS = {
    "wind_speed": SPEEDS,
    "wind_u": SPEEDS,
    "wind_v": SPEEDS,
    "wave_height": LENGTHS,
    "wave_period": PERIODS,
}
# Each period over Tz in a JONSWAP spectrum with a peak enhancement of 3.3.
PERIOD_RATIOS = {"zero_crossing": 1.0, "mean": 1.073, "energy": 1.162, "peak": 1.286}


def _any_of(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{alternatives})\b")


_DURATION = re.compile(r"(?<![\d.])\d+[-_ ]?(?:min(?:ute)?s?|h(?:rs?|ours?|ourly)?)(?![a-z])")
_HEIGHT = re.compile(
    r"(?<![\d.,])(\d+(?:[.,]\d+)?)[-_ ]*(m|met(?:er|re)s?|ft|feet)"
    r"(?![a-z]| ?/| per |[ _.]s(?![a-z]))"
)
_OTHER = _any_of(
    r"dir\w*|\w*richtung|deg\w*|gusts?|gst|boe\w*|max\w*|min|minimum|std\w*|sd|sigma|dev\w*|var\w*"
    r"|flags?|qc|qf|quality|status|valid|count|err\w*|uncertainty|limit|threshold|turbulence|ti"
    r"|shear|stress|chill|power|temp\w*|currents?|precip\w*|drift|vertical|neutral|rotor|spread\w*"
    r"|crest|length|steepness|bias|anomaly|availability|source|filled|lower|upper|percentile"
    r"|dispersion|q$"
)
_TOTAL = re.compile(
    r"(combined )?(wind( ?sea| waves?)?|sea) (and|plus) swell( waves?)?|(total|north|baltic) sea"
    r"|sea (surface|state|level)"
)
_PARTIAL = _any_of(
    r"\w*swell\w*|dunung|sea|windsee|wind ?(sea|waves?)\w*|ww|sw|shts|shww|wwh|mpts|mpww|part\w*"
    r"|primary|secondary|(hs|tp|tz|hm 0) (w|ws|wind|[1-9])|hs s|(hs|tp)(sea|wind|w|s)"
    r"|(hm 0|tm 0[12]) ([abv]|f [1-9])"
)
_WAVE_HEIGHT = _any_of(
    r"hs|hsig\w*|v?hm ?(0|o)|h m 0|h s|swh|shts|shww|wvht|h 1 3|htsgw\w*|\w*wave ?(heights?|hgt|ht)"
    r"|(sig\w*|wave) (\w+ )?height|wellenhohe|golfhoogte|b[oø]lge ?h[oø](yde|jde)|^waves?( m| ft)?$"
)
_PERIODS = {
    "zero_crossing": _any_of(
        r"t ?z|v?t ?m 0?2|t 02|t 0 m 2|mp 2|apd|average wpd|zero ?(\w+ )?\w*cross\w*( wave)? period"
        r"|second (frequency )?moment|average wave period"
    ),
    "peak": _any_of(
        r"t ?p|tpeak|pp 1 d|dpd|vtpk|perpw\w*|(peak|dominant) ?(\w+ )?(\w*period|wpd)"
        r"|period (at variance|peak)"
    ),
    "energy": _any_of(r"te|v?tm 10|tm 1 0|t 0 m 1|mwp|energy (wave )?period|inverse frequency"),
    "mean": _any_of(r"tm|t ?m 0?1|t 01|mp 1|mean (wave )?period|wave mean period"),
}
_ANY_PERIOD = _any_of(r"wave ?periods?|wellenperiode|^period (s|sec\w*)$")
_WIND_SPEED = _any_of(
    r"\w*wind ?(speeds?|spd|vel\w*|geschwindigkeit|snelheid)|vind(hastighe[dt]|styrke)|ws|wspd?"
    r"|wnd|ff|^(si|w|spd) \d+|[uv] ?hub|sfc ?wind|middelvind|anem"
)
_COMPONENTS = {
    "wind_u": _any_of(r"u|u(wnd|grd(sfc)?|wind|as)|eastward|zonal|x wind|wind x"),
    "wind_v": _any_of(r"v|v(wnd|grd(sfc)?|wind|as)|northward|meridional|y wind|wind y"),
}
# Words that may surround `wind` or `u`, or stand in brackets, without changing what is meant.
_FILLER = _any_of(
    r"\d[\d.]*|at|in|of|the|hub|height|mean|avg|average\w*|hourly|above|sea|level|surface|ground|msl"
    r"|a[gs]l|amsl|lat|component|column|total|measured|observed|model\w*|hindcast|smp|significant"
    r"|hs|hm|tz|tp|tm|peak|era|nora|buoy|lidar|mast|wind|winds|speed|[uv]"
)
_STAMP = re.compile(
    r"((valid|local|utc|iso|start|obs\w*|ob end|mess|waarneming) ?)?"
    r"(date ?(and )?time|time ?(stamp)?|date|datum( zeit)?"
    r"|(uhr)?zeit(stempel|punkt)?|tid|tijd|dato|fecha|epoch|unix ?time|t|dt|ts|utc|yyyymmdd\w*"
    r"|(second|minute|hour|day)s since)( .*)?"
)
_PARTS = {
    "year": r"y|yy|yyyy|yr|year|jahr|aa|aaaa",
    "month": r"m|mm|mo|mon|month|monat",
    "day": r"d|dd|dy|day|tag",
    "hour": r"h|hh|hr|hour|stunde|hhmm",
    "minute": r"mi|mn|min|minute",
}


class Meaning(NamedTuple):
    quantity: str | None  # a key of UNITS, or "part of the sea" for swell or wind sea alone
    period_kind: str | None = None


@lru_cache(maxsize=4096)
def meaning(name: str, description: str = "") -> Meaning:
    """A file's description of a variable can rule it out, or say what its name does not."""
    named = _meaning(name)
    if not description:
        return named
    described = _meaning(description)
    text = _plain(description)
    if described.quantity == "part of the sea" or (not described.quantity and _OTHER.search(text)):
        return described
    if named.quantity in ("wind_u", "wind_v") and described.quantity == "wind_speed":
        return described
    vague = named.quantity == "wave_period" and named.period_kind in (None, "mean")
    return described if not named.quantity or (vague and described.period_kind) else named


def _folded(text: str) -> str:
    """With run-together words apart, and without the number of a repeated heading."""
    text = re.sub(r"\(column \d+\)|(?<=[a-z])\.\d$", "", fold(split_humps(text)))
    return re.sub(r"(speed|height|period)(?=[a-z]{2}|m\b)", r"\1 ", text)


def _plain(text: str) -> str:
    folded = re.sub("[+&]", " and ", _folded(text))
    spaced = " ".join(words(_DURATION.sub(" ", folded)))
    return re.sub(r"variance spectral density( maximum)?", "variance", _TOTAL.sub("total", spaced))


def _meaning(name: str) -> Meaning:
    text = _plain(name)
    if re.fullmatch(r"m ?\(m/s\)", fold(name)):  # Vortex's
        return Meaning("wind_speed")
    if _OTHER.search(text.replace("variance", "")):
        return Meaning(None)
    kind = next((kind for kind, pattern in _PERIODS.items() if pattern.search(text)), None)
    period = bool(kind or _ANY_PERIOD.search(text))
    if period or _WAVE_HEIGHT.search(text):
        # NDBC's spectral files call the swell's height SwH, which is ERA5's name for the total.
        if _PARTIAL.search(text) or name.startswith("SwH"):
            return Meaning("part of the sea")
        if not period and re.search(r"^(mean|average|rms) wave|individual", text):
            return Meaning(None)
        return Meaning("wave_period", kind) if period else Meaning("wave_height")
    rest = " ".join(
        words(take_units(_HEIGHT.sub(r" \1 ", _DURATION.sub(" ", fold(name))), SPEEDS)[1])
    )
    for component, pattern in _COMPONENTS.items():
        worded = re.search(r"\b(component|eastward|northward|zonal|meridional)\b", text)
        if pattern.search(text) and (
            (worded and "wind" in text)
            or ("hub" not in text and not _FILLER.sub("", pattern.sub("", rest)).strip())
        ):
            return Meaning(component)
    only_wind = re.search(r"\bwinds?\b|speed \d", rest) and not _FILLER.sub("", rest).strip()
    if _WIND_SPEED.search(text) or (only_wind and "height" not in rest.replace("hub height", "")):
        return Meaning("wind_speed")
    return Meaning(None)


def stated_height_m(text: str, bare: bool = True) -> float | None:
    """The height in `at 90m`, and with `bare` also in `u100`; but `ws_2` numbers a sensor."""
    folded = _DURATION.sub(" ", take_scale(_folded(text), SPEEDS)[1])
    if found := _HEIGHT.search(folded):
        height = float(found[1].replace(",", ".")) * (0.3048 if found[2][0] == "f" else 1)
        return height if 1 <= height <= 1000 else None
    if not bare:
        return None
    spaced = " ".join(words(take_units(folded, SPEEDS)[1]))
    found = re.search(r"(?:^|\b(?:\w*speed|\w*wind|w?spd?|ws|ff|si|[uvw]|at) )(\d{2,3})\b", spaced)
    return float(found[1]) if found and int(found[1]) >= 10 else None


def customary_height_m(name: str) -> float | None:
    """Weather stations, climate models and WAVEWATCH III give these names to the wind at 10 m."""
    return 10.0 if re.fullmatch(r"f[fh]|sfcwind|[uv](as|wnd|grdsfc)|wnd", key(name)) else None


def stated_units(text: str, quantity: str) -> list[str]:
    folded = _folded(text)
    if UNITS[quantity] is SPEEDS:
        folded = _HEIGHT.sub(" ", folded)
    return take_units(folded, UNITS[quantity])[0]


def strange_unit(heading: str) -> str | None:
    """What may be a unit that is not known here: Beaufort, or odd words in brackets."""
    folded = _DURATION.sub(" ", _HEIGHT.sub(" ", fold(heading)))
    if found := re.search(r"bft|beaufort|(?<![a-z])inch(es)?|\(in\)", folded):
        return found[0]
    brackets = [text for text in BRACKETED.findall(folded) if not meaning(text).quantity]
    return next((text for text in brackets if _FILLER.sub("", " ".join(words(text))).strip()), None)


def time_role(heading: str) -> str | None:
    """`stamp` for a date or a time, the name of a part such as `month`, or nothing."""
    text = " ".join(words(BRACKETED.sub(" ", heading)))
    for part, pattern in _PARTS.items():
        if re.fullmatch(rf"({pattern})( utc| gmt| local| ending)?", text):
            return part
    zone = re.search(r"zone|step|offset|^(t|ts|dt) ", text)
    return "stamp" if _STAMP.fullmatch(text) and not zone else None
