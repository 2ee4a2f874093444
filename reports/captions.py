"""The most that can be written legibly inside a rectangle of a drawing."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from reports.typesetting import Measure, clipped, wrapped

LEADING = 1.15
BOLDER = 1.12  # how much wider bold text runs
MARGIN = 1.5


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


@lru_cache(maxsize=4096)
def fit_caption(mark: str, name: str, sides: str, length: float, width: float, measure: Measure) -> Caption | None:
    """Name and size if they fit; then the name is shortened, then dropped, and the mark, such as #12, goes last."""
    length, width = length - 2 * MARGIN, width - 2 * MARGIN
    for caption in _candidates(mark, name, sides, length, width, measure):
        along, across = caption.extent(measure)
        if caption.lines[0] and along <= length and across <= width + MARGIN:
            return caption
    return None


def _candidates(mark: str, name: str, sides: str, length: float, width: float, measure: Measure) -> Iterator[Caption]:
    heading = f"{mark} {name}".strip()
    longest = max(map(measure, heading.split(" ")))
    ways = [(False, length), *([(True, width)] if width > length else [])]
    for size in (10, 9, 8, 7, 6, 5.5):
        for upright, room in ways:
            if longest <= (ems := room / size / BOLDER):
                lines = wrapped(heading, ems, measure)
                yield Caption((*lines, sides), len(lines), size, upright)
                yield Caption((f"{heading}  {sides}",), 1, size, upright)
    for upright, room in reversed(ways):
        if len(short := clipped(name, room / 5.5 / BOLDER - measure(f"{mark} "), measure)) >= 7:
            yield Caption((f"{mark} {short}".strip(), sides), 1, 5.5, upright)
    brief = mark or name
    for size in (6.5, 5.5, 5):
        for upright, _ in ways:
            yield Caption((brief, sides), 1, size, upright)
            yield Caption((f"{brief}  {sides}",), 1, size, upright)
            yield Caption((brief, *sides.replace(" × ", " ×\n").split("\n")), 1, size, upright)
    for size in (7, 6, 5, 4):
        for upright, _ in ways:
            yield Caption((brief,), 1, size, upright)
            yield Caption((mark.lstrip("#"),), 1, size, upright)
