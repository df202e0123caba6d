"""The key `economics.price_series`: where hourly prices of electricity come from."""

import re
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from windkeep.scenario.fields import KeyProblem, Section
from windkeep.scenario.site import Text

KEY = "economics.price_series"
_OF_A_FILE = ("time", "time_zone", "date_format", "sheet", "encoding", "decimal")
_CURRENCIES = {"€": "EUR", "£": "GBP", "euro": "EUR"}
_CODES = r"eur|gbp|usd|dkk|nok|sek|pln|aud|cad|jpy|krw|cny|twd|euro|€|£|\$"
_HUNDREDTHS = r"c|ct|cents?|p|pence|[øö]re"
_UNIT = re.compile(
    rf"(?<![a-z])(?:(?P<money>{_CODES}|(?P<small>{_HUNDREDTHS}))(?: ?/ ?| per | )|per |/ ?)"
    r"(?P<energy>[km])wh(?![a-z])"
)


class PriceUnit(NamedTuple):
    per_kwh: float  # what a price of 1 comes to
    currency: str | None


def price_unit(text: str) -> PriceUnit | None:
    """The one unit that a setting or a heading states, such as EUR/MWh, p/kWh or per_mwh."""
    units = set()
    for found in _UNIT.finditer(text.lower().replace("_", " ")):
        money = None if found["small"] or found["money"] == "$" else found["money"]
        factor = (0.01 if found["small"] else 1) * (1e-3 if found["energy"] == "m" else 1)
        units.add(PriceUnit(factor, money and _CURRENCIES.get(money, money.upper())))
    return units.pop() if len(units) == 1 else None


def _listed(value: object) -> object:
    return value if value is None or isinstance(value, list | tuple) else (value,)


class PriceSeries(Section):
    """Electricity prices by the hour."""

    file: Text | None = None
    """A table of times and prices. Null takes a column of the weather file."""
    column: Text | None = None
    """The heading of the prices, if there are several columns."""
    unit: str | None = None
    """Such as per_mwh, EUR/MWh or p/kWh. Null is as the heading says."""
    time: Annotated[tuple[Text, ...] | None, BeforeValidator(_listed)] = None
    """As `site.columns.time`."""
    time_zone: Text | None = None
    """As `site.time_zone`."""
    date_format: str | None = None
    """As `site.date_format`."""
    sheet: Text | None = None
    """As `site.sheet`."""
    encoding: Text | None = None
    """As `site.encoding`."""
    decimal: Literal["point", "comma"] | None = None
    """As `site.decimal`."""

    @model_validator(mode="before")
    @classmethod
    def _file_alone(cls, data: Any) -> Any:
        return data if isinstance(data, dict | PriceSeries) else {"file": data}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.unit is not None and price_unit(self.unit) is None:
            problem = f"should be such as per_mwh, per_kwh, EUR/MWh or ct/kWh, got {self.unit!r}"
            raise KeyProblem("unit", problem)
        if self.file:
            return self
        if not self.column:
            raise KeyProblem("file", "is required, or else a column of the weather")
        if price_unit(self.unit or self.column) is None:
            raise KeyProblem("unit", "is required with a column of the weather, such as per_mwh")
        if stated := [key for key in _OF_A_FILE if getattr(self, key) is not None]:
            raise KeyProblem(stated[0], "applies to a file of prices; `site` reads the weather")
        return self
