"""The farm's layout: a tree of turbines, substations and cables, and the types of turbine."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from windkeep.errors import did_you_mean
from windkeep.scenario.fields import KeyProblem, NonNegative, Number, Positive, Section
from windkeep.scenario.power_curve import PowerCurve
from windkeep.scenario.site import Text

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario

GRID = "grid"
_COORDINATES = (("x_m", "y_m"), ("latitude", "longitude"))
RATING_TOLERANCE = 0.1  # between a turbine's stated rating and the top of its power curve
_EQUATOR_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137, 6.69437999e-3  # WGS 84

Label = Annotated[Text, Field(min_length=1)]
Labels = Annotated[tuple[Label, ...], BeforeValidator(lambda x: (x,) if isinstance(x, str) else x)]
Metres = Annotated[Number, Field(ge=-1e8, le=1e8)]
Rating = Annotated[Positive, Field(le=1e5)]


class TurbineType(Section):
    """A type that rows of the layout can name."""

    power_curve: PowerCurve | None = None
    """Null is the farm's."""
    hub_height_m: Annotated[Positive, Field(le=1000)] | None = None
    """Null is the farm's."""
    components: Labels | None = None
    """Those that it has. Null is all."""
    calendar_work: Labels | None = None
    """The work that it gets. Null is all."""


