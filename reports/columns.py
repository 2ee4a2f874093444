"""Steps, facts and tables as rows of text that flow down the columns of a PDF page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import NamedTuple

from reports.lettering import measure, measure_bold
from reports.pen import LEFT, RIGHT, Pen
from reports.shapes import Badge
from reports.steps import Step
from reports.tables import PrintedTable
from reports.typesetting import clipped, wrapped


class Type(NamedTuple):
    """How densely a column is set. `compact` runs a step's cuts together and keeps a table's row to one line."""

    width: float
    size: float
    leading: float
    compact: bool = False


class Words(NamedTuple):
    x: float
    line: float
    text: str
    bold: bool = False
    align: float = LEFT
    scale: float = 1.0


@dataclass(frozen=True)
class Row:
    """What is never split between columns. `lines` is its height, of which `above` is space at its top.

    A row that `leads` stays with the next, and a `header` is repeated when its table goes on in a new column.
    """

    words: Sequence[Words]
    lines: float = 1.0
    above: float = 0.0
    rule: float = 0.0
    leads: bool = False
    badge: int | None = None
    header: Row | None = None


def heading_row(title: str) -> Row:
    return Row([Words(0, 0, title, bold=True, scale=1.2)], 1.9, above=0.8, leads=True)


def fact_rows(facts: Sequence[tuple[str, str]], kind: Type) -> Iterator[Row]:
    indent = (max(measure_bold(name) for name, _ in facts) + 1) * kind.size
    for name, value in facts:
        for place, line in enumerate(wrapped(value, (kind.width - indent) / kind.size, measure)):
            yield Row([Words(0, 0, "" if place else name, bold=True), Words(indent, 0, line)])


def step_rows(steps: Sequence[Step], kind: Type) -> Iterator[Row]:
    indent = 1.8 * kind.size
    room = (kind.width - indent) / kind.size
    for step in steps:
        action = [Words(indent, *line, bold=True) for line in enumerate(wrapped(step.action, room, measure_bold))]
        yield Row(action, len(action) + 0.2, above=0.2, leads=bool(step.cuts), badge=step.number)
        for cut in ["; ".join(step.cuts)] if kind.compact and step.cuts else step.cuts:
            yield from (Row([Words(indent, 0, line)]) for line in wrapped(cut, room, measure))


def table_rows(table: PrintedTable, kind: Type) -> Iterator[Row]:
    yield from section_rows(table, [(table.title, len(table.rows))], kind)


def section_rows(table: PrintedTable, sections: Sequence[tuple[str, int]], kind: Type) -> Iterator[Row]:
    """One table in sections with the same columns, each with its title and its number of rows."""
    gap = 0.6 if kind.compact else 1.1
    widths = _column_widths(table, kind.width / kind.size - gap * (len(table.columns) - 1))
    gap = (kind.width / kind.size - sum(widths)) / max(1, len(widths) - 1)

    def row(cells: Sequence[str], header: Row | None, remark: str = "") -> Row:
        words, x = [], 0.0
        ruler = measure if header else measure_bold
        for cell, width, figure in zip(cells, widths, table.figures, strict=True):
            room = width + 1e-6
            lines = [clipped(cell, room, ruler)] if kind.compact and not figure else wrapped(cell, room, ruler)
            start, align = (x + width, RIGHT) if figure else (x, LEFT)
            words += [Words(start * kind.size, *line, header is None, align) for line in enumerate(lines)]
            x += width + gap
        if remark:
            words.append(Words((widths[0] + gap) * kind.size, 1 + max(w.line for w in words), remark, scale=0.85))
        height = 1 + max(word.line for word in words)
        padding = 0 if kind.compact else 0.15
        return Row(words, height + padding, padding, 0.25 if header else 0.7, leads=header is None, header=header)

    rows = zip_longest(table.rows, table.remarks, fillvalue="")
    for title, count in sections:
        yield (heading := heading_row(title))
        yield (header := row(table.columns, None))
        if len(sections) > 1:
            lowered = (words._replace(line=words.line + 1.2) for words in header.words)
            header = replace(header, words=[*heading.words, *lowered], lines=header.lines + 1.2)
        yield from (row(cells, header, remark) for cells, remark in islice(rows, count))


def fill(rows: Sequence[Row], start: int, height: float, kind: Type) -> tuple[list[Row], int]:
    """The rows from `start` that fit in one column, and where the next column starts."""
    if start >= len(rows):
        return [], start
    repeated = [header] if (header := rows[start].header) else []
    room = height / kind.leading - sum(row.lines for row in repeated) + rows[start].above
    end = start
    while end < len(rows) and (room := room - rows[end].lines) >= 0:
        end += 1
    while start < end < len(rows) and rows[end - 1].leads:
        end -= 1
    end = max(end, start + 1)
    return [*repeated, *rows[start:end]], end


def paint(pen: Pen, rows: Sequence[Row], x: float, top: float, kind: Type) -> None:
    top -= rows[0].above * kind.leading if rows else 0
    for row in rows:
        baseline = top + row.above * kind.leading + (kind.leading + 0.66 * kind.size) / 2
        for words in row.words:
            y = baseline + words.line * kind.leading
            pen.text(x + words.x, y, words.text, kind.size * words.scale, bold=words.bold, align=words.align)
        if row.badge is not None:
            radius = 0.64 * kind.size
            pen.disc(x + radius, baseline - 0.36 * kind.size, Badge(0, 0, row.badge, radius))
        top += row.lines * kind.leading
        if row.rule:
            pen.rule(x, top, kind.width, row.rule, "#1a1a1a" if row.leads else "#b4b4b4")


def _column_widths(table: PrintedTable, room: float) -> list[float]:
    """Figures get what they need. The text columns share the rest, and the widest of them give way first."""
    widths = [
        max(measure_bold(column), *map(measure, {row[index] for row in table.rows}))
        for index, column in enumerate(table.columns)
    ]
    texts = sorted((index for index, figure in enumerate(table.figures) if not figure), key=widths.__getitem__)
    left = room - sum(width for width, figure in zip(widths, table.figures, strict=True) if figure)
    for place, index in enumerate(texts):
        widths[index] = min(widths[index], max(left / (len(texts) - place), 2.0))
        left -= widths[index]
    squeeze = min(1.0, room / sum(widths))
    return [width * squeeze for width in widths]
