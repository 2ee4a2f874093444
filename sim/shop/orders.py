"""Order lines coming into the shop. A file can be imported any number of times, and each line comes in once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from optimizer import InputError
from optimizer.core import limits
from optimizer.core.identity import part_key
from optimizer.core.sizes import whole_number
from scenarios import OrderLine
from sim.shop import edits
from sim.shop.books import Books
from sim.simulation.checks import require_boards
from sim.state.factory import Line, line_document

Changed = Literal["refuse", "update", "add"]


@dataclass(frozen=True)
class Imported:
    """The ids of the lines added and updated, and how many the shop already had."""

    added: tuple[str, ...]
    updated: tuple[str, ...]
    known: int
    notes: tuple[str, ...] = ()


class _Mark(NamedTuple):
    """What a line is known again by."""

    order: str
    part: str
    due: int
    quantity: int


# From the surest match to the loosest. Without an order's name, another due period means another line.
_SAME: Callable[[_Mark], Hashable] = tuple
_ALIKE: tuple[Callable[[_Mark], Hashable], ...] = (
    lambda mark: mark[:3],
    lambda mark: mark[:2] if mark.order else mark[:3],
)


def import_lines(books: Books, lines: Sequence[OrderLine], changed: Changed, source: str) -> Imported:
    if changed not in ("refuse", "update", "add"):
        raise InputError(f"a changed line is answered by refuse, update or add, not {changed!r}")
    earlier = {row[0]: _Mark(*row[1:]) for row in books.connection.execute("SELECT * FROM imported ORDER BY line")}
    fresh, unmatched = {place: _mark(line) for place, line in enumerate(lines)}, dict(earlier)
    known = len(_match(fresh, unmatched, _SAME))
    alike = [] if changed == "add" else [pair for key in _ALIKE for pair in _match(fresh, unmatched, key)]
    if alike and changed == "refuse":
        raise InputError(_refusal([(lines[place], number, earlier[number]) for place, number in sorted(alike)]))
    still_open = {line.id for line in books.factory.lines}
    updated, notes = [], []
    for place, number in alike:
        _remember(books, lines[place], number)
        if f"L{number}" in still_open:
            updated.append(_update(books, f"L{number}", lines[place]))
        else:
            notes.append(f"{lines[place].part.label} was left out: its line L{number} is shipped or cancelled")
    added = _add(books, [lines[place] for place in fresh], source)
    if late := sum(line.due < books.period for line in added):
        notes.append(f"{late:,} of the new lines were due before period {books.period}, so they are already late")
    return Imported(tuple(line.id for line in added), tuple(updated), known, tuple(notes))


def change_line(
    books: Books, line_id: str, quantity: int | None = None, due: int | None = None, priority: int | None = None
) -> str:
    line = edits.open_line(books.ledger, line_id)
    what = f"{line_id} ({line.part.name})"
    quantity = line.part.quantity if quantity is None else whole_number(quantity, f"the quantity of {what}")
    if quantity < line.shipped:
        raise InputError(f"{line.shipped} of {what} have shipped, so its quantity cannot be {quantity}")
    if due is not None and due != line.due:
        whole_number(due, f"the due period of {what}", least=books.period, most=limits.PERIODS)
    if priority is not None and priority != line.priority:
        _check_priority(priority, f"the priority of {what}")
    due, priority = due or line.due, line.priority if priority is None else priority
    text = f"Line {what} is now {quantity:,} pieces, due in period {due}" + (
        f", priority {priority}" if priority else ""
    )
    if quantity == line.shipped:
        text = f"Cancelled line {what}, with {line.left:,} of its pieces not shipped"
    return edits.make(books, text, "change_line", line_id=line_id, quantity=quantity, due=due, priority=priority)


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


def _check_priority(priority: int, what: str) -> None:
    """It may be negative: an order file's "low" is -1."""
    whole_number(priority, what, least=-limits.PIECES)


def _mark(line: OrderLine) -> _Mark:
    return _Mark(line.part.order, part_key(line.part), line.period, line.part.quantity)


def _match(
    fresh: dict[int, _Mark], earlier: dict[int, _Mark], key: Callable[[_Mark], Hashable]
) -> list[tuple[int, int]]:
    """Pair them one to one, so that a file may hold a row twice, and take the pairs out of both."""
    waiting = defaultdict(list)
    for number, mark in earlier.items():
        waiting[key(mark)].append(number)
    pairs = [(place, waiting[key(mark)].pop()) for place, mark in fresh.items() if waiting[key(mark)]]
    for place, number in pairs:
        del fresh[place], earlier[number]
    return pairs


def _refusal(conflicts: Sequence[tuple[OrderLine, int, _Mark]]) -> str:
    rows = [
        f"{line.part.label} has {line.part.quantity:,} due in period {line.period}, "
        f"and came in before as L{number} with {mark.quantity:,} due in period {mark.due}"
        for line, number, mark in conflicts
    ]
    advice = "Nothing was imported. Pass --changed update if these lines have changed, or --changed add if they are new"
    return "\n".join([*rows, advice])


def _remember(books: Books, line: OrderLine, number: int | None = None) -> int | None:
    query = "INSERT OR REPLACE INTO imported VALUES (?, ?, ?, ?, ?)"
    return books.connection.execute(query, (number, *_mark(line))).lastrowid


def _update(books: Books, line_id: str, new: OrderLine) -> str:
    due = edits.open_line(books.ledger, line_id).due
    soonest = min(due, books.period)
    change_line(books, line_id, new.part.quantity, new.period if new.period >= books.period else soonest, new.priority)
    return line_id


def _add(books: Books, lines: Sequence[OrderLine], source: str) -> list[Line]:
    if not lines:
        return []
    factory = books.factory
    stock = [*factory.boards.values(), *(piece.board for piece in factory.rack.values())]
    require_boards((line.part for line in lines), stock, books.scenario)
    for line in lines:
        whole_number(line.period, f"{line.part.label}: the due period", least=1, most=limits.PERIODS)
        whole_number(line.release, f"{line.part.label}: the release", least=1, most=line.period)
        _check_priority(line.priority, f"{line.part.label}: the priority")
    added = [Line(f"L{_remember(books, line)}", line.part, line.period, line.release, line.priority) for line in lines]
    ids = f"line {added[0].id}" if len(added) == 1 else f"lines {added[0].id} to {added[-1].id}"
    saved = list(map(line_document, added))
    edits.make(books, f"Added {ids}" + (f" from {source}" if source else ""), "add_lines", lines=saved)
    return added
