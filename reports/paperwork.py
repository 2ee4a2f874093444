"""A plan made ready for paper: the numbers and codes that every file shares."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from optimizer import InputError, Part, Pattern, Piece, Plan
from reports.text import joined, show_sides, show_size, shown

PAPERS = ("a4", "letter")
MOST_LABELS = 5_000
_CODE_LETTERS = "23456789BCDFGHJKLMNPQRTVWX"  # none that is read as another, and no vowel to spell a word


class KeptOffcut(NamedTuple):
    code: str
    pattern_number: int
    piece: Piece
    quantity: int


@dataclass(frozen=True)
class Paperwork:
    """Writers add to `notes` whatever they had to print in another way than asked."""

    plan: Plan
    title: str = ""
    paper: str | None = None
    offcut_ids: Sequence[str] = ()
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.paper not in (None, *PAPERS):
            raise InputError(f"the paper must be {' or '.join(PAPERS)}, not {self.paper!r}")
        if self.offcut_ids and len(self.offcut_ids) != self.plan.offcuts_kept:
            raise InputError(f"the plan keeps {self.plan.offcuts_kept} offcuts, not {len(self.offcut_ids)}")

    @property
    def unit(self) -> str:
        return self.plan.rules.unit

    @property
    def subheading(self) -> str:
        return f"Sizes in {'inches' if self.unit == 'in' else self.unit}"

    @property
    def page(self) -> str:
        return self.paper or ("letter" if self.unit == "in" else "a4")

    @property
    def heading(self) -> str:
        return shown(self.title) or "Cutting plan"

    @cached_property
    def code(self) -> str:
        """Five characters on every page and label, so that the papers of two plans are never mixed up."""
        digest = hashlib.sha256(ascii(self.title).encode())
        for pattern in self.plan.patterns:
            pieces = [(*map(float, (p.x, p.y, p.length, p.width)), p.part and p.part.name) for p in pattern.leaves]
            digest.update(ascii((pattern.board.name, pattern.material, pattern.count, pieces)).encode())
        return "".join(_CODE_LETTERS[byte % len(_CODE_LETTERS)] for byte in digest.digest()[:5])

    @cached_property
    def part_numbers(self) -> dict[Part, int]:
        """From 1, in the order in which parts come off the saw."""
        return {part: number for number, part in enumerate(self.plan.produced, 1)}

    def barcode(self, part: Part) -> str:
        return f"{self.code}-{self.part_numbers[part]}"

    @cached_property
    def offcuts(self) -> list[KeptOffcut]:
        """One entry a piece. Where they are too many and have no ids, one for each offcut of each pattern."""
        singly = bool(self.offcut_ids) or self.plan.offcuts_kept <= MOST_LABELS
        kept: list[KeptOffcut] = []
        for number, pattern in self.numbered():
            for piece in pattern.offcuts * (pattern.count if singly else 1):
                code = self.offcut_ids[len(kept)] if self.offcut_ids else f"{self.code}-R{len(kept) + 1}"
                kept.append(KeptOffcut(code, number, piece, 1 if singly else pattern.count))
        return kept

    def numbered(self) -> Iterator[tuple[int, Pattern]]:
        return enumerate(self.plan.patterns, 1)

    def pattern(self, number: int) -> Pattern:
        return self.plan.patterns[number - 1]

    def size(self, size: Decimal) -> str:
        return f"{show_size(size, self.unit)} {self.unit}"

    def sides(self, length: Decimal, width: Decimal) -> str:
        return f"{show_sides(length, width, self.unit)} {self.unit}"

    def material(self, pattern: Pattern) -> str:
        return joined(shown(pattern.material), f"{self.size(pattern.thickness)} thick" if pattern.thickness else "")

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
