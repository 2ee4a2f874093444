"""A cut tree as PTX's CUTS rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from optimizer import Piece
from reports.steps import Repeats, fence_size

HEAD, RIP, CROSSCUT = 0, 1, 2


class Row(NamedTuple):
    """`repeat` equal pieces side by side, of which a board has `copies` in all. A trim has no repeat."""

    phase: int
    size: Decimal
    repeat: int
    copies: int
    piece: Piece

    @property
    def is_waste(self) -> bool:
        return not self.repeat or self.piece.kind == "waste"


def first_phase(tree: Piece) -> int:
    """A board that is first cut across is divided into heads, and each head is then ripped."""
    return HEAD if tree.kind == "cross" else RIP


def rows(tree: Piece) -> Iterator[Row]:
    """The tree in pre-order. The waste that ends a piece is simply what is left, and has no row.

    The board and each piece of its first stage still have a raw edge, so a trim leads their cuts.
    """
    trim, first = tree.x, first_phase(tree)
    tree = _down_to_crosscuts(tree, first - 1)
    repeats = Repeats(tree, part_of=lambda line: line)
    waiting = [Row(first - 1, Decimal(0), 1, 1, tree)]
    while waiting:
        row = waiting.pop()
        if row.phase >= first:
            yield row
        runs = repeats.runs(row.piece)
        if runs and runs[-1][0].kind == "waste":
            runs.pop()
        if runs and trim and row.phase <= first:
            yield Row(row.phase + 1, trim, 0, 0, row.piece)
        waiting += [
            Row(row.phase + 1, fence_size(row.piece, child), times, row.copies * times, child)
            for child, times in reversed(runs)
        ]


def _down_to_crosscuts(piece: Piece, phase: int) -> Piece:
    """A strip is trimmed at its crosscut, so one that is used whole still has a crosscut, and a head a rip too."""
    if phase >= CROSSCUT or piece.kind == "waste":
        return piece
    children = tuple(_down_to_crosscuts(child, phase + 1) for child in piece.children or (piece,))
    return replace(piece, kind="rip" if phase + 1 == RIP else "cross", children=children, part=None)
