"""Comparing column headings, whatever their case, spacing and punctuation."""

import re
import unicodedata

BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")


def fold(text: str) -> str:
    """Lower case, without accents, full-width forms or typographic dashes."""
    if text.isascii():
        return text.lower().strip()
    plain = unicodedata.normalize("NFKD", text).casefold()
    plain = re.sub("[\u2010-\u2015\u2212]", "-", plain)
    return "".join(c for c in plain if not unicodedata.combining(c)).strip()


def split_humps(text: str) -> str:
    """`WindSpeed` as `Wind Speed`; `kW` and `Hs` stay whole."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)


def words(heading: str) -> list[str]:
    """The words and numbers of a heading: `WindSpeed_100m` gives wind, speed, 100 and m."""
    return re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", fold(split_humps(heading)))


def key(heading: str) -> str:
    """What is left of a heading without its punctuation and anything in brackets."""
    return "".join(words(BRACKETED.sub(" ", unicodedata.normalize("NFKC", heading))))
