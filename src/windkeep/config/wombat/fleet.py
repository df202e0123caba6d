"""Which vessels a project has, and which of them can do a job."""

import re
from collections import Counter

from windkeep.config.trees import Tree
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.folder import Folder
from windkeep.config.wombat.life import Life
from windkeep.config.wombat.names import as_key, unused
from windkeep.config.wombat.port import crew_pay, port_keys, workday
from windkeep.config.wombat.vessels import TOW, Vessel, capabilities, read_vessel

PORT = "port"
_MOST_LISTED = 8  # vessels of one phase


class Fleet:
    def __init__(self, folder: Folder, life: Life) -> None:
        self._folder, self._life = folder, life
        main, self.port = folder.main, folder.section("port")
        self.distance_km = main.number("port_distance", 0, high=2000)
        listed = self._listed(main, "service_equipment")
        listed += self._listed(self.port, "tugboats") if self.port else []
        self.vessels = _merged(listed)
        self._asked: set[str] = set()
        self._tugs = [name for name, own in self.vessels.items() if own.keys["kind"] == "tug"]

    def vessels_for(self, job: Entry) -> str | list[str]:
        """Any of them will do. Those that need no call come first."""
        wanted = capabilities(job, "service_equipment")
        able = [name for name, own in self.vessels.items() if own.capabilities & wanted]
        able.sort(key=lambda name: self.vessels[name].is_called)
        if not able:
            have = sorted({code for own in self.vessels.values() for code in own.capabilities})
            raise job.refusal(
                "service_equipment",
                f"{job.place.part!r} needs {' or '.join(sorted(wanted))}, but the vessels that "
                f"{self._folder.main.file.name} has on hire can do {', '.join(have) or 'nothing'}",
            )
        if len(able) > _MOST_LISTED:
            text = (
                f"only {_MOST_LISTED} kinds of vessel can share a job, so not {able[_MOST_LISTED]}"
            )
            job.note("not mapped", "service_equipment", text, "longer waits")
            del able[_MOST_LISTED:]
        if uncalled := [name for name in able[1:] if self.vessels[name].is_called]:
            text = f"{', '.join(uncalled)} is not called for a job that {able[0]} can do"
            job.note("differs", "service_equipment", text, "fewer charters, and longer waits")
        self._asked.update(able)
        return able if able[1:] else able[0]

    def tow_for(self, job: Entry) -> Tree:
        """The keys of a tow's phase, but for its hours."""
        if self.port is None or not self._tugs:
            lack = "its port has no tugboat that can" if self.port else "it has no port"
            problem = f"{job.place.part!r} needs {TOW}, but in {self._folder.main.file.name} {lack}"
            raise job.refusal("service_equipment", problem)
        if capabilities(job, "service_equipment") != {TOW}:
            job.note("ignored", "service_equipment", f"a job that lists {TOW} is always towed")
        name, tug = self._tugs[0], self.vessels[self._tugs[0]]
        self._asked.add(name)
        self.port.note(
            "differs",
            "tugboats",
            "each leg waits for a window in the weather but for no shift, where WOMBAT tows in any "
            "sea; and a turbine's other jobs are not done at the quay",
            "longer tows at a rough site, and more of them if jobs pile up",
        )
        for other in self._tugs[1:]:
            text = f"a tow takes one kind of tug, so {other} tows nothing"
            self.port.note("not mapped", "tugboats", text, "longer waits for a tug")
        return {
            "vessel": name,
            "port": PORT,
            "technicians": crew_pay(self.port).heads,
        } | tug.mooring

    def needs_call(self, phase: Tree) -> bool:
        names = [phase["vessel"]] if isinstance(phase["vessel"], str) else phase["vessel"]
        return self.vessels[names[0]].is_called

    def keys(self) -> Tree:
        """Of `crew`, `vessels` and `ports`. Call it once the jobs are known."""
        main = self._folder.main
        kept = {k: x for k, x in self.vessels.items() if k in self._asked or not x.is_called}
        for name in (name for name in self.vessels if name not in kept):
            self.vessels[name].entry.note("ignored", "capability", "no job would ever call it")
        if not kept:
            raise main.refusal("service_equipment", "has no vessel that is ever on hire")
        # The crew's shift is that of most vessels, so that it is the one key to change.
        shifts = Counter[tuple[int, int]]()
        for own in kept.values():
            own.note_differences()
            shifts.update([own.shift] * own.keys["count"] if own.shift else [])
        usual = shifts.most_common(1)[0][0] if shifts else workday([main])
        vessels = {}
        for name, own in kept.items():
            vessels[name] = dict(own.keys)
            if own.shift not in (None, usual):
                vessels[name] |= _shift_keys(own.shift or usual)
            if own.distance_km != self.distance_km:
                vessels[name]["distance_to_port_km"] = own.distance_km
        crew = _shift_keys(usual) | {"technicians": None, "min_useful_hours": 0.5}
        keys = {"crew": crew, "vessels": vessels}
        if self.port is None:
            return keys
        stated_km = self.port.number("site_distance", 0, high=2000) or self.distance_km
        tow_km = self.vessels[self._tugs[0]].distance_km if self._tugs else stated_km
        return keys | {"ports": {PORT: port_keys(main, self.port, tow_km)}}

    def _listed(self, owner: Entry, key: str) -> list[Vessel]:
        """Names, or pairs of a name and a count in either order."""
        stated = owner.get(key) or []
        stated = stated if isinstance(stated, list) else [stated]
        if _pair(stated):  # one pair, without the list around it
            stated = [stated]
        found = []
        for number, item in enumerate(stated):
            pair = (item, 1) if isinstance(item, str) else _pair(item)
            if pair is None or pair[1] < 0:
                problem = f"should be a vessel's name, or [name, count], got {str(item)[:60]}"
                raise owner.refusal(f"{key}.{number}", problem)
            entry = self._folder.named("vessels", pair[0], owner.where(key))
            owners = [self._folder.main, *([owner] if owner is self.port else []), entry]
            own = read_vessel(owners, as_key(pair[0], "vessel"), pair[1], self._life)
            found += own if pair[1] else []
        return found


def _pair(item: object) -> tuple[str, int] | None:
    if isinstance(item, list) and len(item) == 2:
        for name, count in (item, item[::-1]):
            if isinstance(name, str) and type(count) is int:
                return name, count
    return None


def _merged(listed: list[Vessel]) -> dict[str, Vessel]:
    """Vessels that differ only in name are units of one kind."""
    kinds: dict[str, list[Vessel]] = {}
    for own in listed:
        alike = (sorted(own.capabilities), own.keys | {"count": 0}, own.shift, own.distance_km)
        kinds.setdefault(repr((*alike, own.mooring)), []).append(own)
    vessels: dict[str, Vessel] = {}
    for first, *others in kinds.values():
        name = unused(re.sub(r"_?\d+$", "", first.name) if others else first.name, vessels)
        count = sum(own.keys["count"] for own in (first, *others))
        vessels[name] = first._replace(keys=first.keys | {"count": count})
        for own in (first, *others) if others else ():
            own.entry.note(
                "changed", "name", f"these are alike, and are now {count} units of {name}"
            )
    return vessels


def _shift_keys(shift: tuple[int, int]) -> Tree:
    return {"shift_start_hour": shift[0], "shift_end_hour": shift[1]}
