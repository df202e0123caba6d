"""What a heading of a component table stands for: a key, and the factor to that key's unit."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from windkeep.io.tables.headings import BRACKETED, fold, words

RATE, HOURS, DAYS = "poisson.rate_per_year", "repair.hours", "repair.mean_days"
TECHNICIANS, VESSELS, DERATING = "repair.technicians", "repair.vessels", "derating"
STOCK, DELIVERY, REORDER = "spare.stock", "spare.delivery_hours", "spare.reorder_hours"
# These have no key of their own: where they go depends on the component.
VESSEL, ORGANISATION, LEAD_TIME = "vessel", "organisation_hours", "lead_hours"

_HOURS_IN = {
    "minutes?|mins?": 1 / 60,
    "hours?|hrs?|h": 1,
    "days?|d": 24,
    "weeks?|wks?|w": 168,
    "months?|mos?": 730,
    "years?|yrs?|y|a|annum": 8760,
}
_MULTIPLES = {"k|thousands?|000 ?s?": 1e3, "m|mn|mio|millions?": 1e6}
_CURRENCIES = {
    "EUR": "eur|euros?",
    "GBP": "gbp",
    "USD": "usd",
    **{code: code.lower() for code in ("DKK", "NOK", "SEK", "CNY", "JPY")},
}
_FILLERS = r"\b(average|avg|mean|typical|expected|required|needed|in|of|the)\b"
_EACH = r"( (per|each) (failure|repair|event|job|part))?"

_FREQUENCY = r"(annual |yearly )?((failure )?(rate|frequency)|failures|λ|lambda)( λ)?"
_INTERVAL = r"mtbf|mttf|time (between|to) failures?"
_DURATIONS = {
    HOURS: r"(active )?(repair|mttr|work|time to repair)( (time|duration))?|time|duration|",
    LEAD_TIME: r"((spare )?(parts? |spares? )|supplier )?lead( ?time)?",
    DELIVERY: r"delivery( time)?",
    REORDER: r"(re ?order|restock(ing)?|resupply|replenishment)( lead)?( time)?",
    ORGANISATION: r"(organi[sz]ation|organi[sz]ing|logistics?|preparation)( (time|delay))?",
}
_COSTS = {
    "parts_cost": r"(spares?|(spare )?parts?|materials?)( (costs?|price))?"
    r"|cost (parts|materials)|(repair )?costs?",
    "mobilisation_cost": r"mobili[sz]ation costs?",
}
_PLAIN = {
    TECHNICIANS: r"((number|no|n) )?(technicians?|techs?|persons|people|crew( size)?|team size)"
    r"( (number|no|n|persons|people|count))?",
    VESSEL: r"vessel( type)?|type vessel|(service )?equipment",
    VESSELS: r"vessels",
    STOCK: r"(spares? |(spare )?parts )?(stock|inventory)( level)?( (units|pcs|parts|number))?",
    DERATING: r"de ?rat(ing|e)|(power|output|production) (loss|lost|reduction)",
}


class Quantity(NamedTuple):
    key: str
    factor: float = 1
    inverse: bool = False  # the value is `factor` over the cell, as a rate is of a mean life
    percent: bool = False
    currency: str | None = None


def slug(text: str) -> str:
    """`Pitch / hydraulics` as `pitch_hydraulics`."""
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


def quantities(heading: str, keys: Sequence[str]) -> list[Quantity]:
    """All that `heading` could mean: one of `keys`, whole or by its last part, or a plain name."""
    heading = re.sub(r"(?i)[(\[]([^)\]]*)[)\]] ?\(\1\)", r"(\1)", heading)  # and a row of units
    text, currency = _without_currency(heading)
    # `mean_days (days)` repeats its unit.
    spelt, bare = words(text), words(BRACKETED.sub(" ", text))
    if set(spelt) <= set(bare):
        spelt = bare
    letters = "".join(spelt)
    if found := [k for k in keys if _spelling(k)[0] == letters]:
        named = [Quantity(k) for k in found]
    elif plain := _plainly(text, spelt):
        named = [plain]
    else:  # the keys of planned work repeat the component's own, so they must be spelt out
        own = (k for k in keys if not k.startswith("planned."))
        named = [Quantity(k) for k in own if _spelling(k)[1] == spelt]
    return [x._replace(percent="%" in heading, currency=currency) for x in named]


@functools.cache  # every cell at the top of a sheet is compared with every key
def _spelling(key: str) -> tuple[str, list[str]]:
    """Its letters, and the words of its last part."""
    return "".join(words(key)), words(key.rpartition(".")[2])


def advice(heading: str, keys: Sequence[str]) -> str:
    """What to do about an unknown heading. A key that it suggests is in the heading's own unit."""
    text = " ".join(words(BRACKETED.sub(" ", heading)))
    name = _tidy(text)
    if re.match(rf"({_FREQUENCY})\b", name):
        return "give the rate for each turbine, per year, month, week, day or hour"
    if name and any(re.fullmatch(x, name) for x in (_INTERVAL, *_DURATIONS.values())):
        return f"give its unit as (h) or (days), such as '{BRACKETED.sub('', heading).strip()} (h)'"
    if any(re.fullmatch(pattern, name) for pattern in _COSTS.values()):
        return "give the cost of one failure, in a unit such as (EUR) or (kEUR)"
    dotted = re.sub(r"[^\w.]+", "_", fold(heading)).strip("_")
    unit = _units(words(heading))
    alike = [k for k in keys if _units(words(k)) == unit]
    inside = BRACKETED.findall(_without_currency(heading)[0])
    if unit or not any(words(part) for part in inside):
        for close in difflib.get_close_matches(dotted, alike, n=1, cutoff=0.7):
            return f"did you mean {close}?"
    return "see docs/tables.md for the headings, or head a column of remarks `notes`"


