"""PTX, the Pattern Exchange format that beam saws read.

A board that gets no trim, such as an offcut from stock, is given a material of its own.
"""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from io import StringIO
from typing import NamedTuple, TypeVar

from anyascii import anyascii

from optimizer import Board, InputError, Part, Pattern, Piece
from optimizer.core.sizes import MILLIMETRES, size_text, square_metres
from reports.paperwork import Paperwork
from reports.ptx_cuts import HEAD, first_phase, rows
from reports.text import printable, ranges
from reports.totals import by_material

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
    book: int


def plan_ptx(work: Paperwork, numbers: Sequence[int] | None = None) -> bytes:
    """For all the patterns, or for some. Raises `InputError` for a plan past the format's limits."""
    text = StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    for record in _Program(work, numbers or work.numbers).records():
        writer.writerow([_field(value, work.unit) for value in record])
    return text.getvalue().encode("ascii")


def material_files(work: Paperwork) -> Iterator[tuple[str, bytes]]:
    """Some saws take one material in a file. Where the paper has just one, plan.ptx is that file."""
    groups = by_material(work)
    for place, numbers in enumerate(groups if len(groups) > 1 else (), 1):
        first = work.pattern(numbers[0])
        name = re.sub(r"\W+", "-", _ascii(_material_name(first.material, first.thickness)))[:40].strip("-")
        yield f"ptx/{place:02}-{name}.ptx", plan_ptx(work, numbers)


