"""XLSX: each sheet as a grid of text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date
from itertools import islice, repeat
from typing import Any

from optimizer import InputError
from scenarios.tables import limits
from scenarios.tables.grid import Grid, Row, Stored, tidy

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<row [^<>]{0,300}hidden="(?:1|true)"')
_FORMAT_UNIT = re.compile(r'" ?(mm|cm|m|in)"|\\(")')


def read_workbook(name: str, content: bytes, sheet: str | None) -> list[Grid]:
    """The sheet asked for, or else every visible one."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            # zipfile reads no more of a member than its stated size, so the statement can be trusted.
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.require_within(name, unpacked, limits.BYTES, "bytes once unpacked")
            return _Workbook(name, content, archive).grids(sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # A damaged workbook raises whatever its zip, XML or number parser does.
        raise InputError(f"{name} is damaged or is not an XLSX workbook; save it as XLSX or CSV") from None


class _Workbook:
    def __init__(self, name: str, content: bytes, archive: zipfile.ZipFile) -> None:
        self._name, self._content, self._archive = name, content, archive
        self._results = self._open(results=True)
        self._formulas: Any = None
        self._cells = 0

    def grids(self, wanted: str | None) -> list[Grid]:
        sheets = self._results.worksheets
        if wanted is None:
            return [self._grid(sheet) for sheet in sheets if sheet.sheet_state == "visible"]
        named = [sheet for sheet in sheets if tidy(sheet.title).casefold() == tidy(wanted).casefold()]
        named += [sheet for place, sheet in enumerate(sheets, 1) if str(place) == wanted]
        if not named:
            raise InputError(f"{self._name} has no sheet '{wanted}'; it has {', '.join(s.title for s in sheets)}")
        return [self._grid(named[0])]

    def _open(self, *, results: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._content), read_only=True, data_only=results, keep_links=False)

    def _grid(self, sheet: Any) -> Grid:
        name = f"{self._name}, sheet '{sheet.title}'" if len(self._results.worksheets) > 1 else self._name
        # Streaming keeps memory small but tells nothing of merged cells and hidden rows, so the XML is searched.
        xml = self._archive.read(sheet._worksheet_path)
        limits.require_within(name, xml.count(b"</row>"), _LAST_ROW, "rows")
        rows = list(islice(self._rows(sheet, with_formulas=bool(_FORMULA.search(xml))), limits.ROWS + 1))
        limits.require_within(name, len(rows), limits.ROWS, "rows")
        self._fill_merged(rows, xml)
        notes = (f"{name} has hidden rows, which were read like the others",) if _HIDDEN_ROW.search(xml) else ()
        return Grid(name, rows, sheet=sheet.title, notes=notes)

    def _rows(self, sheet: Any, *, with_formulas: bool) -> Iterator[Row]:
        sheet.reset_dimensions()  # Some programs state them wrongly, which would drop rows.
        formulas = self._formula_rows(sheet.title) if with_formulas else repeat(())
        for number, (cells, written) in enumerate(zip(sheet.iter_rows(), formulas, strict=False), 1):
            self._count(len(cells))
            limits.require_within(self._name, number, _LAST_ROW, "rows")
            texts = [_text(cell) for cell in cells]
            for place, formula in enumerate(written):
                if formula is not None and cells[place].value is None and cells[place].data_type == "n":
                    texts[place] = formula if isinstance(formula, str) else "=…"
            if any(texts):
                yield Row(number, texts)

    def _formula_rows(self, title: str) -> Any:
        """A formula that was never calculated has no result, and must not pass for an empty cell."""
        self._formulas = self._formulas or self._open(results=False)
        self._formulas[title].reset_dimensions()
        return self._formulas[title].iter_rows(values_only=True)

    def _fill_merged(self, rows: list[Row], xml: bytes) -> None:
        """A cell merged downwards, such as an order's number, holds for each row that it spans."""
        from openpyxl.utils import column_index_from_string

        numbers = [row.number for row in rows]
        for letters, top, bottom in _MERGED.findall(xml):
            place = column_index_from_string(letters.decode()) - 1
            first, end = bisect_left(numbers, int(top)), bisect_right(numbers, int(bottom))
            if first < end and numbers[first] == int(top) and place < len(rows[first].cells):
                self._count((end - first) * (place + 1))
                for row in rows[first + 1 : end]:
                    row.cells.extend([""] * (place + 1 - len(row.cells)))
                    row.cells[place] = rows[first].cells[place]

    def _count(self, cells: int) -> None:
        self._cells += cells
        limits.require_within(self._name, self._cells, limits.CELLS, "cells")


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    shown_unit = _FORMAT_UNIT.search(cell.number_format or "")
    return Stored(f"{value:.15g}" + (f" {shown_unit[1] or shown_unit[2]}" if shown_unit else ""))