class LayoutRow(Section):
    """A turbine or a substation, and the cable that leaves it towards the shore."""

    id: Label
    """Any name that no other row has."""
    kind: Literal["turbine", "substation"] = "turbine"
    """What it is."""
    type: Label | None = None
    """One of `turbine_types`, or any name for a type of substation."""
    feeds: Label
    """The id of the next row towards the shore, or grid."""
    cable: Label | None = None
    """Any name for the type of that link."""
    cable_km: Annotated[NonNegative, Field(le=5000)] | None = None
    """Its length. Null is the straight line."""
    x_m: Metres | None = None
    """Eastwards."""
    y_m: Metres | None = None
    """Northwards."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north, in place of `y_m`."""
    longitude: Annotated[Number, Field(ge=-180, le=360)] | None = None
    """Degrees east, in place of `x_m`."""
    rating_mw: Rating | None = None
    """For power limits. Null is the top of its curve, or the sum of the turbines behind."""
    cable_rating_mw: Rating | None = None
    """For power limits. Null is the sum of the turbines behind."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for pair in _COORDINATES:
            for given, absent in (pair, pair[::-1]):
                if getattr(self, given) is not None and getattr(self, absent) is None:
                    raise KeyProblem(absent, f"is required, since {self.id} has {given}")
        return self


Rows = tuple[LayoutRow, ...]


def _checked_tree(rows: Rows) -> Rows:
    place: dict[str, int] = {}
    for number, row in enumerate(rows):
        if row.id.casefold() == GRID:
            raise KeyProblem(f"{number}.id", f"{row.id} stands for the shore; choose another id")
        if place.setdefault(row.id, number) != number:
            raise KeyProblem(f"{number}.id", f"{row.id} is also the id of an earlier row")
    for number, row in enumerate(rows):
        if row.feeds not in place and row.feeds.casefold() != GRID:
            hint = did_you_mean(row.feeds, [*place, GRID])
            problem = f"{row.id} feeds {row.feeds}, which is neither an id nor {GRID}{hint}"
            raise KeyProblem(f"{number}.feeds", problem)
    _refuse_loops(rows)
    for key, _ in _COORDINATES:
        absent = [number for number, row in enumerate(rows) if getattr(row, key) is None]
        if 0 < len(absent) < len(rows):
            problem = f"is required of {rows[absent[0]].id}, since other rows have it"
            raise KeyProblem(f"{absent[0]}.{key}", problem)
    if not any(row.kind == "turbine" for row in rows):
        raise ValueError("has no turbine")
    return rows


def _refuse_loops(rows: Rows) -> None:
    fed, reach_grid = fed_rows(rows), set[int]()
    for start in range(len(rows)):
        path: dict[int, None] = {}
        at: int | None = start
        while at is not None and at not in reach_grid:
            if at in path:
                ids = [rows[number].id for number in [*path][[*path].index(at) :]]
                loop = " → ".join([*ids[:8], *["…"] * (len(ids) > 8), ids[0]])
                raise KeyProblem(f"{at}.feeds", f"{loop} is a loop, and never reaches the {GRID}")
            path[at], at = None, fed[at]
        reach_grid.update(path)


Layout = Annotated[Rows, Field(min_length=1), AfterValidator(_checked_tree)]


def count_turbines(rows: Any) -> int:
    """In rows that are not yet validated."""
    stated = (dict(row) if isinstance(row, dict | LayoutRow) else {} for row in rows)
    return sum(row.get("kind", "turbine") == "turbine" for row in stated)


def check_types(scenario: "Scenario") -> None:
    types, rows = scenario.turbine_types, scenario.farm.layout
    if types and rows is None:
        raise KeyProblem("turbine_types", "needs farm.layout, to say which turbine is of which")
    for name, own in types.items():
        for section in ("components", "calendar_work"):
            known = list(getattr(scenario, section))
            for entry in getattr(own, section) or ():
                if entry not in known:
                    problem = f"there is no {section}.{entry}{did_you_mean(entry, known)}"
                    raise KeyProblem(f"turbine_types.{name}.{section}", problem)
    for name, own in types.items():
        for lacked in (
            x for x in scenario.components if own.components is not None and x not in own.components
        ):
            strategy = scenario.strategies[lacked]
            if "risk_based" in strategy.policies or (
                strategy.inspects and strategy.inspect_at_failure
            ):
                problem = f"lacks {lacked}, which risk_based and inspect_at_failure need on all"
                raise KeyProblem(f"turbine_types.{name}.components", problem)
    for number, row in enumerate(rows or ()):
        if row.kind != "turbine":
            continue
        if row.type is not None and row.type not in types:
            problem = f"{row.id} is of type {row.type}, which is not in turbine_types"
            hint = did_you_mean(row.type, list(types))
            raise KeyProblem(f"farm.layout.{number}.type", problem + hint)
        top_mw = _curve(scenario, types.get(row.type or "")).rated_kw / 1e3
        if row.rating_mw and abs(row.rating_mw / top_mw - 1) > RATING_TOLERANCE:
            problem = (
                f"{row.id} is rated at {row.rating_mw:g} MW, but its power curve reaches "
                f"{top_mw:g} MW; give it a type with its own power_curve"
            )
            raise KeyProblem(f"farm.layout.{number}.rating_mw", problem)


class PlantItem(NamedTuple):
    """A substation or a cable."""

    id: str  # a cable's is that of its ends, as "T2 to T1"
    kind: Literal["substation", "cable"]
    type: str | None
    km: float | None  # None for a substation, and where the layout gives no length
    rating_kw: float
    turbines: tuple[int, ...]  # all whose power passes through it
    towards_shore: int | None  # the next item on the way to the grid
    row: int  # of the layout


def plant_items(scenario: "Scenario") -> list[PlantItem]:
    """In the order of the rows, with each substation just before the cable that leaves it."""
    rows, ratings = scenario.farm.layout or (), ratings_kw(scenario)
    fed, behind, places = fed_rows(rows), _turbines_through(rows), positions_m(rows)
    first_item = [0, *itertools.accumulate(1 + (row.kind == "substation") for row in rows)]
    items: list[PlantItem] = []
    for at, (row, next_row, turbines) in enumerate(zip(rows, fed, behind, strict=True)):
        total_kw = math.fsum(ratings[turbine] for turbine in turbines)
        if row.kind == "substation":
            kw, cable = row.rating_mw * 1e3 if row.rating_mw else total_kw, len(items) + 1
            items.append(PlantItem(row.id, "substation", row.type, None, kw, turbines, cable, at))
        km = row.cable_km
        if km is None and places is not None and next_row is not None:
            km = math.dist(places[at], places[next_row]) / 1e3
        kw = row.cable_rating_mw * 1e3 if row.cable_rating_mw else total_kw
        onward = None if next_row is None else first_item[next_row]
        name = f"{row.id} to {row.feeds}"
        items.append(PlantItem(name, "cable", row.cable, km, kw, turbines, onward, at))
    return items


def turbine_rows(rows: Rows | None) -> list[int]:
    """Each turbine's row."""
    return [number for number, row in enumerate(rows or ()) if row.kind == "turbine"]


def turbines_behind(scenario: "Scenario", turbine: int) -> list[int]:
    """The others whose power passes through it. Without a layout there are none."""
    if (rows := scenario.farm.layout) is None:
        return []
    return [x for x in _turbines_through(rows)[turbine_rows(rows)[turbine]] if x != turbine]


