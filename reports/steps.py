"""A cut tree as the operator works through it: stage by stage, with equal pieces cut in one step."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from optimizer import Part, Pattern, Piece
from reports.text import counted, show_sides, show_size, shown

VERBS = {"rip": "Rip", "cross": "Crosscut"}
NO_BREAK = "\u00a0"


class Repeats:
    """Which pieces of a tree are cut alike, wherever they lie."""

    def __init__(self, tree: Piece) -> None:
        # By identity, since hashing a piece would walk all that is under it.
        self._kinds: dict[int, int] = {}
        known: dict[object, int] = {}
        for piece, stage in reversed(list(tree.walk())):
            key = (stage, piece.kind, piece.length, piece.width, piece.part, *map(self.kind_of, piece.children))
            self._kinds[id(piece)] = known.setdefault(key, len(known))

    def kind_of(self, piece: Piece) -> int:
        return self._kinds[id(piece)]

    def runs(self, piece: Piece) -> list[tuple[Piece, int]]:
        """Its children in order, each with the number of equal ones that lie side by side."""
        groups = (list(group) for _, group in groupby(piece.children, self.kind_of))
        return [(group[0], len(group)) for group in groups]


def fence_size(parent: Piece, child: Piece) -> Decimal:
    """What the fence is set to, to cut the child from its parent."""
    return child.width if parent.kind == "rip" else child.length


@dataclass(frozen=True)
class Step:
    """`cuts` are the fence settings in order, each with what it yields."""

    number: int
    action: str
    cuts: tuple[str, ...] = ()


class SawSteps:
    """The numbered steps for one board. A step only ever sends pieces to a later one."""

    def __init__(self, pattern: Pattern, unit: str, part_numbers: Mapping[Part, int]) -> None:
        self._pattern, self._unit, self._part_numbers = pattern, unit, part_numbers
        self._repeats = Repeats(pattern.tree)
        self._pieces: dict[int, Piece] = {}
        self._copies: Counter[int] = Counter()
        for piece, stage in sorted(pattern.tree.walk(), key=lambda pair: pair[1]):
            if piece.children and (stage == 1 or not _needs_no_step(piece, stage)):
                self._pieces.setdefault(self._repeats.kind_of(piece), piece)
                self._copies[self._repeats.kind_of(piece)] += 1
        self._numbers = {kind: number for number, kind in enumerate(self._pieces, 2 if pattern.tree.x else 1)}

    def number_of(self, piece: Piece) -> int | None:
        """The step that divides the piece, if it has one of its own."""
        return self._numbers.get(self._repeats.kind_of(piece))

    def listed(self, *, names: bool = True) -> list[Step]:
        """Without `names`, parts go by their numbers alone, which suits a crowded page."""
        tree = self._pattern.tree
        steps = [Step(1, f"Trim {self._size(tree.x)} off each edge, leaving {self._sides(tree)}")] if tree.x else []
        if not tree.children:
            return [*steps, Step(len(steps) + 1, "Take the whole board", (self._outcome(tree, names),))]
        for kind, piece in self._pieces.items():
            what = "the board" if piece is tree else f"{counted(self._copies[kind], 'piece')} of {self._sides(piece)}"
            cuts = tuple(self._cut(piece, child, times, names) for child, times in self._repeats.runs(piece))
            steps.append(Step(self._numbers[kind], f"{VERBS[piece.kind]} {what}", tuple(filter(None, cuts))))
        return steps

    def _cut(self, parent: Piece, child: Piece, times: int, names: bool) -> str:
        if child is parent.children[-1] and child.kind in ("waste", "offcut"):
            return f"rest → {self._outcome(child, names)}" if child.kind == "offcut" else ""
        setting = f"{times}{NO_BREAK}at{NO_BREAK}{self._size(fence_size(parent, child))}"
        if child.children and self.number_of(child) is None:
            part = child.children[0]
            setting += f", {VERBS[child.kind].lower()}{NO_BREAK}to{NO_BREAK}{self._size(fence_size(child, part))}"
            child = part
        return f"{setting}{NO_BREAK}→{NO_BREAK}{self._outcome(child, names)}"

    def _outcome(self, piece: Piece, names: bool) -> str:
        if piece.part is not None:
            return f"#{self._part_numbers[piece.part]}" + (f" {shown(piece.part.name, 40)}" if names else "")
        if piece.children:
            return f"step{NO_BREAK}{self.number_of(piece)}"
        return f"keep offcut {self._sides(piece)}" if piece.kind == "offcut" else "waste"

    def _size(self, size: Decimal) -> str:
        return show_size(size, self._unit).replace(" ", NO_BREAK)

    def _sides(self, piece: Piece) -> str:
        return show_sides(piece.length, piece.width, self._unit).replace(" ", NO_BREAK)


def _needs_no_step(piece: Piece, stage: int) -> bool:
    """Past the strips, a part that only needs its waste cut off is finished in the step that frees it."""
    return stage > 2 and [child.kind for child in piece.children] in (["part"], ["part", "waste"])