def _plainly(text: str, spelt: list[str]) -> Quantity | None:
    name = _tidy(" ".join(spelt))
    for key, pattern in _PLAIN.items():
        if re.fullmatch(f"({pattern}){_EACH}", name):
            return Quantity(key)
    for multiple, factor in {"": 1, **_MULTIPLES}.items():
        for key, pattern in _COSTS.items():
            if re.fullmatch(f"({pattern}){_EACH} ?({multiple}){_EACH}", name):
                return Quantity(key, factor)
    for unit, hours in _HOURS_IN.items():
        if re.fullmatch(f"({_INTERVAL}) ({unit})", name):
            return Quantity(RATE, 8760 / hours, inverse=True)
        for key, pattern in _DURATIONS.items():
            if not re.fullmatch(f"(({pattern}){_EACH} )?({unit}){_EACH}", name):
                continue
            if key != HOURS or hours <= 1:
                return Quantity(key, hours) if len(name) > 1 else None
            # A day of repair is a working day, whose length the scenario gives.
            return Quantity(DAYS) if hours == 24 and len(name) > 1 else None
    return _rate(text)


def _rate(text: str) -> Quantity | None:
    """Such as `Failure rate (1/yr)`, `λ per 100 turbine-years` or `Failures per 10^6 h`."""
    text = re.sub(r"(?<=\d)[, ](?=000)", "", text.replace("10⁶", "1000000"))
    text = re.sub(r"(?i)10\^6|1e6|million", " 1000000 ", text)
    name = _tidy(" ".join(words(re.sub(r"\^?[-−⁻][1¹]", " ", text))))
    found = re.fullmatch(
        rf"({_FREQUENCY})( failures| 1| λ)?( per)?(?P<turbines> 10+)?( turbines?| wtg?)?"
        r"( per| and)?(?P<periods> 10+)?( (?P<unit>\w+))?( per (turbine|wtg?))?",
        name,
    )
    if not found:
        return None
    count = int(found["turbines"] or 1) * int(found["periods"] or 1)
    for unit, hours in _HOURS_IN.items():
        if re.fullmatch(unit, found["unit"] or "year"):
            return Quantity(RATE, 8760 / hours / count)
    return None


def _tidy(name: str) -> str:
    return " ".join(re.sub(_FILLERS, " ", name).split())


def _without_currency(heading: str) -> tuple[str, str | None]:
    text = heading.replace("€", " EUR ").replace("£", " GBP ").replace("$", " ")
    for code, spelling in _CURRENCIES.items():
        rest, count = re.subn(rf"(?i)(?<![a-z])([km]?)(?:{spelling})(?![a-z])", r" \1 ", text)
        if count:
            return rest, code
    return text, None


def _units(spelt: list[str]) -> set[str]:
    known = [*_HOURS_IN, *_MULTIPLES]
    return {unit for unit in known for word in spelt if re.fullmatch(unit, word)}
