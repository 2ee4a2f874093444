"""PTX, the Pattern Exchange format that beam saws read.

Trims stand in MATERIALS alone. An offcut from stock gets none, so it is given a material of its own.
"""

from __future__ import annotations

import csv
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from io import StringIO
from typing import NamedTuple, TypeVar

from anyascii import anyascii

from optimizer import Board, InputError, Part, Pattern, Piece
from optimizer.core.sizes import MILLIMETRES, size_text, square_metres
from reports.paperwork import Paperwork
from reports.steps import Repeats, fence_size
from reports.text import printable

JOB = 1
LARGEST_MM = Decimal("9999.9")
MOST = 99_999
DEEPEST = 9
WASTE = 90
CODE_LENGTH, TITLE_LENGTH = 50, 25

Record = tuple[object, ...]  # a Decimal in it is a size, in the job's unit
Key = TypeVar("Key", bound=Hashable)


class _Material(NamedTuple):
    name: str
    thickness: Decimal | None
    trim: Decimal


class _Row(NamedTuple):
    """`repeat` equal pieces side by side, of which a board has `copies` in all."""

    phase: int
    size: Decimal
    repeat: int
    copies: int
    piece: Piece | None


def plan_ptx(work: Paperwork) -> bytes:
    """Raises `InputError` for a plan past the format's limits."""
    text = StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    for record in _Program(work).records():
        writer.writerow(_field(value, work.unit) for value in record)
    return text.getvalue().encode("ascii")


class _Program:
    def __init__(self, work: Paperwork) -> None:
        self.work, self.plan = work, work.plan
        # New boards first, so that their parts keep the plain codes.
        patterns = sorted(self.plan.patterns, key=lambda pattern: pattern.board.offcut)
        self.materials = _indexed(map(self._material, patterns))
        self.parts: Counter[tuple[Part, int]] = Counter()
        self.boards: Counter[tuple[Board, int, float]] = Counter()
        self.offcuts: Counter[tuple[int, Decimal, Decimal]] = Counter()
        for pattern in patterns:
            material = self.materials[self._material(pattern)]
            self.boards[pattern.board, material, pattern.cost] += pattern.count
            self.parts.update({(part, material): each * pattern.count for part, each in pattern.yields.items()})
            for offcut in pattern.offcuts:
                self.offcuts[material, offcut.length, offcut.width] += pattern.count
        self.part_index, self.board_index = _indexed(self.parts), _indexed(self.boards)
        self.offcut_index = _indexed(self.offcuts)

    def records(self) -> Iterator[Record]:
        title = _ascii(self.work.heading)
        yield "HEADER", "1.14", title[:TITLE_LENGTH], int(self.work.unit == "in"), 0, 1
        yield "JOBS", JOB, title[:CODE_LENGTH], f"Plan {self.work.code}", "", "", "", 1
        yield from self._parts()
        yield from self._boards()
        yield from self._materials()
        for index, (offcut, quantity) in enumerate(self.offcuts.items(), 1):
            yield "OFFCUTS", JOB, index, f"{self.work.code}-X{index}", *offcut, quantity
        for number, pattern in self.work.numbered():
            yield from self._pattern(number, pattern)

    def _material(self, pattern: Pattern) -> _Material:
        return _Material(pattern.material, pattern.thickness, pattern.tree.x)

    def _parts(self) -> Iterator[Record]:
        codes = _codes(part.name for part, _ in self.parts)
        for index, ((part, material), made) in enumerate(self.parts.items(), 1):
            sides, grain = (part.length, part.width), int(not part.rotate)
            yield "PARTS_REQ", JOB, index, next(codes), material, *sides, made, 0, 0, grain, made

    def _boards(self) -> Iterator[Record]:
        codes = _codes(board.name for board, _, _ in self.boards)
        for index, ((board, material, cost), used) in enumerate(self.boards.items(), 1):
            held = max(used, min(board.quantity or 0, MOST))
            price = "" if board.cost is None else f"{cost / square_metres(board.area, self.work.unit):.2f}"
            yield "BOARDS", JOB, index, next(codes), material, board.length, board.width, held, used, price

    def _materials(self) -> Iterator[Record]:
        rules, book = self.plan.rules, min(self.plan.preferences.book, MOST)
        names = [
            f"{name or 'Board'} {size_text(thickness) if thickness else ''} {'offcut' * (trim != rules.trim)}"
            for name, thickness, trim in self.materials
        ]
        for (material, index), name, code in zip(self.materials.items(), names, _codes(names), strict=True):
            saw = (book, rules.kerf, rules.kerf, *[material.trim] * 4, 0, 0, 0)
            yield "MATERIALS", JOB, index, code, _ascii(name)[:CODE_LENGTH], material.thickness, *saw

    def _pattern(self, number: int, pattern: Pattern) -> Iterator[Record]:
        material, count, book = self.materials[self._material(pattern)], pattern.count, self.plan.preferences.book
        board, turned = self.board_index[pattern.board, material, pattern.cost], int(pattern.tree.kind == "cross")
        yield "PATTERNS", JOB, number, board, turned, count, math.ceil(count / book), min(count, book)
        rows = list(_rows(pattern.tree))
        order = _indexed(sorted(range(len(rows)), key=lambda place: rows[place].phase))
        for place, (phase, size, repeat, copies, piece) in enumerate(rows):
            if phase > DEEPEST:
                raise InputError(f"pattern {number} needs more than the {DEEPEST} stages that PTX can hold")
            function, yields = phase, (0, 0) if piece is None else self._yields(piece, material, copies * count)
            if piece is not None and piece.kind == "waste":
                function += WASTE
            yield "CUTS", JOB, number, place + 1, order[place], function, size, repeat, *yields

    def _yields(self, piece: Piece, material: int, quantity: int) -> tuple[object, int]:
        if piece.part is not None:
            return self.part_index[piece.part, material], quantity
        if piece.kind == "offcut":
            return f"X{self.offcut_index[material, piece.length, piece.width]}", quantity
        return 0, 0


