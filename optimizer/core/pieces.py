"""The physical panels of a plan, each with its id and the order line that it serves."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optimizer.core.domain import Part
from optimizer.core.identity import line_key
from optimizer.core.tree import Pattern

_CODE_LETTERS = "23456789BCDFGHJKLMNPQRTVWX"  # none that is read as another, and no vowel to spell a word
_CODE_LENGTH = 7  # eight thousand million codes, and an id still fits a label's barcode


class PlannedPiece(NamedTuple):
    """One panel: `line` is whose it is. Its pattern, its board in that run and its place in `parts` count from 1."""

    id: str
    line: Part
    pattern: int
    board: int
    position: int


class Printed(NamedTuple):
    """Where some boards stood on paper: the plan's code, the pattern's number, and the run's boards before them."""

    code: str
    pattern: int
    before: int


def plan_code(patterns: Sequence[Pattern], edition: str = "") -> str:
    """The same for the same pieces in the same places, whatever the boards cost, and otherwise different."""
    digest = hashlib.sha256(ascii(edition).encode())
    for pattern in patterns:
        places = [(float(leaf.x), float(leaf.y), leaf.rotated) for leaf in (*pattern.parts, *pattern.offcuts)]
        lines = [(line_key(line), copies) for line, copies in pattern.made.items()]
        board = pattern.board.name, float(pattern.board.length), float(pattern.board.width)
        digest.update(ascii((board, pattern.count, pattern.batch, places, lines)).encode())
    return "".join(_CODE_LETTERS[byte % len(_CODE_LETTERS)] for byte in digest.digest()[:_CODE_LENGTH])


def piece_id(code: str, pattern: int, piece: int) -> str:
    """JKP6BQ2-3-41 is the 41st piece of pattern 3, counting board by board."""
    return f"{code}-{pattern}-{piece}"


def pieces_in(patterns: Sequence[Pattern], code: str, printed: Sequence[Printed] = ()) -> Iterator[PlannedPiece]:
    """Board by board. Patterns that were cut from other plans' paper keep the ids that were `printed` there."""
    for number, pattern in enumerate(patterns, 1):
        own_code, own_number, before = printed[number - 1] if printed else (code, number, 0)
        for board, lines in enumerate(pattern.lines_by_board()):
            for position, line in enumerate(lines, 1):
                name = piece_id(own_code, own_number, (before + board) * len(lines) + position)
                yield PlannedPiece(name, line, number, board + 1, position)
