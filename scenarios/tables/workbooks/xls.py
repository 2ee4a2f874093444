"""The marks of an XLS workbook, from its BIFF records."""

from __future__ import annotations

from collections.abc import Iterator
from struct import unpack_from

from scenarios.tables.grid import UNCOMPUTED
from scenarios.tables.workbooks.marks import Marks, Place, unit_of_format

_START, _END, _SHEET, _FORMAT, _STYLE, _ROW, _DIMENSIONS = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x208, 0x200
_FORMULA, _NUMBER, _PACKED, _PACKED_RUN, _BOOLEAN_OR_ERROR = 0x06, 0x203, 0x27E, 0xBD, 0x205
_TEXTS = (0xFD, 0x204, 0xD6)
_NO_NUMBER = b"\xff\xff"  # ends a formula's result, whose first byte then says what it is
_ERROR, _EMPTY = 2, 3
_HIDDEN = 0x20


def xls_marks(content: bytes) -> list[Marks]:
    """For each sheet, in the workbook's order."""
    from olefile import OleFileIO

    with OleFileIO(content) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    formats: dict[int, str | None] = {}
    units, starts = [], []
    for kind, data in _records(stream, 0):
        if kind == _FORMAT:
            text = data[5:].decode("utf-16-le", "replace") if data[4:5] == b"\x01" else data[3:].decode("latin-1")
            formats[unpack_from("<H", data)[0]] = unit_of_format(text)
        elif kind == _STYLE:
            units.append(formats.get(unpack_from("<H", data, 2)[0]))
        elif kind == _SHEET:
            starts.append(unpack_from("<I", data)[0])
    sheets = [_sheet(stream, start, units) for start in starts]
    # A program that cannot compute saves 0, or empty text, for every result.
    if not any(any(results.values()) for _, results in sheets):
        for marks, results in sheets:
            marks.unknown |= dict.fromkeys(results, UNCOMPUTED)
    return [marks for marks, _ in sheets]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the workbook itself, without the charts that lie within."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _sheet(stream: bytes, start: int, units: list[str | None]) -> tuple[Marks, dict[Place, bool]]:
    """Also, for each formula, whether it has a result."""
    marks, results = Marks(), {}
    for kind, data in _records(stream, start):
        if kind == _ROW:
            marks.hides_rows |= bool(data[12] & _HIDDEN)
        elif kind == _DIMENSIONS and len(data) == 14:
            top, bottom, left, right = unpack_from("<IIHH", data)
            if not (top <= max(bottom, 1) <= 2**16 and left <= max(right, 1) <= 2**8 + 1):
                raise ValueError("The sheet is larger than the format allows, and its room would be reserved.")
        elif kind in (_FORMULA, _NUMBER, _PACKED, _PACKED_RUN, _BOOLEAN_OR_ERROR, *_TEXTS):
            row, first = unpack_from("<HH", data)
            for step in range((len(data) - 6) // 6 if kind == _PACKED_RUN else 1):
                marks.reach(row, first + step)
                if unit := units[unpack_from("<H", data, 4 + 6 * step)[0]]:
                    marks.units[row, first + step] = unit
            sort = data[6] if kind == _FORMULA and data[12:14] == _NO_NUMBER else None
            if sort == _ERROR or (kind == _BOOLEAN_OR_ERROR and data[7]):
                marks.unknown[row, first] = "#ERROR!"
            elif kind == _FORMULA:
                results[row, first] = sort != _EMPTY and any(data[6:14])
    return marks, results