def _rows(tree: Piece) -> Iterator[_Row]:
    """The tree in pre-order. The waste that ends a piece is simply what is left, and has no row."""
    if not tree.children:
        tree = replace(tree, kind="rip", children=(tree,), part=None)
    repeats = Repeats(tree)
    waiting = [_Row(0, Decimal(0), 1, 1, tree)]
    while waiting:
        row = waiting.pop()
        piece = row.piece
        assert piece is not None
        if row.phase == 1 and piece.kind in ("part", "offcut"):
            # A strip is trimmed at its crosscut, so one that is used whole still has a crosscut.
            yield row._replace(piece=None)
            yield _Row(2, piece.length if tree.kind == "rip" else piece.width, 1, row.copies, piece)
        elif row.phase:
            yield row
        runs = repeats.runs(piece)
        if runs and runs[-1][0].kind == "waste":
            runs.pop()
        waiting += [
            _Row(row.phase + 1, fence_size(piece, child), times, row.copies * times, child)
            for child, times in runs[::-1]
        ]


def _indexed(keys: Iterable[Key]) -> dict[Key, int]:
    return {key: index for index, key in enumerate(dict.fromkeys(keys), 1)}


def _codes(names: Iterable[str]) -> Iterator[str]:
    """Upper-case ASCII, as the receiver will hold them. One that would repeat an earlier code ends in ~2, ~3."""
    taken: set[str] = set()
    clashes: Counter[str] = Counter()
    for name in names:
        code = stem = _ascii(name).upper()[:CODE_LENGTH].strip() or "UNNAMED"
        while code in taken:
            clashes[stem] += 1
            ending = f"~{clashes[stem] + 1}"
            code = stem[: CODE_LENGTH - len(ending)] + ending
        taken.add(code)
        yield code


def _ascii(text: str) -> str:
    """The format knows no way to escape a quote."""
    return " ".join(anyascii(printable(text)).replace('"', "''").split())


def _field(value: object, unit: str) -> object:
    if isinstance(value, Decimal):
        if value * MILLIMETRES[unit] > LARGEST_MM:
            raise InputError(f"a size of {size_text(value)} {unit} is past the {LARGEST_MM} mm that PTX can hold")
        return size_text(value if unit == "in" else value * MILLIMETRES[unit])
    if isinstance(value, int) and value > MOST:
        raise InputError(f"a count of {value:,} is past the {MOST:,} that PTX can hold")
    return value
