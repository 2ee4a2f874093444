"""Edge bands: which columns hold them, and what a cell says of an edge."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache

from optimizer import Edges
from scenarios.tables import words
from scenarios.tables.grid import CellError
from scenarios.tables.header import Header
from scenarios.tables.naming import spellings, unprefixed
from scenarios.tables.schemas import EDGES
from scenarios.tables.units import magnitude
from scenarios.tables.words import key, known, tokens

BANDED = "yes"  # the band of an edge that is only said to have one
_PAIRS = (("front", "back"), ("top", "bottom"), ("left", "right"))
_COUNT = re.compile(r"([012]) ?([lws])")
_THICKEST = 10  # A larger number under "L1" is a size, not a band.


def find_edges(header: Header, mapping: Mapping[str, str]) -> None:
    """As in "Edge Length 1", "EB W2", "L1", "Top band" or "Edge 3"; or one column of codes such as "2L-1W"."""
    cells, width_is_l = unprefixed(header.cells), l_is_width(header)
    named = {place: found for place in header.unused if (found := _parts_of(header.cells[place], cells[place]))}
    if len({found.get("side") or found.get("initial") for found in named.values() if not found.get("band")}) < 2:
        named = {place: found for place, found in named.items() if found.get("band")}
    pairs = [pair for pair in _PAIRS if any(found.get("position") in pair for found in named.values())]
    along = (
        _PAIRS[2]
        if header.upright == "length" and _PAIRS[0] not in pairs
        else min([*pairs, _PAIRS[1]], key=_PAIRS.index)
    )
    assumed = []
    for place, found in named.items():
        if not found.get("band") and any((magnitude(text) or 0) > _THICKEST for text in header.values(place)):
            continue
        side, number = found.get("side", ""), int(found.get("number", 0))
        if initial := found.get("initial"):
            side = "l" if initial == ("c" if width_is_l else "l") else "w"
        if position := found.get("position"):
            pair = next(pair for pair in _PAIRS if position in pair)
            side, number = side or ("l" if pair == along else "w"), pair.index(position) + 1
        elif not side:
            side, number = "lw"[number > 2], (number - 1) % 2 + 1
        name = f"edge_{side}{number}"
        if name in EDGES and name not in (*header.places, *mapping):
            header.places[name] = place
            if side == "l" and not found.keys() & {"side", "initial"}:
                assumed.append(name)
    if assumed and any(header.values(header.places[name]) for name in EDGES if name in header.places):
        titles = " and ".join(f"'{header.title(name)}'" for name in sorted(assumed))
        header.notes.append(f"the edges along the length were taken from {titles}")
    if not header.places.keys() & EDGES and "banding" not in mapping:
        _find_codes(header)


def l_is_width(header: Header) -> bool:
    """L is for largura in Portuguese."""
    return not {"l", "larg", "largura"}.isdisjoint(tokens(header.title("width")))


def band(text: str) -> str:
    """The band's name, or "" for a bare edge."""
    return "" if key(text) in words.NO or key(text) in words.NOTHING or magnitude(text) == 0 else str(text)


def coded_edges(text: str) -> Edges:
    """From "2L-1W", which counts the banded edges along the length and along the width."""
    if key(text) in known("cells", "all"):
        return Edges(BANDED, BANDED, BANDED, BANDED)
    if not any(band(piece.strip()) for piece in text.split(",")):
        return Edges()
    counts = {side.replace("s", "w"): int(count) for count, side in _COUNT.findall(text.lower())}
    if not counts or _COUNT.sub("", text.lower()).strip(" -+,/&"):
        raise CellError("does not count the banded edges, as 2L-1W does")
    return Edges(*(BANDED * (counts.get(side, 0) > n) for side in "lw" for n in (0, 1)))


def _find_codes(header: Header) -> None:
    """Other codes differ from tool to tool, so they travel with the line as text."""
    for place in sorted({*header.unused, *(at for name, at in header.places.items() if name == "banding")}):
        if key(header.cells[place]) in known("headers", "band"):
            try:
                for text in header.values(place):
                    coded_edges(text)
            except CellError:
                header.places.pop("banding", None)
                header.notes.append(
                    f"'{header.cells[place]}' does not say which edges have a band, so it is kept as text"
                )
            else:
                header.places["banding"] = place
            return


def _parts_of(*cells: str) -> dict[str, str]:
    """What a header is made of, if it names one edge."""
    for spelling in (spelling for cell in cells for spelling in spellings(cell)):
        found = _take_apart(spelling) or {}
        if found.keys() & {"number", "position"} and ("band" in found or found.keys() >= {"initial", "number"}):
            return found
    return {}


def _take_apart(spelling: str) -> dict[str, str] | None:
    if not spelling:
        return {}
    for cut in range(min(len(spelling), 20), 0, -1):
        for role, value in _vocabulary().get(spelling[:cut], ()):
            rest = _take_apart(spelling[cut:]) if len(spelling) <= 40 else None
            if rest is not None and (role not in rest or role in ("band", "filler")):
                return {role: value, **rest}
    return None


@cache
def _vocabulary() -> dict[str, list[tuple[str, str]]]:
    roles = {
        ("band", "band"): known("headers", "band"),
        ("side", "l"): known("headers", "length") | known("edges", "length"),
        ("side", "w"): known("headers", "width") | known("edges", "width"),
        **{("initial", letter): frozenset(letter) for letter in "lwabcs"},
        **{("number", digit): frozenset(digit) for digit in "1234"},
        **{("position", name): known("edges", name) for pair in _PAIRS for name in pair},
        ("filler", ""): known("edges", "filler"),
    }
    vocabulary: dict[str, list[tuple[str, str]]] = {}
    for role, listed in roles.items():
        for word in listed:
            vocabulary.setdefault(word, []).append(role)
    return vocabulary
