"""A plan, or one volume of it, made ready for paper: the wording that every file shares."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from optimizer import InputError, Part, Pattern, Plan
from reports.register import KeptOffcut, Register
from reports.steps import SawSteps
from reports.text import joined, show_sides, show_size, shown
from reports.volumes import Volume, volumes

PAPERS = ("a4", "letter")


@dataclass(frozen=True)
class Paperwork:
    """Writers add to `notes` whatever they had to print in another way than asked.

    `plan` is always the whole plan. A `volume` narrows the paper to some of its patterns, and has its `parent`.
    An `overview` only sums up, since the patterns' sheets lie in the folders of its volumes.
    """

    plan: Plan
    title: str = ""
    paper: str | None = None
    offcut_ids: Sequence[str] = ()
    notes: list[str] = field(default_factory=list)
    volume: Volume | None = None
    parent: Paperwork | None = None
    overview: bool = False

    def __post_init__(self) -> None:
        if self.paper not in (None, *PAPERS):
            raise InputError(f"the paper must be {' or '.join(PAPERS)}, not {self.paper!r}")
        _ = self.register

    @cached_property
    def register(self) -> Register:
        return self.parent.register if self.parent else Register(self.plan, self.offcut_ids)

    @cached_property
    def volumes(self) -> list[Volume]:
        return volumes(self.plan, self.volume)

    def narrowed(self, volume: Volume) -> Paperwork:
        return replace(self, title=joined(self.title, volume.name), volume=volume, parent=self, overview=False)

    @cached_property
    def share(self) -> Plan:
        """These patterns as a plan, for its figures."""
        if self.volume is None:
            return self.plan
        patterns = tuple(pattern for _, pattern in self.numbered())
        return Plan(patterns, self.plan.rules, preferences=self.plan.preferences)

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

    @property
    def code(self) -> str:
        return self.plan.code

    @property
    def part_numbers(self) -> Mapping[Part, int]:
        return self.register.part_numbers

    @property
    def numbers(self) -> range:
        return self.volume.patterns if self.volume else range(1, len(self.plan.patterns) + 1)

    def numbered(self) -> Iterator[tuple[int, Pattern]]:
        return ((number, self.pattern(number)) for number in self.numbers)

    def pattern(self, number: int) -> Pattern:
        return self.plan.patterns[number - 1]

    def steps(self, number: int) -> SawSteps:
        if number not in self._steps:
            self._steps[number] = SawSteps(self.pattern(number), self.unit, self.part_numbers)
        return self._steps[number]

    @cached_property
    def _steps(self) -> dict[int, SawSteps]:
        return self.parent._steps if self.parent else {}

    @property
    def offcuts(self) -> list[KeptOffcut]:
        return [offcut for number in self.numbers for offcut in self.register.offcuts[number - 1]]

    def board_name(self, number: int) -> str:
        """An offcut that an earlier batch left goes by the id on its label."""
        offcut = self.register.handed_on.get(number)
        return f"Offcut {offcut.code}" if offcut else self.pattern(number).board.name

    def place(self, number: int) -> str:
        """pattern 57 of batch 3"""
        batch = self.pattern(number).batch
        return f"pattern {number}" + f" of batch {batch}" * bool(batch)

    def finished(self, part: Part) -> tuple[Decimal, Decimal] | None:
        """None where the piece is finished at the size that is cut."""
        sides = self.register.banding.finished(part) if any(part.edges) else None
        return None if sides == (part.length, part.width) else sides

    def edge_letters(self, part: Part) -> str:
        """A – B –, for L1, L2, W1 and W2."""
        return "\u00a0".join(self.register.band_letters.get(name, "–") for name in part.edges) * any(part.edges)

    def size(self, size: Decimal) -> str:
        return f"{show_size(size, self.unit)} {self.unit}"

    def sides(self, length: Decimal, width: Decimal) -> str:
        return f"{show_sides(length, width, self.unit)} {self.unit}"

    def material(self, pattern: Pattern) -> str:
        return joined(shown(pattern.material), f"{self.size(pattern.thickness)} thick" if pattern.thickness else "")

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
