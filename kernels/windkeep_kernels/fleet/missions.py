"""Work that cannot be interrupted, such as a replacement (Braam et al., 2011, §6.4.1.1)."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, fold, ints, take
from windkeep_kernels.clocks import DAY, NEVER, day_of, day_of_year
from windkeep_kernels.draws import Purpose
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet import hours
from windkeep_kernels.fleet.books import Books, Missions, Need, Site
from windkeep_kernels.fleet.calendar import Extra, Page
from windkeep_kernels.fleet.hire import Offer
from windkeep_kernels.fleet.rows import choose, look_up
from windkeep_kernels.fleet.task import Phase, Stage, Task, in_hours, only_working
from windkeep_kernels.fleet.vessels import Vessel


class _Search(NamedTuple):
    task: Task
    day: Array
    mobilised_for: Array  # the first day on which every vessel was free, or −1 until then
    searching: Array


def book_mission(site: Site, books: Books, *, planned: bool) -> Books:
    """Wait until every vessel is free; then delay by weather and by resources in turn."""
    fleet, where = site.fleet, books.task.at(Stage.MISSION)
    phase = look_up(fleet.phases, books.task.phase)
    mission = _Mission(site, phase)
    carrier = take(fleet.vessels.number, phase.vessel)

    task, offers = books.task, mission.offers(books)
    ready = task.spare_ready
    if offers is not None:
        ready = jnp.maximum(ready, fold(jnp.maximum, offers.arrives))
    task = task.waited(
        "logistics", fleet.next_day_start(carrier, jnp.maximum(ready, task.now)), where
    )

    if offers is not None:
        # A backlog can be years long, so go straight to about the day on which the hires are free.
        free_day = jnp.minimum(
            mission.hires_free_day(offers, day_of(task.now)), day_of(site.end_of_life)
        )
        task = task.waited("resources", fleet.day_start(carrier, free_day), where)

    def try_day(search: _Search) -> _Search:
        task, day, _, searching = search
        free = mission.is_free(books, offers, day)
        mobilised_for = jnp.where(
            searching & free & (search.mobilised_for < 0), day, search.mobilised_for
        )
        last_day = mission.last_day(books, offers, mobilised_for, day)
        record_days = mission.table.days_to_window.shape[1]
        record_day = (site.lanes.origin_hour // 24 + day) % record_days
        delay = take(mission.table.days_to_window, phase.mission * record_days + record_day)
        # Weather comes first once the vessels are on their way.
        stormy = (mobilised_for >= 0) & (delay > 0)
        searching &= (stormy | ~free) & (day < last_day)
        day = jnp.where(searching, jnp.minimum(day + jnp.where(stormy, delay, 1), last_day), day)
        start = fleet.day_start(carrier, day)
        task = task.waited("weather", start, searching & stormy)
        return _Search(task.waited("resources", start, searching), day, mobilised_for, searching)

    day = day_of(task.now)
    start = _Search(task, day, jnp.full_like(day, -1), where)
    task, day, mobilised_for, _ = lax.while_loop(lambda s: s.searching.any(), try_day, start)
    goes = where & (day < mission.last_day(books, offers, mobilised_for, day))
    mobilises = where & (mobilised_for >= 0) & (task.organised < site.end_of_life)
    books = mission.take_vessels(
        books._replace(task=task), offers, mobilised_for, day, mobilises, goes
    )

    row, crew = mission.row(day), mission.need(0, day)
    work_starts = day * DAY + take(mission.table.work_starts, row)
    work_ends = day * DAY + take(mission.table.work_ends, row)
    task = task._replace(now=jnp.where(goes, work_ends, task.now))
    task, entry = task.entered(site.accounts, goes, phase.is_last, pays=phase.is_last)
    entry = choose(task.runs_meanwhile, only_working(entry, work_starts, work_ends, goes), entry)
    entry = entry._replace(counts={}) if planned else entry
    crew_time = (mission.table.crew_time, mission.table.crew_days)
    ticks, days = (jnp.where(goes, take(x, row), 0) for x in crew_time)
    person_hours, labour = fleet.labour(phase.technicians, ticks, days)
    entry = entry._replace(
        vessel=carrier,
        cost=entry.cost | {"labour": labour},
        vessel_use={"person_hours": person_hours},
        spent=(day * DAY + crew.start, day * DAY + crew.end),
    )
    # If a charter ran out before a window came, the job stays at this stage and asks again.
    task = task._replace(organised=jnp.where(where, task.now, task.organised))
    task = task.phase_done(goes, phase.is_last)
    task = task.moved(where & ~goes & (task.now >= site.end_of_life), Stage.CLOSE)
    return books._replace(task=task).posted(site, entry)


class _Mission:
    """The needs of each lane's mission, and what can be asked of them."""

    def __init__(self, site: Site, phase: Phase) -> None:
        assert site.fleet.missions is not None
        self.site, self.phase = site, phase
        self.table: Missions = site.fleet.missions
        _, self.seasons, self.needs, self.days = self.table.hours.shape

    def row(self, day: Array) -> Array:
        return self.phase.mission * self.seasons + take(self.table.season, day_of_year(day))

    def need(self, number: Array | int, day: Array) -> Need:
        return look_up(self.table.needs, self.row(day) * self.needs + number)

    def vessel(self, need: Need) -> Vessel:
        vessel = look_up(self.site.fleet.vessels, jnp.maximum(need.vessel, 0))
        absent = need.vessel < 0
        return vessel._replace(
            resource=jnp.where(absent, -1, vessel.resource), hire=jnp.where(absent, -1, vessel.hire)
        )

    def offers(self, books: Books) -> Offer | None:
        """[need, lane]. A vessel that is not called has `hire` −1, and is always there."""
        hires, units, task = self.site.fleet.hires, books.units, books.task
        if hires is None or units is None:
            return None

        def offer(number: Array) -> Offer:
            hire = self.vessel(self.need(number, day_of(task.now))).hire
            bits = books.stream.draw(Purpose.HIRE, task.phase * 16 + number, task.organised)
            own = hires.offer(units, jnp.maximum(hire, 0), task, bits)
            arrives, free_at = (jnp.where(hire < 0, -NEVER, x) for x in (own.arrives, own.free_at))
            return own._replace(hire=hire, arrives=arrives, free_at=free_at)

        offers: Offer = lax.map(offer, jnp.arange(self.needs, dtype=jnp.int32))
        return offers

    def hires_free_day(self, offers: Offer, day: Array) -> Array:
        """No later than the first such day, in whichever season that falls."""
        starts = (self.need(number, day).start for number in range(self.needs))
        latest = fold(
            jnp.maximum, [at - start for at, start in zip(offers.free_at, starts, strict=True)]
        )
        return day_of(jnp.maximum(latest, 0))

    def is_free(self, books: Books, offers: Offer | None, day: Array) -> Array:
        longest = self.table.longest_days

        def check(slot: Array, free: Array) -> Array:
            page, wanted = self._page(books.bookings, slot // longest, slot % longest, day)
            return free & (wanted & ~page.free == 0)

        free: Array = lax.fori_loop(0, self.needs * longest, check, jnp.ones_like(day, bool))
        for number in range(self.needs if offers is not None else 0):
            assert offers is not None
            free &= day * DAY + self.need(number, day).start >= offers.free_at[number]
        return free

    def last_day(
        self, books: Books, offers: Offer | None, mobilised_for: Array, day: Array
    ) -> Array:
        """The first day too late to start on: life or a charter would have ended."""
        last_day = jnp.full_like(day, day_of(self.site.end_of_life))
        hires = self.site.fleet.hires
        if offers is None or hires is None or books.units is None:
            return last_day
        for number in range(self.needs):
            offer = _of_need(offers, number)
            arrives = mobilised_for * DAY + self.need(number, jnp.maximum(mobilised_for, 0)).start
            ends = hires.charter_ends(
                books.units, offer._replace(hire=jnp.maximum(offer.hire, 0)), arrives
            )
            too_late = day_of(ends - self.need(number, day).end + DAY)
            applies = (offer.hire >= 0) & (mobilised_for >= 0)
            last_day = jnp.where(applies, jnp.minimum(last_day, too_late), last_day)
        return last_day

    def take_vessels(
        self,
        books: Books,
        offers: Offer | None,
        mobilised_for: Array,
        day: Array,
        mobilises: Array,
        goes: Array,
    ) -> Books:
        """Book and pay for every need, or for the hires alone where the mission did not go."""
        site, hires = self.site, self.site.fleet.hires

        def take_one(number: Array, books: Books) -> Books:
            need, task = self.need(number, day), books.task
            vessel = self.vessel(need)
            bookings, extra = self._book(books.bookings, number, day, goes)
            books = books._replace(bookings=bookings)
            wanted = self._hours_wanted(number, day)
            # A carrier that shares its journeys pays for the part of them that it adds.
            shared = (vessel.resource >= 0) & (vessel.seats > 1)
            share = jnp.where(shared, floats(extra.hours) / jnp.maximum(wanted, 1), 1)
            trips = jnp.where(shared, extra.trips, need.trips)
            days = jnp.where(shared, extra.vessels, need.working_days)
            start, end = day * DAY + need.start, day * DAY + need.end
            ticks = need.travel + need.working + need.standby + need.overnight
            prepaid = vessel.stands_by
            entries: list[Entry] = []
            if offers is not None and hires is not None and books.units is not None:
                offer = _of_need(offers, number)
                called = mobilises & (offer.hire >= 0)
                offer = offer._replace(hire=jnp.maximum(offer.hire, 0))
                first = jnp.maximum(mobilised_for, 0)
                arrives = first * DAY + self.need(number, first).start
                units, held, entries = hires.engage(books.units, offer, task, arrives, called)
                charter = called & (held.charter_ends < NEVER)
                paid_before = ints(called & (day_of(start) < held.first_unpaid_day))
                days = jnp.where(charter, 0, days - paid_before)
                held = held._replace(
                    ticks_used=jnp.where(goes, ticks, 0), days_used=jnp.where(goes, days, 0)
                )
                # A charter that has no room left for this job is not offered to it again.
                until = jnp.where(goes, end, jnp.where(charter, held.charter_ends, task.now))
                units, released = hires.release(units, held, vessel, task, until, called)
                entries.append(released)
                prepaid |= charter
                books = books._replace(units=units)
            paid_hours = share * in_hours(need.paid)
            used = task.vessel_entry(
                goes & (need.vessel >= 0),
                vessel.number,
                start,
                end,
                travel=share * in_hours(need.travel),
                working=share * in_hours(need.working),
                standby=share * in_hours(need.standby),
                overnight=in_hours(need.overnight),
                waiting=jnp.where(prepaid, -in_hours(ticks), 0),
                trips=floats(trips),
                days=floats(days),
                cost=paid_hours * vessel.hourly_rate
                + in_hours(need.overnight) * vessel.waiting_hourly_rate
                + floats(days) * vessel.day_rate
                + floats(trips) * vessel.fuel_per_trip
                + vessel.mission_rate,
            )
            return books.posted(site, used, *entries)

        taken: Books = lax.fori_loop(0, self.needs, take_one, books)
        return taken

    def _page(
        self, bookings: Array, number: Array, offset: Array, day: Array
    ) -> tuple[Page, Array]:
        """The calendar for one day of one need, and the hours that it wants."""
        calendar = self.site.fleet.calendar
        wanted = take(self.table.hours, (self.row(day) * self.needs + number) * self.days + offset)
        own_day = day + offset - 1
        wanted = jnp.where((own_day >= 0) & (own_day < day_of(self.site.end_of_life)), wanted, 0)
        vessel = self.vessel(self.need(number, day))
        # A vessel that only assists takes no technicians, and shares with nobody.
        crew = jnp.where(number == 0, self.phase.technicians, 0)
        return calendar.page(bookings, own_day, vessel, crew), wanted

    def _hours_wanted(self, number: Array, day: Array) -> Array:
        first = (self.row(day) * self.needs + number) * self.days
        days = jnp.arange(self.days, dtype=jnp.int32)[:, None]
        return floats(fold(jnp.add, hours.count(take(self.table.hours, first + days))))

    def _book(self, bookings: Array, number: Array, day: Array, goes: Array) -> tuple[Array, Extra]:
        def book(offset: Array, carry: tuple[Array, Extra]) -> tuple[Array, Extra]:
            page, wanted = self._page(carry[0], number, offset, day)
            bookings, extra = self.site.fleet.calendar.book(
                carry[0], page, jnp.where(goes, wanted, 0)
            )
            return bookings, jax.tree.map(jnp.add, carry[1], extra)

        zero = jnp.zeros_like(day)
        booked: tuple[Array, Extra] = lax.fori_loop(
            0, self.table.longest_days, book, (bookings, Extra(zero, zero, zero))
        )
        return booked


def _of_need(offers: Offer, number: Array | int) -> Offer:
    offer: Offer = jax.tree.map(lambda x: x[number], offers)
    return offer
