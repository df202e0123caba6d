"""A farm's life where its turbines share vessels, technicians or spares: one farm a lane."""

import jax
from jax import Array

from windkeep_kernels.arrays import record
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.compiling import compiled
from windkeep_kernels.fleet.assets import Assets
from windkeep_kernels.fleet.books import Books, Fleet, Site
from windkeep_kernels.fleet.corrective import book_corrective
from windkeep_kernels.fleet.planned import Planned, book_planned
from windkeep_kernels.fleet.standing import Standing, pay_standing_costs
from windkeep_kernels.fleet.windows import Doubt
from windkeep_kernels.ledger import Ledger
from windkeep_kernels.turbine import Model


@record
class Sharing:
    """What a farm has beyond the model of each of its turbines."""

    fleet: Fleet
    assets: Assets
    planned: Planned | None
    standing: Standing

    @property
    def bytes_per_lane(self) -> int:
        """Roughly: the calendar, the assets' state, and any windows of the lane's own."""
        calendar, own_windows = self.fleet.calendar, isinstance(self.fleet.weather, Doubt)
        per_day = (calendar.resources + 1) * calendar.planes + own_windows * 8 * len(
            self.fleet.shifts
        )
        return 4 * (calendar.days * per_day + 128 * self.assets.count)


@compiled
def live_together(
    model: Model, sharing: Sharing, everyone: Lanes
) -> tuple[Ledger, dict[str, Array]]:
    """Each farm's ledger, and its use of stock [part, lane].

    `everyone` has a lane for each turbine and item of plant, farm by farm.
    """
    lanes: Lanes = jax.tree.map(lambda x: x[:: sharing.assets.count], everyone)
    weather = sharing.fleet.weather
    if isinstance(weather, Doubt):
        windows = weather.windows(lanes)
    else:
        windows = weather._replace(first_place=lanes.origin_hour // 24)
    site = Site(model, sharing.fleet, lanes, windows)
    books = book_corrective(site, sharing.assets, everyone, Books.blank(site))
    if sharing.planned is not None:
        books = book_planned(site, sharing.planned, books)
    books = pay_standing_costs(site, sharing.standing, books)
    stock = {} if books.stock is None else books.stock._asdict()
    return books.ledger, {name: x for name, x in stock.items() if name != "arrivals"}