def types_of(scenario: "Scenario") -> list[TurbineType | None]:
    """By turbine. None is as `farm` says, with all components and all calendar work."""
    if (rows := scenario.farm.layout) is None:
        return [None] * scenario.farm.turbines
    return [scenario.turbine_types.get(rows[at].type or "") for at in turbine_rows(rows)]


def curves_of(scenario: "Scenario") -> list[PowerCurve]:
    """By turbine."""
    return [_curve(scenario, own) for own in types_of(scenario)]


def hub_heights_m(scenario: "Scenario") -> list[float]:
    """By turbine."""
    return [(own and own.hub_height_m) or scenario.farm.hub_height_m for own in types_of(scenario)]


def ratings_kw(scenario: "Scenario") -> list[float]:
    """By turbine: as its row says, or else the top of its power curve."""
    if (rows := scenario.farm.layout) is None:
        return [scenario.farm.power_curve.rated_kw] * scenario.farm.turbines
    pairs = zip(turbine_rows(rows), curves_of(scenario), strict=True)
    return [(rows[at].rating_mw or 0) * 1e3 or curve.rated_kw for at, curve in pairs]


def capacity_kw(scenario: "Scenario") -> float:
    """Of the whole farm."""
    return math.fsum(ratings_kw(scenario))


def hop_km(scenario: "Scenario") -> float:
    """As stated, or else the mean distance between all pairs of a layout's turbines."""
    farm = scenario.farm
    return _mean_distance_km(farm.layout or ()) if farm.hop_km is None else farm.hop_km


def positions_m(rows: Rows) -> list[tuple[float, float]] | None:
    """Each row's east and north. Degrees go onto the plane that touches the earth amid the rows."""
    if rows and rows[0].x_m is not None:
        return [(row.x_m or 0.0, row.y_m or 0.0) for row in rows]
    if not rows or rows[0].latitude is None:
        return None
    points = [_from_earths_centre_m(row.latitude or 0, row.longitude or 0) for row in rows]
    middle = [math.fsum(axis) / len(rows) for axis in zip(*points, strict=True)]
    east = math.atan2(middle[1], middle[0])
    north = math.atan2(middle[2], math.hypot(*middle[:2]) * (1 - _ECCENTRICITY_SQUARED))
    places = []
    for point in points:
        x, y, z = (own - mean for own, mean in zip(point, middle, strict=True))
        outwards = x * math.cos(east) + y * math.sin(east)
        eastwards = y * math.cos(east) - x * math.sin(east)
        places.append((eastwards, z * math.cos(north) - outwards * math.sin(north)))
    return places


def _from_earths_centre_m(latitude: float, longitude: float) -> tuple[float, float, float]:
    north, east = math.radians(latitude), math.radians(longitude)
    radius = _EQUATOR_RADIUS_M / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(north) ** 2)
    outwards, up = radius * math.cos(north), radius * math.sin(north) * (1 - _ECCENTRICITY_SQUARED)
    return outwards * math.cos(east), outwards * math.sin(east), up


def _curve(scenario: "Scenario", own: TurbineType | None) -> PowerCurve:
    return (own and own.power_curve) or scenario.farm.power_curve


def fed_rows(rows: Rows) -> list[int | None]:
    """The row that each one feeds, or None for the grid."""
    place = {row.id: number for number, row in enumerate(rows)}
    return [place.get(row.feeds) for row in rows]


def _way_to_grid(fed: list[int | None], at: int | None) -> Iterator[int]:
    while at is not None:
        yield at
        at = fed[at]


@functools.lru_cache(maxsize=4)
def _turbines_through(rows: Rows) -> tuple[tuple[int, ...], ...]:
    fed, through = fed_rows(rows), [list[int]() for _ in rows]
    for turbine, own_row in enumerate(turbine_rows(rows)):
        for at in _way_to_grid(fed, own_row):
            through[at].append(turbine)
    return tuple(map(tuple, through))


@functools.lru_cache(maxsize=4)
def _mean_distance_km(rows: Rows) -> float:
    places, turbines = positions_m(rows), turbine_rows(rows)
    if places is None or len(turbines) < 2:
        return 0.0
    pairs = itertools.combinations((places[at] for at in turbines), 2)
    return math.fsum(itertools.starmap(math.dist, pairs)) / math.comb(len(turbines), 2) / 1e3
