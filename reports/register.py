"""The numbers and ids that hold across a whole plan, however its paper is divided."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from optimizer import InputError, Part, Pattern, Piece, Plan, PlannedPiece
from optimizer.core.banding import Banding
from optimizer.core.identity import folded, part_key
from optimizer.core.pieces import piece_id

MOST_LABELS = 100_000


class KeptOffcut(NamedTuple):
    """`cut_by` is the pattern of a later batch that cuts it, or 0 if it goes into stock."""

    code: str
    pattern_number: int
    piece: Piece
    quantity: int
    cut_by: int = 0


class StackMoves(NamedTuple):
    """The stacks that a pattern feeds, those that it starts and ends, and how many stand during it and after it."""

    fed: Sequence[str]
    opened: Sequence[str]
    closed: Sequence[str]
    during: int
    after: int


@dataclass(frozen=True)
class Register:
    """Lists by pattern count from 0."""

    plan: Plan
    offcut_ids: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.offcut_ids and len(self.offcut_ids) != self._offcuts_made:
            raise InputError(f"the plan keeps {self._offcuts_made} offcuts, not {len(self.offcut_ids)}")

    @cached_property
    def banding(self) -> Banding:
        return Banding(self.plan.preferences)

    @cached_property
    def produced(self) -> Counter[Part]:
        return self.plan.produced

    @cached_property
    def part_numbers(self) -> dict[Part, int]:
        """From 1, in the order in which parts come off the saw. The lines of one part share its number."""
        numbers: dict[str, int] = {}
        lines = (line for pattern in self.plan.patterns for line in (*pattern.yields, *pattern.made))
        return {line: numbers.setdefault(part_key(line), len(numbers) + 1) for line in lines}

    @cached_property
    def band_letters(self) -> dict[str, str]:
        """A, B, … for each band that an edge names, which is all that a drawing has room for."""
        places: dict[str, int] = {}
        names = dict.fromkeys(name for line in self.produced for name in line.edges if name)
        return {name: _letters(places.setdefault(folded(name), len(places))) for name in names}

    def pieces_on(self, number: int) -> Sequence[PlannedPiece]:
        return self.plan.pieces[self._pieces_before[number - 1] : self._pieces_before[number]]

    def first_ids(self, number: int) -> dict[Part, str]:
        """For each line that a pattern serves, the id of its first piece there. No other piece is listed for it."""
        pattern = self.plan.patterns[number - 1]
        return {line: piece_id(self.plan.code, number, piece) for line, piece in _first_pieces(pattern).items()}

    @cached_property
    def offcuts(self) -> list[list[KeptOffcut]]:
        """One entry a piece, board by board. Where they are too many and have no ids, one for each place."""
        reused = self.plan.offcuts_reused
        singly = bool(self.offcut_ids or reused) or self._offcuts_made <= MOST_LABELS
        kept: list[list[KeptOffcut]] = []
        made = 0
        for number, pattern in enumerate(self.plan.patterns, 1):
            kept.append([])
            for piece in pattern.offcuts * (pattern.count if singly else 1):
                made += 1
                code = self.offcut_ids[made - 1] if self.offcut_ids else f"{self.plan.code}-R{made}"
                kept[-1].append(KeptOffcut(code, number, piece, 1 if singly else pattern.count, reused.get(made, 0)))
        return kept

    @cached_property
    def handed_on(self) -> dict[int, KeptOffcut]:
        """By a pattern's number, the offcut of an earlier batch that it cuts."""
        if not self.plan.offcuts_reused:
            return {}
        return {offcut.cut_by: offcut for kept in self.offcuts for offcut in kept if offcut.cut_by}

    @cached_property
    def stack_moves(self) -> list[StackMoves]:
        rows = self.plan.stack_rows
        last = {stack: place for place, row in enumerate(rows) for stack in row}
        standing: set[str] = set()
        moves = []
        for place, fed in enumerate(rows):
            opened = [stack for stack in fed if stack not in standing]
            closed = [stack for stack in fed if last[stack] == place]
            standing.update(opened)
            moves.append(StackMoves(list(fed), opened, closed, len(standing), len(standing) - len(closed)))
            standing.difference_update(closed)
        return moves

    @cached_property
    def _pieces_before(self) -> list[int]:
        return [0, *accumulate(pattern.count * len(pattern.parts) for pattern in self.plan.patterns)]

    @cached_property
    def _offcuts_made(self) -> int:
        return sum(pattern.count * len(pattern.offcuts) for pattern in self.plan.patterns)


def _first_pieces(pattern: Pattern) -> dict[Part, int]:
    positions: dict[Part | None, list[int]] = {}
    for position, leaf in enumerate(pattern.parts, 1):
        positions.setdefault(leaf.part, []).append(position)
    first: dict[Part, int] = {}
    for part, line, before in _turns(pattern):
        board, place = divmod(before, len(positions[part]))
        piece = board * len(pattern.parts) + positions[part][place]
        first[line] = min(piece, first.get(line, piece))
    return {line: first[line] for line in pattern.made}


def _turns(pattern: Pattern) -> Iterator[tuple[Part, Part, int]]:
    """Each line that a part's places serve in turn, with how many of that part's pieces come before."""
    dealt = Counter[Part]()
    for part, line, copies in pattern.shares:
        yield part, line, dealt[part]
        dealt[part] += copies
    yield from (
        (part, part, dealt[part]) for part, each in pattern.yields.items() if dealt[part] < each * pattern.count
    )


def _letters(place: int) -> str:
    """A to Z, then A2."""
    return chr(ord("A") + place % 26) + (str(place // 26 + 1) if place >= 26 else "")
