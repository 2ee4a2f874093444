"""The plans of a shop. Each is kept as it was printed, since that paper is what gets cut and confirmed."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field

from optimizer import InputError, Pattern, Plan, Preferences, Rules
from optimizer.core.document import Json, fields_document, pattern_document, pattern_from_document
from sim.planning.planner import PeriodPlan
from sim.shop.books import Books
from sim.shop.setup import period_name
from sim.store.database import pack, unpack

_RANGE = re.compile(r"(.*/)?(\d{1,9})-(\d{1,9})")


@dataclass(frozen=True)
class Step:
    """A pattern on a saw, with its offcuts' ids board by board.

    Its `name` is the number on the saw's paper, as in "3", or "main/3" where several saws have work.
    """

    name: str
    saw: str
    pattern: Pattern
    offcut_ids: tuple[str, ...]


@dataclass(frozen=True)
class ShopPlan:
    """The `number`th plan made for a period. It is `current` until the shop changes. `hours` is its working time."""

    period: int
    period_name: str
    number: int
    current: bool
    steps: tuple[Step, ...] = field(repr=False)
    rules: Rules
    preferences: Preferences
    hours: float
    bound: float
    cost: float
    notes: tuple[str, ...]

    @property
    def saws(self) -> tuple[str, ...]:
        """Those that have work."""
        return tuple(dict.fromkeys(step.saw for step in self.steps))

    def title(self, saw: str | None = None) -> str:
        """For the top of every page."""
        return f"{self.period_name}, plan {self.number}" + f", saw {saw}" * (saw is not None and len(self.saws) > 1)

    def for_saw(self, saw: str | None = None) -> Plan:
        """One saw's share, or all, as a plan that can be drawn and printed."""
        patterns = tuple(step.pattern for step in self.steps if saw in (None, step.saw))
        return Plan(patterns, self.rules, preferences=self.preferences, notes=self.notes)

    def offcut_ids(self, saw: str | None = None) -> tuple[str, ...]:
        """For the labels of `for_saw`."""
        return tuple(name for step in self.steps if saw in (None, step.saw) for name in step.offcut_ids)

    def places(self, name: str | int) -> range:
        """Where in `steps` a pattern is, or a range of them such as "4-7" or "main/4-7"."""
        text = str(name).strip()
        ends = [f"{found[1] or ''}{found[end]}" for end in (2, 3)] if (found := _RANGE.fullmatch(text)) else [text]
        names = [step.name for step in self.steps]
        if len(self.saws) == 1:
            ends = [end.removeprefix(f"{self.saws[0]}/") for end in ends]
        if not set(ends) <= set(names) or names.index(ends[0]) > names.index(ends[-1]):
            raise InputError(
                f"plan {self.number} has no pattern '{text}'; it has {' and '.join(self._spans()) or 'none'}"
            )
        return range(names.index(ends[0]), names.index(ends[-1]) + 1)

    def to_document(self) -> Json:
        """What `sawfloor shop plan --json` prints."""
        saws = [{"saw": saw, "patterns": [_step_document(s) for s in self.steps if s.saw == saw]} for saw in self.saws]
        return {
            "format": 1,
            "period": self.period,
            "period_name": self.period_name,
            "number": self.number,
            "unit": self.rules.unit,
            "saws": saws,
            "rules": fields_document(self.rules),
            "preferences": fields_document(self.preferences),
            "summary": {"boards": self.for_saw().boards, "cost": self.cost, "bound": self.bound, "hours": self.hours},
            "notes": list(self.notes),
        }

    def _spans(self) -> Iterator[str]:
        for saw in self.saws:
            names = [step.name for step in self.steps if step.saw == saw]
            yield names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"


def stored_plan(books: Books, period: int, number: int | None = None) -> ShopPlan | None:
    """Without a number, the period's latest."""
    row = _row(books, period, number)
    return _plan_from(unpack(row["body"]), row["basis"] == books.basis) if row else None


def fresh_plan(books: Books, effort: float | None) -> ShopPlan | None:
    """The latest plan, if nothing has changed since it was made."""
    row = _row(books, books.period, None)
    if row and row["basis"] == books.basis and effort in (None, row["effort"]):
        return _plan_from(unpack(row["body"]), current=True)
    return None


def keep_plan(books: Books, made: PeriodPlan, effort: float | None) -> ShopPlan:
    """A plan that repeats the latest keeps its number, so that the paper at the saw still holds."""
    steps, latest = tuple(_steps(made)), stored_plan(books, made.period)
    repeats = latest is not None and list(map(_work_of, latest.steps)) == list(map(_work_of, steps))
    number = (latest.number if latest else 0) + (not repeats)
    name = period_name(books.scenario, made.period)
    terms = books.scenario.rules, books.scenario.preferences
    plan = ShopPlan(
        made.period, name, number, True, steps, *terms, made.finish / 3600, made.bound, made.cost, made.notes
    )
    row = plan.period, number, books.basis, effort, pack(plan.to_document())
    books.connection.execute("INSERT OR REPLACE INTO plans VALUES (?, ?, ?, ?, ?)", row)
    if not repeats:
        books.note(f"Made plan {number}")
    return plan


def _work_of(step: Step) -> Json:
    """What the operator sees, without the stock counts and prices that a pattern also carries."""
    document = _step_document(step)
    return {key: document[key] for key in ("name", "stock", "count", "parts", "tree", "offcut_ids")} | {"saw": step.saw}


def _row(books: Books, period: int, number: int | None) -> sqlite3.Row | None:
    query = "SELECT * FROM plans WHERE period = ? AND number = coalesce(?, number) ORDER BY number DESC LIMIT 1"
    row: sqlite3.Row | None = books.connection.execute(query, (period, number)).fetchone()
    return row


def _steps(made: PeriodPlan) -> Iterator[Step]:
    several = sum(map(bool, made.tasks.values())) > 1
    for saw, tasks in made.tasks.items():
        for number, task in enumerate(tasks, 1):
            yield Step(f"{saw}/{number}" if several else str(number), saw, task.pattern, task.offcut_ids)


def _step_document(step: Step) -> Json:
    return {"name": step.name, **pattern_document(step.pattern), "offcut_ids": list(step.offcut_ids)}


def _plan_from(saved: Json, current: bool) -> ShopPlan:
    steps = tuple(
        Step(step["name"], saw["saw"], pattern_from_document(step), tuple(step["offcut_ids"]))
        for saw in saved["saws"]
        for step in saw["patterns"]
    )
    rules, preferences = Rules(**saved["rules"]), Preferences(**saved["preferences"])
    hours, bound, cost = (saved["summary"][name] for name in ("hours", "bound", "cost"))
    period, name, number, notes = saved["period"], saved["period_name"], saved["number"], tuple(saved["notes"])
    return ShopPlan(period, name, number, current, steps, rules, preferences, hours, bound, cost, notes)
