"""How sizes, ranges and users' names are worded on paper."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby

from optimizer.core.sizes import size_text

LONGEST_NAME = 120
LEFT_TO_RIGHT = "\u200e"
_BREAKS = re.compile("[\t-\r\x85\u2028\u2029]+")
_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069\ufeff]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def show_size(size: Decimal, unit: str) -> str:
    """Inches that a tape can show become fractions, as in 23 5/8. Nothing is rounded."""
    numerator, denominator = size.as_integer_ratio()
    if unit != "in" or denominator == 1 or 128 % denominator:
        return size_text(size)
    whole, rest = divmod(numerator, denominator)
    return f"{whole} {rest}/{denominator}" if whole else f"{rest}/{denominator}"


def show_sides(length: Decimal, width: Decimal, unit: str) -> str:
    return f"{show_size(length, unit)} × {show_size(width, unit)}"


def ranges(numbers: Iterable[int], prefix: str = "") -> str:
    """1, 2, 4–9"""
    words = []
    for _, pairs in groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0]):
        run = [f"{prefix}{number}" for _, number in pairs]
        words += run if len(run) < 3 else [f"{run[0]}–{run[-1]}"]
    return ", ".join(words)


def joined(*phrases: str) -> str:
    return " · ".join(filter(None, phrases))


def printable(text: str) -> str:
    """One line that every file format can hold. A character that none can becomes a visible mark."""
    return _UNPRINTABLE.sub("\ufffd", _OVERRIDES.sub("", _BREAKS.sub(" ", text)))


def right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def shown(name: str, most: int = LONGEST_NAME) -> str:
    """A user's text for a page. A mark follows Hebrew or Arabic, lest a size after it be laid out backwards."""
    name = shortened(unicodedata.normalize("NFC", printable(name)), most)
    return name + LEFT_TO_RIGHT if right_to_left(name) else name


def shortened(text: str, most: int) -> str:
    """The middle goes, since names often differ only at the end: left, right."""
    if len(text) <= most:
        return text
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"
