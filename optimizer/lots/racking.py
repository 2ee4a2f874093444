"""Which leftovers of a pattern are stored."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from optimizer.core.domain import Board
from optimizer.core.tree import Pattern, Piece
from optimizer.lots.result import stored_board


def storing(patterns: Iterable[Pattern], wanted: Counter[Board]) -> list[Pattern]:
    """The patterns with just the `wanted` leftovers marked as offcuts, by their `stored_board`, and the rest as waste.

    A run is split where only some of its boards keep a leftover.
    """
    left, marked = +wanted, []
    for pattern in patterns:
        boards = pattern.count
        while boards:
            tree, kept = _keeping(pattern, left)
            count = min([boards, *(left[board] // copies for board, copies in kept.items())])
            left -= Counter({board: count * copies for board, copies in kept.items()})
            marked.append(replace(pattern, tree=tree, count=count))
            boards -= count
    return marked


def _keeping(pattern: Pattern, wanted: Counter[Board]) -> tuple[Piece, Counter[Board]]:
    sizes = {(board.length, board.width) for board in wanted}
    kept: Counter[Board] = Counter()

    def keeps(leftover: Piece) -> bool:
        if (leftover.length, leftover.width) not in sizes:
            return False
        board = stored_board(pattern, leftover)
        if kept[board] == wanted[board]:
            return False
        kept[board] += 1
        return True

    return _marked(pattern.tree, keeps), kept


def _marked(piece: Piece, keeps: Callable[[Piece], bool]) -> Piece:
    if piece.children:
        return replace(piece, children=tuple(_marked(child, keeps) for child in piece.children))
    return piece if piece.kind == "part" else replace(piece, kind="offcut" if keeps(piece) else "waste")
