"""What the text of a header says: its field and its unit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from scenarios.tables.schemas import BANDS, SIZES, STOCK, Schema
from scenarios.tables.words import PIECES, UNITS, fold, key, known, tokens

_LONGEST = 200
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]?")
_TRAILING_UNIT = re.compile(rf"(?:[\W_](?:in|em|en|w))?[\W_]+({'|'.join(filter(str.isalpha, UNITS))}|{PIECES})\W*$")
_OF_A_BOARD = (*SIZES, "material", "material_type", "grain")
_QUALIFIERS = ("raw", "finished", "total", "each", "group", "part", "board")


class Meaning(NamedTuple):
    """The lowest tier wins, and then the lowest rank. `sort` is the kind of word that qualifies the header."""

    field: str
    tier: float
    rank: int
    sort: str = ""


def spellings(cell: str) -> list[str]:
    """The header whole, then without its unit, then without what it has in brackets."""
    if len(cell) > _LONGEST:
        return []
    text = fold(cell)
    forms = cell, _TRAILING_UNIT.sub("", text), _TRAILING_UNIT.sub("", _ASIDE.sub(" ", text).strip()), text.lstrip("#/")
    return [*dict.fromkeys([*map(key, forms), re.sub("[mc]m$", "", key(cell))])]


def meanings(cells: Sequence[str], schema: Schema) -> list[Meaning | None]:
    return [
        _meaning(cell, schema) or _meaning(bare, schema) for cell, bare in zip(cells, unprefixed(cells), strict=True)
    ]


def unprefixed(cells: Sequence[str]) -> list[str]:
    """The headers without a first word that most of them share, as in "item_length" and "item_num"."""
    split = [re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", cell[:_LONGEST], maxsplit=1) for cell in cells]
    counts = Counter(fold(pieces[0]) for pieces in split if len(pieces) == 2 and all(pieces)).most_common(1)
    if not counts or counts[0][1] * 2 <= max(sum(map(bool, cells)), 2):
        return list(cells)
    return [pieces[-1] if fold(pieces[0]) == counts[0][0] else cell for cell, pieces in zip(cells, split, strict=True)]


def unit_in(cell: str) -> str | None:
    text = fold(cell[:_LONGEST]).replace("\N{PRIME}" * 2, '"').replace("”", '"')
    found = [word for aside in _ASIDE.findall(text) for word in re.findall(r"\w+|\"", aside)[-1:]]
    found += _TRAILING_UNIT.findall(text) + re.findall(r'([mc]m|")$', text) + tokens(cell)[1:][-1:]
    return next((UNITS[word] for word in found if word in UNITS), None)


@lru_cache(maxsize=4096)
def _meaning(cell: str, schema: Schema) -> Meaning | None:
    if not cell or cell[0].isdigit():
        return None
    return next((found for spelling in spellings(cell) if (found := _spelt(spelling, schema, depth=2))), None)


def _spelt(spelling: str, schema: Schema, depth: int) -> Meaning | None:
    """A known header with up to `depth` qualifiers around it, as in "finished part length"."""
    if spelling in schema.known:
        return Meaning(*schema.known[spelling])
    if "cost" in schema.lists and (price := _price_by_measure(spelling, schema)):
        return price
    for sort, rest in _splits(spelling) if depth else ():
        if (inner := _spelt(rest, schema, depth - 1)) and (found := _qualified(inner, sort, schema)):
            return found
    return None


def _splits(spelling: str) -> Iterator[tuple[str, str]]:
    for cut in range(1, min(len(spelling), 40)):
        for word, rest in ((spelling[:cut], spelling[cut:]), (spelling[cut:], spelling[:cut])):
            yield from ((sort, rest) for sort in _QUALIFIERS if word in known("qualifiers", sort))


def _qualified(inner: Meaning, sort: str, schema: Schema) -> Meaning | None:
    """The size to cut is the raw one, where a file also gives the size with its edge bands."""
    if sort in ("raw", "finished") and inner.field in SIZES:
        return inner._replace(tier=inner.tier + (-0.5 if sort == "raw" else 0.5), sort=sort)
    if sort in ("total", "group") and inner.field == "quantity" and "total_quantity" in schema.lists:
        return inner._replace(field=f"{sort}_quantity")
    if sort == "total" and inner.field == "quantity" and schema is STOCK:
        return inner._replace(tier=inner.tier + 0.25)
    if sort == "each" and inner.field == "quantity":
        return inner._replace(sort=sort)
    if sort == "part" or (sort == "board" and schema is STOCK):
        return inner
    return inner._replace(tier=inner.tier + 0.75) if sort == "board" and inner.field in _OF_A_BOARD else None


def _price_by_measure(spelling: str, schema: Schema) -> Meaning | None:
    """As in "price (€/m²)" for a board, and "cost per metre" for a band."""
    metres = "|".join(known("units", "m")) if schema is BANDS else "m2|sqm|\u043c2"
    per = "|".join(known("qualifiers", "per"))
    rest = re.fullmatch(rf"(.+?)(?:eur|usd|gbp|r)?(?:{per})?(?:{metres})", spelling)
    if rest and rest[1] in known("headers", "cost"):
        return Meaning("cost" if schema is BANDS else "cost_per_m2", 0, 0)
    return None
