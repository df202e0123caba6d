"""All that a scenario takes from files at a run: its weather, wake table and hourly prices."""

from windkeep.errors import InputError
from windkeep.scenario import Scenario
from windkeep.scenario.layout import ratings_kw, turbine_rows
from windkeep.scenario.sharing import extra_columns
from windkeep.weather import load_weather
from windkeep.weather.prices import with_prices
from windkeep.weather.record import DIRECTION, Weather
from windkeep.weather.wakes import Wakes, with_wakes

_ABOVE_RATING = 1.1  # the most that a wake table's power may be


def environment(scenario: Scenario) -> tuple[Weather, list[str]]:
    """Also returns what to warn of."""
    farm, site, prices = scenario.farm, scenario.site, scenario.economics.price_series
    extra = extra_columns(scenario)
    if prices and prices.column and not prices.file:
        extra += (prices.column,)
    weather = load_weather(site, farm.hub_height_m, extra, direction=farm.wake_table is not None)
    cautions = []
    if farm.wake_table is not None:
        rows = farm.layout or ()
        ids = tuple(rows[at].id for at in turbine_rows(rows))
        weather = with_wakes(weather, farm.wake_table, farm.turbines, ids)
        cautions += _wake_cautions(scenario, weather)
    if prices:
        weather, more = with_prices(weather, scenario.economics, site)
        cautions += more
    return weather, cautions


def _wake_cautions(scenario: Scenario, weather: Weather) -> list[str]:
    """Raises an InputError where the table does not suit the farm or its weather."""
    farm, cautions = scenario.farm, []
    wakes, key = Wakes(weather, farm.wind_rose), f"farm.wake_table: {farm.wake_table}"
    if wakes.is_power:
        _check_power(key, wakes, ratings_kw(scenario))
    if DIRECTION in weather.columns:
        if farm.wind_rose:
            cautions.append(
                "farm.wind_rose is not used, since the weather has directions; to use it, set "
                "site.columns.wind_direction=none"
            )
    elif farm.wind_rose is None and len(wakes.directions) > 1:
        raise InputError(
            "farm.wind_rose: is required, since farm.wake_table needs the wind's direction and "
            "the weather has none; or set site.columns.wind_direction, if it has"
        )
    if step := wakes.wide_step():
        cautions.append(
            f"{key} has no direction between {step[0]:g}° and {step[1]:g}°, so wakes there are "
            "interpolated between those two"
        )
    return cautions


def _check_power(key: str, wakes: Wakes, ratings: list[float]) -> None:
    if len(wakes.values) == 1 and len(set(ratings)) > 1:
        raise InputError(f"{key} needs a column turbine, since the turbines differ in power")
    for turbine, (values, rating_kw) in enumerate(zip(wakes.values, ratings, strict=False)):
        if values.max() > _ABOVE_RATING * rating_kw:
            raise InputError(
                f"{key} gives turbine {turbine} {values.max():,.0f} kW, but it is rated at "
                f"{rating_kw:,.0f}; give one turbine's power, and head a column of watts power_w"
            )
