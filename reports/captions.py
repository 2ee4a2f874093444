"""The most that can be written legibly inside a rectangle of a drawing."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, product
from typing import NamedTuple

from reports.typesetting import Measure, clipped, wrapped

LEADING = 1.15
BOLDER = 1.12  # how much wider bold text runs
MARGIN = 1.5
Ways = list[tuple[bool, float]]  # upright or not, and the room along the text


class Caption(NamedTuple):
    """The first `bold` lines are the heading."""

    lines: tuple[str, ...]
    bold: int
    size: float
    upright: bool

    def extent(self, measure: Measure) -> tuple[float, float]:
        """Its points along x and y."""
        widths = (measure(line) * (BOLDER if row < self.bold else 1) for row, line in enumerate(self.lines))
        along, across = self.size * max(widths), self.size * LEADING * len(self.lines)
        return (across, along) if self.upright else (along, across)


class Wording(NamedTuple):
    """What a caption would say if there were room. The `mark` is a part's number, such as #12."""

    mark: str
    name: str
    sides: str


@lru_cache(maxsize=4096)
def fit_caption(wording: Wording, length: float, width: float, largest: float, measure: Measure) -> Caption | None:
    """Name and size if they fit; then the name is shortened, then dropped, then the size; the mark goes last."""
    length, width = length - 2 * MARGIN, width - 2 * MARGIN
    ways = [(False, length), *([(True, width)] if width > length else [])]
    for caption in chain(_named(wording, ways, largest, measure), _brief(wording, ways)):
        along, across = caption.extent(measure)
        if caption.lines[0] and along + _padding(caption.size) <= length and across <= width + MARGIN:
            return caption
    return None


def _named(wording: Wording, ways: Ways, largest: float, measure: Measure) -> Iterator[Caption]:
    mark, name, sides = wording
    heading = f"{mark} {name}".strip()
    longest = max(map(measure, heading.split(" ")))
    for size in (size for size in (10, 9, 8, 7, 6, 5.5) if size <= largest):
        for upright, room in ways:
            if longest <= (ems := (room - _padding(size)) / size / BOLDER):
                lines = wrapped(heading, ems, measure)
                if mark and len(lines) == 2 and measure(name) <= ems:
                    lines = [mark, name]
                yield Caption((*lines, sides), len(lines), size, upright)
                yield Caption((f"{heading} · {sides}",), 1, size, upright)
    for upright, room in reversed(ways):
        if len(short := clipped(name, room / 5.5 / BOLDER - measure(f"{mark} "), measure)) >= 7:
            yield Caption((f"{mark} {short}".strip(), sides), 1, 5.5, upright)


def _brief(wording: Wording, ways: Ways) -> Iterator[Caption]:
    brief, sides = wording.mark or wording.name, wording.sides
    for size, (upright, _) in product((6, 5.5, 5), ways):
        yield Caption((brief, sides), 1, size, upright)
        yield Caption((f"{brief} · {sides}",), 1, size, upright)
        yield Caption((brief, *sides.replace(" × ", " ×\n").split("\n")), 1, size, upright)
    for text, size, (upright, _) in product((brief, wording.mark.lstrip("#")), (6, 5, 4), ways):
        yield Caption((text,), 1, size, upright)


def _padding(size: float) -> float:
    return max(0, size - 6)
