"""The shop's order lines, open and closed: adding, changing and finding them. `imported` remembers every one."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from optimizer import InputError, Part
from optimizer.core import limits
from optimizer.core.identity import part_key, with_quantity
from optimizer.core.sizes import whole_number
from optimizer.wording import counted
from scenarios import Calendar, OrderLine
from sim.shop import edits
from sim.shop.books import Books
from sim.state.factory import Line, line_document, line_from_document


class Mark(NamedTuple):
    """What a file's row is known again by. The cabinet is None for a line from format 1, which knew none."""

    order: str
    part: str
    due: int
    quantity: int
    cabinet: str | None


def mark_of(row: OrderLine) -> Mark:
    return Mark(row.part.order, part_key(row.part), row.period, row.part.quantity, row.part.cabinet)


def marks(books: Books) -> dict[str, Mark]:
    """By its id, each line as it was last imported."""
    query = "SELECT line, customer_order, part, due, quantity, cabinet FROM imported WHERE NOT replaced ORDER BY line"
    return {f"L{row[0]}": Mark(*row[1:]) for row in books.connection.execute(query)}


def remember(books: Books, rows: Iterable[tuple[str, OrderLine]]) -> None:
    query = "UPDATE imported SET (customer_order, part, due, quantity, cabinet) = (?, ?, ?, ?, ?) WHERE line = ?"
    books.connection.executemany(query, [(*mark_of(row), int(name[1:])) for name, row in rows])


def forget(books: Books, ids: Iterable[str]) -> None:
    """A file has taken these lines out of their orders, so a later one may bring such rows in anew."""
    books.connection.executemany("UPDATE imported SET replaced = 1 WHERE line = ?", [(int(name[1:]),) for name in ids])


def closed_line(books: Books, line_id: str) -> Line:
    """All that was not cancelled of it has shipped, which may be nothing."""
    query = "SELECT standing, pieces FROM imported WHERE line = ?"
    standing, pieces = books.connection.execute(query, (int(line_id[1:]),)).fetchone()
    line = line_from_document(json.loads(standing))
    return replace(line, part=with_quantity(line.part, pieces), shipped=pieces, reserved=0)


def shipped_line(books: Books, piece: Part) -> Line | None:
    """The latest closed line that such a piece left with."""
    still_open = {line.id for line in books.factory.lines}
    query = """SELECT line FROM imported WHERE pieces AND NOT replaced AND part = ?1
        AND (?2 = '' OR (customer_order = ?2 AND coalesce(cabinet, '') = ?3)) ORDER BY due DESC, line DESC"""
    ids = (f"L{row[0]}" for row in books.connection.execute(query, (part_key(piece), piece.order, piece.cabinet)))
    return next((closed_line(books, name) for name in ids if name not in still_open), None)


def add_lines(books: Books, rows: Sequence[OrderLine], source: str) -> list[Line]:
    first = books.value("SELECT coalesce(max(line), 0) + 1 FROM imported")
    added = [Line(f"L{n}", row.part, row.period, row.release, row.priority) for n, row in enumerate(rows, first)]
    if added:
        saved = list(map(line_document, added))
        books.connection.executemany(
            "INSERT INTO imported VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 0)",
            [(*mark_of(row), json.dumps(line), row.part.quantity) for row, line in zip(rows, saved, strict=True)],
        )
        ids = f"line {added[0].id}" if len(added) == 1 else f"lines {added[0].id} to {added[-1].id}"
        edits.make(books, f"Added {ids}" + f" from {source}" * bool(source), "add_lines", lines=saved)
    return added


def set_lines(books: Books, lines: Sequence[Line], text: str) -> str:
    """Each line as it shall be. One with nothing left to ship is cancelled, and a closed one with more is opened."""
    saved = [line_document(replace(line, part=with_quantity(line.part, line.part.quantity or 1))) for line in lines]
    quantities = [line.part.quantity for line in lines]
    rows = [(json.dumps(line), pieces, int(line["id"][1:])) for line, pieces in zip(saved, quantities, strict=True)]
    books.connection.executemany("UPDATE imported SET standing = ?, pieces = ? WHERE line = ?", rows)
    return edits.make(books, text, "set_lines", lines=saved, quantities=quantities)


def change_lines(
    books: Books,
    lines: Iterable[Line],
    quantity: int | None = None,
    due: int | None = None,
    priority: int | None = None,
) -> list[str]:
    return _set_each(books, [_changed(line, books.period, quantity, due, priority) for line in lines])


def cancel_lines(books: Books, lines: Iterable[Line]) -> list[str]:
    return _set_each(books, [_changed(line, books.period, line.shipped, None, None) for line in lines])


def keep_dates(books: Books, before: Calendar, after: Calendar) -> None:
    """Other days are periods now, so each line gets the period that has its date."""

    @cache
    def moved(period: int) -> int:
        """That of the period's last day, or of the workday before."""
        return max(1, after.period_of(replace(before, days=1).date_of(period * before.days)))

    filed = books.connection.execute("SELECT due, line FROM imported").fetchall()
    books.connection.executemany("UPDATE imported SET due = ? WHERE line = ?", [(moved(due), n) for due, n in filed])
    if lines := [replace(line, due=moved(line.due)) for line in books.factory.lines if moved(line.due) != line.due]:
        set_lines(books, lines, f"Gave {counted(len(lines), 'line')} the periods that now have their dates")


def lines_named(books: Books, name: str) -> list[Line]:
    """The open line with this id, or the open lines of the order with this name."""
    by_id = [line for line in books.factory.lines if line.id == name]
    by_order = [line for line in books.factory.lines if name and line.part.order == name]
    if by_id and by_order and by_id != by_order:
        raise InputError(f"'{name}' is both a line and an order; say 'line {name}' or 'order {name}'")
    said = [line for line in books.factory.lines if name in (f"line {line.id}", f"order {line.part.order}")]
    if not (found := by_id or by_order or said):
        raise InputError(f"'{name}' is no open line or order")
    return found


def check_priority(priority: int, what: str) -> None:
    """It may be negative: an order file's "low" is -1."""
    whole_number(priority, what, least=-limits.PIECES)


def _set_each(books: Books, changes: Sequence[tuple[Line, str]]) -> list[str]:
    texts = [text for _, text in changes]
    set_lines(books, [line for line, _ in changes], edits.summary(texts))
    return texts


def _changed(line: Line, now: int, quantity: int | None, due: int | None, priority: int | None) -> tuple[Line, str]:
    what = f"{line.id} ({line.part.name})"
    quantity = line.part.quantity if quantity is None else whole_number(quantity, f"the quantity of {what}")
    if quantity < line.shipped:
        raise InputError(f"{line.shipped} of {what} have shipped, so its quantity cannot be {quantity}")
    if due is not None and due != line.due:
        whole_number(due, f"the due period of {what}", least=now, most=limits.PERIODS)
    if priority is not None and priority != line.priority:
        check_priority(priority, f"the priority of {what}")
    due, priority = due or line.due, line.priority if priority is None else priority
    text = f"Line {what} is now {quantity:,} pieces, due in period {due}" + f", priority {priority}" * bool(priority)
    if quantity == line.shipped:
        text = f"Cancelled line {what}, with {line.left:,} of its pieces not shipped"
    return replace(line, part=with_quantity(line.part, quantity), due=due, priority=priority), text
