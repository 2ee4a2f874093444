"""Plans for the tests of reports, from random cut trees, so that they hold shapes that no solver happens to make."""

import random
from dataclasses import replace
from decimal import Decimal
from functools import cache

from optimizer import Band, Board, Budget, Part, Pattern, Piece, Plan, Preferences, Rules, plan
from optimizer.core.verify import pattern_faults

AWKWARD_NAMES = [
    "<b>bold</b> & <script>alert(1)</script>",
    "=SUM(A1)",
    'say "door", twice',
    "Prateleira ação",
    "Полка Łódź Ελλάς",
    "側板",
    "מדף",
    "باب",
    "दरवाज़ा",
    "line\nbreak\x00\x1b[31m\ud800",
    "100%%d ^J \\U+00B0 _x0041_",
    "long " * 60,
]


def random_plan(seed, names=("door", "Door", "dóor", "side, left", "x" * 60, "x" * 61, "側板", "")):
    rng = random.Random(seed)
    unit = rng.choice(["mm", "mm", "cm", "m", "in"])
    tick = Decimal({"mm": "12.5", "cm": "1", "m": "0.01", "in": "0.375"}[unit])
    rules = Rules(kerf=tick * rng.choice([0, 1, 2]), trim=tick * rng.choice([0, 2]), stages=None, unit=unit)
    patterns = []
    while len(patterns) < 3:
        sides = tick * rng.choice([60, 200]), tick * rng.choice([40, 120])
        board = Board(rng.choice(["MDF", "mdf"]), *sides, offcut=rng.random() < 0.3, cost=rng.choice([None, 40]))
        trim = rules.trim_of(board)
        whole = Piece(trim, trim, board.length - 2 * trim, board.width - 2 * trim, "waste")
        tree = _grow(rng, whole, rng.choice(["rip", "cross"]), rng.randint(0, 5), rules.kerf, tick, names)
        pattern = Pattern(board, tree, rng.randint(1, 9), rng.choice(["", "Oak", "OAK"]), cost=board.cost or 1.0)
        if pattern.parts:
            assert not list(pattern_faults(pattern, rules))
            patterns.append(pattern)
    return Plan(tuple(patterns), rules, preferences=Preferences(book=rng.randint(1, 5)))


def grid_plan(names, *, rows=1, count=1, size=(600, 400), offcut=True, unit="mm"):
    """Strips that each hold every name once, with an offcut under them."""
    length, width = (Decimal(str(side)) for side in size)
    parts = [Part(name, length, width, rows * count) for name in names]
    zero, whole = Decimal(0), length * len(parts)
    strips = []
    for y in (width * row for row in range(rows)):
        leaves = tuple(Piece(length * n, y, length, width, "part", part=part) for n, part in enumerate(parts))
        strips.append(Piece(zero, y, whole, width, "cross", leaves))
    strips.append(Piece(zero, width * rows, whole, width, "offcut" if offcut else "waste"))
    board = Board("MDF", whole, width * (rows + 1))
    tree = Piece(zero, zero, board.length, board.width, "rip", tuple(strips))
    return Plan((Pattern(board, tree, count),), Rules(unit=unit))


@cache
def kitchens():
    """Three orders that share a side, so that a place in a run serves first one order and then the next."""
    white, banded = {"material": "white", "thickness": 18}, ("white", "", "", "")
    door = Part("door", 712, 394, edges=["oak"] * 4, extras={"Board": "=x", "Note": "hinge"}, **white)
    lines = [
        replace(door, order="K1", customer="Ames", cabinet="B1"),
        Part("side", 1300, 900, 5, order="K1", customer="Ames", cabinet="B1", edges=banded, **white),
        Part("side", 1300, 900, 6, order="K10", cabinet="W2", edges=banded, **white),
        Part("side", 1300, 900, 9, order="K2", cabinet="T3", edges=banded, **white),
        Part("top", 2700, 1000, 10, order="K2", cabinet="T3", material="top", thickness=38),
    ]
    bands = Band("oak", 2, 1.5), Band("white", "0.5")
    wishes = Preferences(mix_orders=True, keep_offcuts=(600, 600), book_height=80, bands=bands, premill="0.5")
    return plan(lines, [Board("sheet", 2800, 2070)], Rules(kerf=4, trim=10), wishes, budget=Budget(effort=0.02))


def _grow(rng, piece, direction, depth, kerf, tick, names):
    if depth == 0:
        kind = rng.choice(["part", "part", "part", "offcut", "waste"])
        if kind != "part":
            return replace(piece, kind=kind)
        turned = rng.random() < 0.3
        sides = (piece.width, piece.length) if turned else (piece.length, piece.width)
        return replace(piece, kind=kind, part=Part(rng.choice(names), *sides, rotate=turned), rotated=turned)
    corner, side, other = ("y", "width", "cross") if direction == "rip" else ("x", "length", "rip")
    start = getattr(piece, corner)
    end, children = start + getattr(piece, side), []
    while start < end:
        if children and rng.random() < 0.4 and start + getattr(children[-1], side) <= end:
            child = _moved(children[-1], corner, start - getattr(children[-1], corner))
        else:
            room = int((end - start) / tick)
            size = tick * max(1, rng.choice([room, room - 1, rng.randint(room // 4, room), room // 3]))
            child = replace(piece, **{corner: start, side: size})
            child = _grow(rng, child, other, rng.choice([0, depth - 1, depth - 1]), kerf, tick, names)
        children.append(child)
        start += getattr(child, side) + kerf
    return replace(piece, kind=direction, children=tuple(children))


def _moved(piece, corner, shift):
    children = tuple(_moved(child, corner, shift) for child in piece.children)
    return replace(piece, children=children, **{corner: getattr(piece, corner) + shift})
