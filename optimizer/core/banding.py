"""Edge bands: the size to cut for a finished size and back, and the metres of each band.

A band adds its thickness to a piece, and the bander first mills `premill` off that edge. No solver knows of either.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from optimizer.core.domain import Band, Edges, Part, Preferences
from optimizer.core.errors import InputError
from optimizer.core.identity import folded
from optimizer.core.sizes import metres, size_text

_MOST_NAMED = 20


class BandUse(NamedTuple):
    """`metres` are by finished edge. `with_overhang` is what comes off the roll, and what `cost` pays for."""

    band: str
    edges: int
    metres: float
    with_overhang: float
    cost: float | None


class Banding:
    """The bands, premill and overhang of some preferences. A band that they do not list has no thickness or price."""

    def __init__(self, preferences: Preferences) -> None:
        self._bands = {folded(band.name): band for band in preferences.bands}
        self._premill, self._overhang = Decimal(str(preferences.premill)), Decimal(str(preferences.overhang))

    def band(self, name: str) -> Band | None:
        return self._bands.get(folded(name))

    def finished(self, part: Part) -> tuple[Decimal, Decimal]:
        """The length and width of a piece once it is banded."""
        along, across = self._growth(part.edges)
        return part.length + along, part.width + across

    def to_cut(self, finished: Iterable[Part]) -> list[Part]:
        """The same lines with the sizes to cut. Every band must be listed."""
        lines = list(finished)
        if unknown := self.unlisted(lines):
            raise InputError("\n".join([*unknown, "Finished sizes need each band's thickness; add it to the bands"]))
        return [self._to_cut(line) if any(line.edges) else line for line in lines]

    def unlisted(self, lines: Iterable[Part]) -> list[str]:
        """A sentence for each band that is not listed, with the first line that has it."""
        first: dict[str, Part] = {}
        for line in lines:
            for name in line.edges:
                if name and not self.band(name):
                    first.setdefault(name, line)
        return [f"{line.label} has the band '{name}', which is not listed" for name, line in first.items()][
            :_MOST_NAMED
        ]

    def use(self, pieces: Mapping[Part, int], unit: str) -> list[BandUse]:
        edges, lengths, names = Counter[str](), dict[str, Decimal](), dict[str, str]()
        for line, copies in pieces.items():
            if any(line.edges):
                length, width = self.finished(line)
                for name, side in zip(line.edges, (length, length, width, width), strict=True):
                    if name:
                        names.setdefault(key := folded(name), name)
                        edges[key] += copies
                        lengths[key] = lengths.get(key, 0) + copies * side
        uses = []
        for key, length in lengths.items():
            band, gross = self._bands.get(key), metres(length + edges[key] * self._overhang, unit)
            cost = None if band is None or band.cost is None else round(gross * band.cost, 6)
            uses.append(BandUse(band.name if band else names[key], edges[key], metres(length, unit), gross, cost))
        return uses

    def _growth(self, edges: Edges) -> tuple[Decimal, Decimal]:
        """The bands along the length add to the width."""
        l1, l2, w1, w2 = (self._added_by(name) if name else Decimal(0) for name in edges)
        return w1 + w2, l1 + l2

    def _added_by(self, name: str) -> Decimal:
        return (band.thickness if (band := self.band(name)) else 0) - self._premill

    def _to_cut(self, line: Part) -> Part:
        along, across = self._growth(line.edges)
        if along >= line.length or across >= line.width:
            raise InputError(f"{line.label} is no larger than its bands, which take {size_text(max(along, across))}")
        return replace(line, length=line.length - along, width=line.width - across)
