"""Exact sizes, their units, and checks on the numbers that users give."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Literal

from optimizer.core import limits
from optimizer.core.errors import InputError

Unit = Literal["mm", "cm", "m", "in"]
SizeLike = Decimal | Fraction | int | float | str

MILLIMETRES: dict[str, Decimal] = {"mm": Decimal(1), "cm": Decimal(10), "m": Decimal(1000), "in": Decimal("25.4")}
USUAL_THICKNESS = Decimal(18)  # mm, for boards that state none


def exact_size(value: SizeLike, what: str, *, may_be_zero: bool = False) -> Decimal:
    """The size as the user wrote it: the float 0.1 is one tenth."""
    try:
        size = Decimal(value.numerator) / value.denominator if isinstance(value, Fraction) else Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{what} must be a number, not {value!r}") from None
    if not size.is_finite() or size < 0 or (size == 0 and not may_be_zero):
        raise InputError(f"{what} must be {'zero or more' if may_be_zero else 'a positive number'}, not {value}")
    if size > limits.SIZE:
        raise InputError(f"{what} is {value}, above the limit of {limits.SIZE:,}")
    rounded = round(size, limits.DECIMALS)
    if isinstance(value, float) and math.isclose(value, rounded, rel_tol=1e-12):
        size = rounded  # binary noise, as in 0.1 + 0.2
    if size != rounded:
        raise InputError(f"{what} is {value}, with more than {limits.DECIMALS} decimals; round it")
    return Decimal(size_text(rounded))


def whole_number(value: object, what: str, *, least: int = 0, most: int = limits.PIECES) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value}")
    return int(value)


def amount(value: object, what: str, *, most: float = limits.MONEY, may_be_zero: bool = True) -> float:
    """A price, a value or a time: finite and not negative."""
    try:
        number = float(value if isinstance(value, Fraction) else str(value))
    except (ValueError, OverflowError):
        number = math.nan
    if not 0 <= number <= most or (number == 0 and not may_be_zero):
        raise InputError(f"{what} must be {'from 0' if may_be_zero else 'above 0 and up'} to {most:,.0f}, not {value}")
    return number


def size_text(size: Decimal) -> str:
    """99, never 99.0 or 9.9E+1."""
    return f"{size.normalize() + 0:f}"


def size_number(size: Decimal) -> int | float:
    """For JSON. Within the limits a size has under 15 digits, so the float prints exactly."""
    return int(size) if size == size.to_integral_value() else float(size)


def boards_per_book(height: float, thickness: Decimal | None, unit: str) -> int:
    """`height` is in mm. Zero for a board that is thicker than the book is high."""
    if thickness is None:
        return max(1, int(Decimal(str(height)) // USUAL_THICKNESS))
    return int(Decimal(str(height)) // (thickness * MILLIMETRES[unit]))


def metres(size: Decimal, unit: str) -> float:
    return float(size * MILLIMETRES[unit]) / 1000


def square_metres(area: Decimal, unit: str) -> float:
    return float(area * MILLIMETRES[unit] ** 2) / 1e6
