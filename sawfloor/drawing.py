"""A pattern drawn in text, for the terminal."""

from __future__ import annotations

from collections import defaultdict
from decimal import Decimal

from rich.cells import cell_len

from optimizer import Pattern, Piece, Rules
from reports.text import printable, show_sides

COLUMNS, MOST_ROWS, LEAST_ROWS = 76, 26, 6
_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " │││─┘┐┤─└┌├─┴┬┼"  # by the sum of the directions that leave a cell
_FILL = {"waste": "░", "offcut": "·"}

Box = tuple[int, int, int, int]  # left, top, right, bottom


def draw(pattern: Pattern, rules: Rules) -> str:
    """The board after its trim, length across the page. Waste is shaded, and a piece is named where the name fits."""
    tree = pattern.tree
    rows = COLUMNS * float(tree.width / tree.length) / 2  # A character is about twice as tall as it is wide.
    columns = max(2 * LEAST_ROWS, round(COLUMNS * min(1.0, MOST_ROWS / rows)))
    height = round(min(max(rows, LEAST_ROWS), MOST_ROWS))

    def box(piece: Piece) -> Box:
        left, right = _ends(piece.x - tree.x, piece.length, tree.length, rules.kerf, columns)
        top, bottom = _ends(piece.y - tree.y, piece.width, tree.width, rules.kerf, height)
        return left, top, right, bottom

    canvas = [[" "] * (columns + 1) for _ in range(height + 1)]
    for leaf in pattern.leaves:
        _fill(canvas, box(leaf), leaf, rules.unit)
    for (row, column), directions in _edges([box(piece) for piece in (tree, *pattern.leaves)]).items():
        canvas[row][column] = _LINES[directions]
    return "\n".join("".join(line) for line in canvas)


def _ends(start: Decimal, size: Decimal, whole: Decimal, kerf: Decimal, cells: int) -> tuple[int, int]:
    """Each piece takes its kerf with it, so that neighbours share one line."""
    first, last = (round(cells * place / (whole + kerf)) for place in (start, start + size + kerf))
    return first, last


def _edges(boxes: list[Box]) -> dict[tuple[int, int], int]:
    edges: dict[tuple[int, int], int] = defaultdict(int)
    for left, top, right, bottom in set(boxes):
        for row in (top, bottom):
            for column in range(left, right):
                edges[row, column] |= _RIGHT
                edges[row, column + 1] |= _LEFT
        for column in (left, right):
            for row in range(top, bottom):
                edges[row, column] |= _DOWN
                edges[row + 1, column] |= _UP
    return edges


def _fill(canvas: list[list[str]], box: Box, leaf: Piece, unit: str) -> None:
    left, top, right, bottom = box
    room, rows = right - left - 1, range(top + 1, bottom)
    if room < 1:
        return
    name = printable(leaf.part.name) if leaf.part else "offcut"
    size = show_sides(leaf.length, leaf.width, unit).replace(" × ", "×")
    labels = [] if leaf.kind == "waste" else [_shortened(name, room), *[size] * (len(size) <= room and name != size)]
    first = max(0, (len(rows) - len(labels)) // 2)
    for place, row in enumerate(rows):
        label = labels[place - first] if 0 <= place - first < len(labels) else ""
        spare, fill = room - cell_len(label), _FILL.get(leaf.kind, " ")
        # The whole line goes in one cell, since a character of some scripts takes two.
        canvas[row][left + 1 : right] = [fill * (spare // 2) + label + fill * (spare - spare // 2), *[""] * (room - 1)]


def _shortened(name: str, room: int) -> str:
    if cell_len(name) <= room:
        return name
    name = name[:room]
    while cell_len(name) >= room:
        name = name[:-1]
    return f"{name}…" if name else ""
