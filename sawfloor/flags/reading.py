"""Flags that say how to read a file. Few files need any."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from optimizer import Part
from optimizer.core.sizes import Unit
from sawfloor.flags.groups import key_values
from sawfloor.terminal import tell_notes

if TYPE_CHECKING:
    from scenarios import JobFiles, OrderLine, Reading

PartsArgument = Annotated[Path, Argument(metavar="PARTS", help="The cut list: CSV, TSV, XLSX, XLS or ODS.")]


@dataclass(frozen=True, kw_only=True)
class TableFlags:
    column: Annotated[
        list[str] | None,
        Option(metavar="FIELD=COLUMN", help="Where a field is, by header or number: length=Alto, width=4. May repeat."),
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="Which sheet of a workbook to read.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1250.")] = None
    means: Annotated[
        list[str] | None,
        Option(metavar="FIELD:TEXT=MEANING", help="What a cell's text stands for: grain:Vertical=length. May repeat."),
    ] = None
    mapping: Annotated[
        str | None, Option(metavar="NAME", help="Read as a saved mapping says, but for what other flags say.")
    ] = None

    def reading(self) -> "Reading":
        return _with_mapping(self.mapping, self.given())

    def given(self) -> "Reading":
        """What the flags themselves say."""
        from scenarios import Reading

        columns, means = key_values(self.column, "--column"), key_values(self.means, "--means")
        return Reading(columns=columns, means=means, sheet=self.sheet, encoding=self.encoding)


@dataclass(frozen=True, kw_only=True)
class ReadFlags(TableFlags):
    unit: Annotated[Unit | None, Option(help="The unit of bare numbers and of the answer.  [default: mm]")] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="The decimal mark, where a file leaves it in doubt.")
    ] = None
    rotate: Annotated[
        bool | None, Option("--rotate/--no-rotate", help="Whether parts may turn, where the file does not say.")
    ] = None
    groups: Annotated[
        Literal["multiply", "ignore"] | None, Option(help="Whether a cabinet's quantity multiplies those of its parts.")
    ] = None

    def given(self) -> "Reading":
        return replace(super().given(), unit=self.unit, decimal=self.decimal, rotate=self.rotate, groups=self.groups)


@dataclass(frozen=True, kw_only=True)
class CalendarFlags:
    dates: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Option(help="The order in dates, where a file leaves it in doubt.")
    ] = None
    start: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The first day of period 1.  [default: the earliest date]")
    ] = None
    workdays: Annotated[str, Option(metavar="DAYS", help="The working days: mon-sat, or mon,wed,fri.")] = "mon-fri"
    period_days: Annotated[int, Option(metavar="N", help="Working days in a period.")] = 1

    def applied_to(self, reading: "Reading") -> "Reading":
        from scenarios import Calendar

        calendar = Calendar.parse(self.start, self.workdays, self.period_days)
        return replace(reading, dates=self.dates or reading.dates, calendar=calendar)


@dataclass(frozen=True, kw_only=True)
class StockFlags:
    stock: Annotated[str, Option(metavar="FILE|LxW", help="The boards: a table, or one size such as 2750x1830.")]
    stock_column: Annotated[list[str] | None, Option(metavar="FIELD=COLUMN", help="Like --column, for the stock.")] = (
        None
    )
    stock_sheet: Annotated[str | None, Option(metavar="NAME", help="Like --sheet, for the stock.")] = None
    stock_means: Annotated[
        list[str] | None, Option(metavar="FIELD:TEXT=MEANING", help="Like --means, for the stock.")
    ] = None
    stock_mapping: Annotated[str | None, Option(metavar="NAME", help="Like --mapping, for the stock.")] = None

    def read_parts(self, parts: Path, read: ReadFlags) -> "JobFiles[Part]":
        from scenarios import read_job

        job = read_job(parts, self.stock, read.reading(), self._reading(read))
        tell_notes(job.notes)
        return job

    def read_orders(self, orders: Path, read: ReadFlags, calendar: CalendarFlags) -> "JobFiles[OrderLine]":
        from scenarios import read_order_book

        job = read_order_book(orders, self.stock, calendar.applied_to(read.reading()), self._reading(read))
        tell_notes(job.notes)
        return job

    def _reading(self, read: ReadFlags) -> "Reading":
        """The cut list's mapping tells of its own file, so the stock takes only its unit, and that last."""
        columns, means = key_values(self.stock_column, "--stock-column"), key_values(self.stock_means, "--stock-means")
        given = replace(read.given(), columns=columns, means=means, sheet=self.stock_sheet, groups=None)
        reading = _with_mapping(self.stock_mapping, given)
        return replace(reading, unit=reading.unit or read.reading().unit)


def _with_mapping(name: str | None, given: "Reading") -> "Reading":
    from scenarios import load_mapping

    return given if name is None else load_mapping(name, given)
