"""Changes between two confirmations. Each is journalled as plain data, so that an undo can make it again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optimizer import Board, InputError, Part
from optimizer.core.document import Json
from optimizer.core.identity import board_key, part_key, pieces_of
from sim.shop.books import Books
from sim.state.factory import Line, Offcut
from sim.state.ledger import Ledger
from sim.store.database import unpack


def make(books: Books, text: str, edit: str, **details: Any) -> str:
    _EDITS[edit](books.ledger, **details)
    books.note(text, {"edit": edit, "details": details})
    return text


def make_again(books: Books, after: int) -> list[str]:
    """Repeat the changes since a journal entry on an earlier state. Returns those that cannot be repeated.

    A count is one: it holds what was really cut, which a new confirmation would then book a second time.
    """
    dropped = []
    query = "SELECT id, text, edit FROM journal WHERE id > ? AND edit IS NOT NULL ORDER BY id"
    for entry, text, packed in books.connection.execute(query, (after,)).fetchall():
        saved = unpack(packed)
        if saved["edit"] in ("count_boards", "count_parts") or not _repeated(books.ledger, saved):
            dropped.append(text)
            books.connection.execute("UPDATE journal SET edit = NULL WHERE id = ?", (entry,))
    return dropped


def open_line(ledger: Ledger, line_id: str) -> Line:
    for line in ledger.factory.lines:
        if line.id == line_id:
            return line
    raise InputError(f"line {line_id} is not open: it is shipped or cancelled, or there never was one")


def _repeated(ledger: Ledger, saved: Json) -> bool:
    try:
        _EDITS[saved["edit"]](ledger, **saved["details"])
    except (InputError, KeyError):
        return False
    return True


def _add_lines(ledger: Ledger, lines: list[Json]) -> None:
    for line in lines:
        known = max(line["release"], ledger.factory.period)
        ledger.add_lines([Line(line["id"], Part(**line["part"]), line["due"], known, line["priority"])])


def _change_line(ledger: Ledger, line_id: str, quantity: int, due: int, priority: int) -> None:
    """A line is cancelled by cutting its quantity to what has shipped."""
    line, lines = open_line(ledger, line_id), ledger.factory.lines
    if quantity <= line.shipped:
        lines.remove(line)
        ledger.factory.reported.discard(line_id)
    else:
        part, release = replace(line.part, quantity=quantity), min(line.release, max(due, ledger.factory.period))
        lines[lines.index(line)] = replace(line, part=part, due=due, release=release, priority=priority)


def _add_board(ledger: Ledger, board: Json) -> None:
    added = Board(**board)
    ledger.factory.boards[board_key(added)] = added


def _price_board(ledger: Ledger, key: str, cost: float) -> None:
    boards = ledger.factory.boards
    priced = replace(boards[key], cost=cost)
    if board_key(priced) != key and board_key(priced) in boards:
        raise InputError(f"the shop already has {priced.label} at that price")
    ledger.factory.boards = {board_key(new): new for new in (boards | {key: priced}).values()}


def _count_boards(ledger: Ledger, key: str, quantity: int | None) -> None:
    ledger.factory.boards[key] = replace(ledger.factory.boards[key], quantity=quantity)


def _count_parts(ledger: Ledger, part: Json, quantity: int) -> None:
    counted = Part(**part)
    ledger.factory.parts.pop(part_key(counted), None)
    if quantity:
        ledger.factory.parts[part_key(counted)] = pieces_of(counted, quantity)


def _add_offcut(ledger: Ledger, board: Json) -> None:
    """It counts as made before this period, or the planner would not offer it until the next."""
    ledger.factory.rack[board["name"]] = Offcut(Board(**board), ledger.factory.period - 1)


def _remove_offcut(ledger: Ledger, offcut_id: str) -> None:
    if ledger.factory.rack.pop(offcut_id, None) is None:
        raise InputError(f"offcut '{offcut_id}' is not on the rack")


# These names, and those of the details, are stored in shop files.
_EDITS: dict[str, Callable[..., None]] = {
    "add_lines": _add_lines,
    "change_line": _change_line,
    "add_board": _add_board,
    "price_board": _price_board,
    "receive": Ledger.receive,
    "count_boards": _count_boards,
    "count_parts": _count_parts,
    "add_offcut": _add_offcut,
    "remove_offcut": _remove_offcut,
}
