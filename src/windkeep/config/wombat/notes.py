"""What an import changed, ignored or could not map, and which way the result will differ."""

import warnings
from typing import Literal, NamedTuple, get_args

from windkeep.errors import WindkeepWarning

# The last is for rules in which the two programs differ, although the field is mapped as it is.
Kind = Literal["changed", "ignored", "not mapped", "differs"]
_HEADINGS = {
    "changed": "Changed",
    "ignored": "Ignored",
    "not mapped": "Not mapped",
    "differs": "Mapped, but modelled differently",
}


class Place(NamedTuple):
    file: str  # within the project's folder
    part: str = ""  # such as a failure's description


class Note(NamedTuple):
    kind: Kind
    field: str
    text: str
    effect: str  # on windkeep's result beside WOMBAT's; empty if there is none


class Notes:
    """Each note is kept once, with all the places to which it applies."""

    def __init__(self) -> None:
        self._places: dict[Note, dict[Place, None]] = {}

    def add(self, place: Place, note: Note) -> None:
        self._places.setdefault(note, {})[place] = None

    def listing(self) -> list[str]:
        """Every note, under a heading for its kind."""
        lines = []
        for kind in get_args(Kind):
            if own := [f"  - {self._line(note)}" for note in self._places if note.kind == kind]:
                lines += [f"{_HEADINGS[kind]}:", *own]
        return lines

    def warn(self, project: str) -> None:
        """One warning for each note, but only one for all that just restate a value."""
        restated = [note for note in self._places if note.kind == "changed" and not note.effect]
        messages = [self._line(note) for note in self._places if note not in restated]
        fields = ", ".join(dict.fromkeys(x for note in restated for x in note.field.split(", ")))
        messages.append(
            f"{project}: restated {fields} in windkeep's terms, with no effect on the result; "
            "`windkeep import` says how"
        )
        for message in messages:
            warnings.warn(message, WindkeepWarning, stacklevel=2)

    def _line(self, note: Note) -> str:
        parts: dict[str, list[str]] = {}
        for file, part in self._places[note]:
            parts.setdefault(file, []).extend(filter(None, [part]))
        where = ", ".join(f"{f} ({', '.join(own)})" if own else f for f, own in parts.items())
        effect = f"Expect {note.effect}" if note.effect else "No effect on the result"
        line = f"{note.field} in {where}: {note.text}. {effect}."
        return "".join(c if c.isprintable() else " " for c in line)  # it becomes a YAML comment