class _Program:
    def __init__(self, work: Paperwork, numbers: Sequence[int]) -> None:
        self.work, self.plan, self.numbers = work, work.plan, numbers
        self.materials: dict[_Material, int] = {}
        self.parts: Counter[tuple[Part, int]] = Counter()
        self.lines: dict[tuple[Part, int], dict[Part, str]] = {}  # each with the id of its first piece
        self.boards: Counter[tuple[Board, int, float]] = Counter()
        self.board_names: dict[Board, str] = {}
        self.offcuts: Counter[tuple[int, Decimal, Decimal]] = Counter()
        self.offcut_names: dict[tuple[int, Decimal, Decimal], str] = {}  # the id of the first of each size
        # New boards first, so that their parts keep the plain codes.
        for number in sorted(numbers, key=lambda number: work.pattern(number).board.offcut):
            self._enter(number, work.pattern(number))
        self.part_index, self.board_index = _indexed(self.parts), _indexed(self.boards)
        self.offcut_index = _indexed(self.offcuts)

    def records(self) -> Iterator[Record]:
        title = _ascii(self.work.heading)
        which = f", patterns {ranges(self.numbers)}" * (len(self.numbers) < len(self.plan.patterns))
        customers = {line.customer for lines in self.lines.values() for line in lines}
        described = _text(title), _text(f"Plan {self.work.code}{which}"), "", ""
        yield "HEADER", "1.14", title[:TITLE_LENGTH], int(self.work.unit == "in"), 0, 1
        yield "JOBS", JOB, *described, _text(customers.pop()) if len(customers) == 1 else "", 1
        yield from self._parts()
        yield from self._labels()
        yield from self._boards()
        yield from self._materials()
        codes = _codes(self.offcut_names.values())
        for index, (offcut, quantity) in enumerate(self.offcuts.items(), 1):
            yield "OFFCUTS", JOB, index, next(codes), *offcut, quantity
        for index, number in enumerate(self.numbers, 1):
            yield from self._pattern(index, self.work.pattern(number))

    def _enter(self, number: int, pattern: Pattern) -> None:
        material = self.materials.setdefault(self._material(pattern), len(self.materials) + 1)
        self.boards[pattern.board, material, pattern.cost] += pattern.count
        self.board_names[pattern.board] = self.work.board_name(number)
        first_ids = self.work.register.first_ids(number)
        for part, each in pattern.yields.items():
            self.parts[part, material] += each * pattern.count
            for line in [share.line for share in pattern.shares if share.part == part] or [part]:
                self.lines.setdefault((part, material), {}).setdefault(line, first_ids.get(line, ""))
        for kept in self.work.register.offcuts[number - 1]:
            size = material, kept.piece.length, kept.piece.width
            self.offcuts[size] += kept.quantity
            self.offcut_names.setdefault(size, kept.code)

    def _material(self, pattern: Pattern) -> _Material:
        return _Material(pattern.material, pattern.thickness, pattern.tree.x, min(self.plan.book_of(pattern), MOST))

    def _parts(self) -> Iterator[Record]:
        codes = _codes(part.name for part, _ in self.parts)
        for index, ((part, material), made) in enumerate(self.parts.items(), 1):
            sides, grain = (part.length, part.width), int(not part.rotate)
            yield "PARTS_REQ", JOB, index, next(codes), material, *sides, made, 0, 0, grain, made

    def _labels(self) -> Iterator[Record]:
        """A row has one barcode, so only a row of one piece can carry its id."""
        for index, ((part, material), made) in enumerate(self.parts.items(), 1):
            lines = self.lines[part, material]
            order, cabinet, customer = (
                _text(" / ".join(filter(None, dict.fromkeys(getattr(line, column) for line in lines))))
                for column in ("order", "cabinet", "customer")
            )
            piece = _text(part.name), made, *self.work.register.banding.finished(part), order, *map(_text, part.edges)
            programs_and_faces, product = [""] * 8, (cabinet, customer, *[""] * 5)
            barcode = next(iter(lines.values())) if made == 1 else ""
            yield "PARTS_INF", JOB, index, *piece, *programs_and_faces, *product, barcode

    def _boards(self) -> Iterator[Record]:
        codes = _codes(self.board_names[board] for board, _, _ in self.boards)
        for index, ((board, material, cost), used) in enumerate(self.boards.items(), 1):
            held = max(used, min(board.quantity or 0, MOST))
            price = "" if board.cost is None else f"{cost / square_metres(board.area, self.work.unit):.2f}"
            yield "BOARDS", JOB, index, next(codes), material, board.length, board.width, held, used, price

    def _materials(self) -> Iterator[Record]:
        rules = self.plan.rules
        names = [f"{_material_name(m.name, m.thickness)} {'offcut' * (m.trim != rules.trim)}" for m in self.materials]
        for (material, index), name, code in zip(self.materials.items(), names, _codes(names), strict=True):
            saw = (material.book, rules.kerf, rules.kerf, *[material.trim] * 4, 0, 0, 0)
            yield "MATERIALS", JOB, index, code, _text(name), material.thickness, *saw

    def _pattern(self, index: int, pattern: Pattern) -> Iterator[Record]:
        material, count, book = self.materials[self._material(pattern)], pattern.count, self.plan.book_of(pattern)
        board, kind = self.board_index[pattern.board, material, pattern.cost], 2 * (first_phase(pattern.tree) == HEAD)
        yield "PATTERNS", JOB, index, board, kind, count, math.ceil(count / book), min(count, book)
        cuts = list(rows(pattern.tree))
        order = _indexed(sorted(range(len(cuts)), key=lambda place: cuts[place].phase))
        for place, row in enumerate(cuts):
            if row.phase > DEEPEST:
                raise InputError(f"a pattern needs more than the {DEEPEST} stages that PTX can hold")
            yields = (0, 0) if row.is_waste else self._yields(row.piece, material, row.copies * count)
            function = row.phase + WASTE * row.is_waste
            yield "CUTS", JOB, index, place + 1, order[place], function, row.size, row.repeat, *yields

    def _yields(self, piece: Piece, material: int, quantity: int) -> tuple[object, int]:
        if piece.part is not None:
            return self.part_index[piece.part, material], quantity
        if piece.kind == "offcut":
            return f"X{self.offcut_index[material, piece.length, piece.width]}", quantity
        return 0, 0


def _material_name(name: str, thickness: Decimal | None) -> str:
    return f"{name or 'Board'} {size_text(thickness) if thickness else ''}"


def _indexed(keys: Iterable[Key]) -> dict[Key, int]:
    return {key: index for index, key in enumerate(dict.fromkeys(keys), 1)}


def _codes(names: Iterable[str]) -> Iterator[str]:
    """Upper-case ASCII, as the receiver will hold them. One that would repeat an earlier code ends in ~2, ~3."""
    taken: set[str] = set()
    clashes: Counter[str] = Counter()
    for name in names:
        code = stem = _text(name).upper() or "UNNAMED"
        while code in taken:
            clashes[stem] += 1
            ending = f"~{clashes[stem] + 1}"
            code = stem[: CODE_LENGTH - len(ending)] + ending
        taken.add(code)
        yield code


def _text(text: str) -> str:
    return text and _ascii(text)[:CODE_LENGTH].strip()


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
