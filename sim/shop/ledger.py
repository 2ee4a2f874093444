"""The simulation's ledger, with what only a real shop needs: remakes, corrections, and counts taken mid-period."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from optimizer import Board, Part, Pattern
from optimizer.core.identity import board_key, part_key, with_quantity
from optimizer.core.saw import material_of
from scenarios.scenario import Scenario
from sim.state.factory import Factory, Line
from sim.state.ledger import Ledger, owner_key


@dataclass
class Count:
    """A count taken after `plan` was made, which may already hold what that plan cuts.

    Cutting leaves the number as it was counted, and `owed` is what it would have changed. Once the count is known to
    have come `after` the cutting, that stays so.
    """

    name: str
    plan: int
    after: bool = False
    owed: int = 0


class ShopLedger(Ledger):
    """Every piece has a label, so each is reserved for its order. `remakes` are spoiled pieces, by their line's id."""

    def __init__(self, scenario: Scenario, factory: Factory) -> None:
        super().__init__(scenario, factory)
        self.reserves = True
        self.remakes: Counter[str] = Counter()
        self.counts: dict[str, Count] = {}  # by `count_key`
        self._spoiled_parts: set[str] = set()  # so that booking a piece need not search all the lines

    def set_lines(self, lines: Iterable[Line]) -> None:
        self.factory.lines, self._places = list(lines), {}

    def reorder(self, line: Line, pieces: int) -> None:
        """So many more, or fewer, are ordered than an earlier period reported."""
        if pieces and line.id in self.factory.reported:
            self._write_line("ordered", line, pieces)

    def to_plan(self) -> Factory:
        """The factory as the planner should see it, with each remake as a line that is due now and comes first."""
        if not self.remakes:
            return self.factory
        now, top = self.factory.period, max((line.priority for line in self.factory.lines), default=0) + 1
        lines = []
        for line in self.factory.lines:
            if (pieces := min(self.remakes[line.id], line.left - line.reserved)) > 0:
                part = with_quantity(line.part, pieces)
                lines.append(Line(f"{line.id} again", part, min(line.due, now), min(line.release, now), top))
            if line.left > pieces:
                lines.append(replace(line, part=with_quantity(line.part, line.part.quantity - max(0, pieces))))
        return replace(self.factory, lines=lines)

    def book(
        self, pattern: Pattern, plan: int, saw: str, offcut_ids: Sequence[str], spoiled: Mapping[str, int]
    ) -> None:
        """Like `record_cut`, but it leaves alone what was counted since the plan was made."""
        counts = {key: count for key in keys_counted(pattern) if (count := self.counts.get(key)) and count.plan >= plan}
        if count := counts.pop(count_key(pattern.board), None):
            self._shift_boards(count_key(pattern.board), pattern.count)
            count.owed -= pattern.count
        self._spoiled_parts = (
            {line.key for line in self.factory.lines if line.id in self.remakes} if self.remakes else set()
        )
        before = {key: self._held(key) for key in counts}
        self.record_cut(pattern, spoiled=spoiled, offcut_ids=offcut_ids, saw=saw)
        for key, held in before.items():
            if gained := self._held(key) - held:
                counts[key].owed += gained
                self._hold(key, self.factory.parts[key], held)

    def go_on_with(self, pattern: Pattern, saw: str) -> None:
        """Scans book a run board by board, and the saw was set for it only once."""
        self._set_for[saw] = material_of(pattern), pattern.setting

    def settle(self, key: str, part: Part | None) -> None:
        """The count came before the cutting, which is now taken off it or added to it."""
        owed = self.counts.pop(key).owed
        if owed < 0:
            self._shift_boards(key, owed)
        elif owed and part:
            self._hold(key, part, self._held(key) + owed)

    def spoil(self, piece: Part, shipped: Line | None, saw: str) -> Line | None:
        """A piece that was booked as good is not. Returns the line that it was meant for, if any still wants one.

        `shipped` is the piece's line if that has left whole. It is opened again, to be complete once more.
        """
        key, lines = part_key(piece), self._lines_of(piece)
        reserved = sum(min(line.reserved, line.left) for line in self.factory.lines if line.key == key)
        own = next((line for line in lines if line.reserved and self._held(key)), None)
        gone = next((line for line in lines if line.shipped), shipped)
        if own or (self._held(key) > reserved and not (gone and piece.order)):
            self._hold(key, piece, self._held(key) - 1)
            if own:
                self._put(replace(own, reserved=own.reserved - 1))
        elif gone:
            self._write_line("shipped", gone, -1)
            self._put(replace(gone, shipped=gone.shipped - 1))
            self.factory.reported.add(gone.id)
        else:
            return None
        area = self._m2(piece.area)
        for kind, sign in (("parts_cut", -1), ("spoiled", 1)):
            figures = {"quantity": sign, "area": sign * area, "cost": sign * area * self.settings.costs.cutting}
            self.write(kind, saw=saw, item=piece.name, order=piece.order, **figures)
        return self._hurry(piece, 1) or own or (gone if gone and self._lines_of(piece) else None)

    def scrap_offcut(self, name: str) -> None:
        self.write("offcut_scrapped", item=name, quantity=1, area=self._m2(self.factory.rack.pop(name).board.area))

    def end_period(self) -> None:
        """Real boards come when they are received, not when a reorder rule expects them."""
        self.close_period(reorder=False)
        self.counts = {}
        self.remakes = +Counter({line.id: self.remakes[line.id] for line in self.factory.lines})

    def _book_parts(self, key: str, part: Part, good: int, bad: int, saw: str) -> None:
        super()._book_parts(key, part, good, bad, saw)
        for line in self._lines_of(part) if key in self._spoiled_parts else ():
            made = min(good, self.remakes[line.id])
            self.remakes -= Counter({line.id: made})
            good -= made
        if bad:
            self._hurry(part, bad)

    def _hurry(self, piece: Part, pieces: int) -> Line | None:
        """Mark so many as remakes on the first of the piece's lines that the stock leaves short."""
        key, own = part_key(piece), {line.id for line in self._lines_of(piece)}
        alike = sorted((line for line in self.factory.lines if line.key == key), key=lambda line: line.urgency)
        for line, held in zip(alike, self.factory.share_out(alike), strict=True):
            if line.id in own and held < line.left:
                self.remakes[line.id] += pieces
                return line
        return None

    def _lines_of(self, piece: Part) -> list[Line]:
        """The open lines that a piece may have been cut for. One without an order serves any line of its part."""
        key = part_key(piece)
        lines = (line for line in self.factory.lines if line.key == key)
        own = (line for line in lines if not piece.order or owner_key(line.part) == owner_key(piece))
        return sorted(own, key=lambda line: line.urgency)

    def _put(self, line: Line) -> None:
        self.set_lines(({old.id: old for old in self.factory.lines} | {line.id: line}).values())

    def _shift_boards(self, kind: str, more: int) -> None:
        for key, board in self.factory.boards.items():
            if count_key(board) == kind and board.quantity is not None:
                self.factory.boards[key] = replace(board, quantity=max(0, board.quantity + more))
                return


def count_key(item: Board | Part) -> str:
    """A board is the same whatever its price."""
    return part_key(item) if isinstance(item, Part) else f"board {board_key(replace(item, cost=None))}"


def keys_counted(pattern: Pattern) -> list[str]:
    """Of all that cutting the pattern changes the number of."""
    return [count_key(pattern.board)] * (not pattern.board.offcut) + list(map(count_key, pattern.yields))
