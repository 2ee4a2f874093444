"""Columns of counts, money, yes or no, and grain."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import lru_cache

from optimizer.core import limits
from scenarios.tables import words
from scenarios.tables.body import Body, CellError
from scenarios.tables.grid import Row, Stored
from scenarios.tables.header import Header
from scenarios.tables.numerals import MARKS, marks_shown, number, plain, readings
from scenarios.tables.words import fold, key

_NUMERIC = ("length", "width", "size", "thickness", "quantity", "value", "cost", "cost_per_m2")
_PIECES = re.compile(
    r"^x ?| ?(x|pcs?|pieces?|ea|un|und|unid|uds?|p[cç]s?|pe[cç]as?|pzs?|piezas?|pi[eè]ces?|stk?|st[uü]ck|pezzi)\.?$"
)
_MONEY = r"(?:[a-z]{0,2}\$|[€£¥]|eur|usd|brl|gbp|chf|mxn|cad)"
_CURRENCY = re.compile(rf"^{_MONEY} ?| ?{_MONEY}$|(?<=[.,])-$")


class Numbers:
    """Reads a body's numbers. A column's decimal mark is the one that it shows, or else the one that the file shows."""

    def __init__(self, body: Body) -> None:
        self._body = body
        shown = {field: marks_shown(body.column(field)) for field in _NUMERIC}
        anywhere = set().union(*shown.values())
        self._marks = {field: _only(shown[field] or anywhere) for field in _NUMERIC}

    def mark(self, field: str) -> str | None:
        told = self._body.reading.decimal
        return MARKS[told] if told else self._marks.get(field)

    def count(self, row: Row, field: str, *, least: int = 0, most: int = limits.PIECES) -> int | None:
        return self._body.read(row, field, lambda text: whole(text, self.mark(field), least, most))

    def money(self, row: Row, field: str) -> float | None:
        if is_blank(self._body.cell(row, field)):
            return None
        return self._body.read(row, field, lambda text: self._money(row, field, text))

    def _money(self, row: Row, field: str, text: str) -> float:
        numeral = _CURRENCY.sub("", plain(text))
        mark = "." if isinstance(text, Stored) else self.mark(field)
        if not mark and self._body.grid.separator == "," and "." in numeral and len(readings(numeral)) == 2:
            mark = "."
            self._body.remark(
                row, f"the point in the {field} was read as a decimal point; --decimal comma changes that"
            )
        value = number(numeral, mark)
        if not 0 <= value <= limits.MONEY:
            raise CellError(f"must be from 0 to {limits.MONEY:,.0f}")
        return float(value)


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


def is_blank(text: str) -> bool:
    return not text or key(text) in words.NOTHING


@lru_cache(maxsize=4096, typed=True)
def whole(text: str, mark: str | None, least: int, most: int) -> int:
    value = number(_PIECES.sub("", plain(text)), "." if isinstance(text, Stored) else mark, whole=True)
    nearest = value.to_integral_value()
    if not least <= nearest <= most or abs(value - nearest) > Decimal("1e-9"):
        raise CellError(f"must be a whole number from {least:,} to {most:,}")
    return int(nearest)


def yes_or_no(text: str) -> bool | None:
    """None for an empty cell."""
    if is_blank(text):
        return None
    if key(text) in words.YES or re.fullmatch(r"-?1([.,]0+)?", text):
        return True
    if key(text) in words.NO or re.fullmatch(r"0([.,]0+)?", text):
        return False
    raise CellError("is neither yes nor no")


def grain(text: str, header: Header) -> str | None:
    """Whether the grain runs "along" or "across" the length, or there is "none"."""
    word = key(text)
    if word in words.NO_GRAIN:
        return "none"
    if word == "h" and header.upright:
        raise CellError("could be height or horizontal; write the word out")
    if word == "l" and re.match(r"l\b|larg\b|largura", fold(header.title("width"))):
        return "across"  # L is for largura in Portuguese.
    if word in words.ALONG or word in (words.VERTICAL if header.upright else words.HORIZONTAL):
        return "along"
    if word in words.ACROSS or word in words.VERTICAL or word in words.HORIZONTAL:
        return "across"
    try:
        return {True: "along", False: "none", None: None}[yes_or_no(text)]
    except CellError:
        raise CellError("is none of yes, no, length and width") from None
