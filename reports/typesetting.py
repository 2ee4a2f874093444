"""Breaking and shortening text to a width, for any way of measuring it."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

from reports.text import shortened

Measure = Callable[[str], float]  # the width of a text at size 1


@lru_cache(maxsize=65_536)
def estimate(text: str) -> float:
    """A little over the width in Arial, for formats whose reader chooses the font."""
    return sum(map(_letter_width, text))


def wrapped(text: str, room: float, measure: Measure) -> list[str]:
    """Lines no wider than `room`. A word that is too long by itself is broken."""
    if measure(text) <= room:
        return [text]
    lines: list[str] = []
    for word in text.split(" "):
        if lines and measure(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        elif measure(word) <= room:
            lines.append(word)
        else:
            lines += _broken(word, room, measure)
    return lines


def clipped(text: str, room: float, measure: Measure) -> str:
    most = len(text)
    while most > 1 and (width := measure(shortened(text, most))) > room:
        most = max(1, min(most - 1, int(most * room / width) + 1))
    return shortened(text, most)


def _broken(word: str, room: float, measure: Measure) -> list[str]:
    pieces = [word[:1]]
    for letter in word[1:]:
        if measure(pieces[-1] + letter) > room:
            pieces.append("")
        pieces[-1] += letter
    return pieces


@cache
def _letter_width(letter: str) -> float:
    if letter in " .,:;'/|!()-fijltrI":
        return 0.33
    if letter in "mwMW@%…↻" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.75 if letter.isupper() else 0.59
