"""Quality flags: which of their values are good, which bad, and which not understood."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkeep.io.tables.headings import BRACKETED, fold, words

Floats = NDArray[np.float64]

FLAG_WORDS = re.compile(
    r"\b(\w*flags?|qc|qf|qa|qartod|quality|kvalitet|qualitat|status|valid|(?<=\w )q$)\b"
)
_FLAG_FILLER = re.compile(r"\b(data|control|code|q|agg|primary|of|is|level|indicator|overall)\b")
_BAD = re.compile(
    r"\b(bad|fail\w*|suspect\w*|suspicious|doubtful|questionable|dubious|poor|invalid|reject\w*"
    r"|err\w*|fault\w*|spikes?|missing|wrong|unreliable|outside|out of|non ?functional"
    r"|not (good|ok|valid))\b"
)
_GOOD = re.compile(
    r"\b(good|pass\w*|ok|valid|accept\w*|correct|normal|no (error|problem|fault)s?)\b"
)
_UNJUDGED = re.compile(
    r"\b(no (qc|quality)|not (evaluated|checked|used|applied)|unchecked|unknown|raw|changed|nominal"
    r"|unspecified|interpolated|estimated|adjusted|corrected)\b"
)
_ENTRY = re.compile(r"(?<![\w.])(\d+|[a-z])\s*[=:-]\s*([a-z][a-z _]*[a-z])(?![a-z]|\s*=)")
# The scales of OceanSITES, Copernicus Marine, SeaDataNet and QARTOD agree on these.
_COMMON_SCALE = {"1": True, "2": True, "3": False, "4": False, "9": False}
# Where a flag is nearly always 0, anything else raises it.
_RAISED_AT_MOST = 0.2


@dataclass(frozen=True)
class QualityFlag:
    name: str
    read: Callable[[], NDArray[Any]]  # [row]: numbers or text
    meanings: Mapping[str, str] = field(default_factory=dict)  # of each value, if the file says
    bits: Mapping[int, str] = field(default_factory=dict)  # or of each bit mask


def subject_of(name: str) -> str | None:
    """What a flag's name says that it is of, which may be nothing; None if it is no flag's."""
    rest, found = FLAG_WORDS.subn("", " ".join(words(BRACKETED.sub(" ", name))))
    return _FLAG_FILLER.sub("", rest).strip() if found else None


def meanings_in(text: str) -> dict[str, str]:
    """From a legend such as `0 = good, 1 = suspect`."""
    return dict(_ENTRY.findall(fold(text)))


def label_of(value: Any) -> str:
    text = fold(value.decode(errors="replace") if isinstance(value, bytes) else str(value))
    text = re.sub(r"^(-?\d+)[.,]0*$", r"\1", text)
    return {"nan": "", "true": "1", "false": "0"}.get(text, text)


def _is_good(label: str) -> bool | None:
    text = " ".join(words(label))
    if _BAD.search(re.sub(r"\bno \w+", "", text)):
        return False
    return True if _GOOD.search(text) or _UNJUDGED.search(text) else None


def verdicts(flag: QualityFlag, labels: list[str], shares: Floats) -> list[bool | None]:
    """For each of the flag's values: good, bad, or None where nothing shows which."""
    usual = labels[int(shares.argmax())]
    name = " ".join(words(flag.name))
    # A scale that says which value is good leaves the others bad, whatever it calls them.
    graded = any(_GOOD.search(" ".join(words(text))) for text in flag.meanings.values())

    def verdict(label: str) -> bool | None:
        if not label:
            return True
        if flag.bits and label.isdigit():
            raised = [_is_good(text) for mask, text in flag.bits.items() if int(label) & mask]
            return False if False in raised else None if None in raised else True
        if label in flag.meanings:
            said = _is_good(flag.meanings[label])
            return False if said is None and graded else said
        if (said := _is_good(label)) is not None:
            return said
        if re.search(r"\bvalid\b", name) and label in ("0", "1"):
            return label == "1"
        if label == usual and (label in ("0", "1") or (len(labels) == 1 and label not in "34")):
            return True
        if re.search(r"\bstatus\b", name) and "flag" not in name:
            return None
        if usual == "0" and shares.max() >= 1 - _RAISED_AT_MOST:
            return False
        return _COMMON_SCALE.get(label) if usual == "1" else None

    return [verdict(label) for label in labels]
