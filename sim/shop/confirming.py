"""Booking what was really cut, and taking that back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from optimizer import InputError, Part, Pattern
from optimizer.core import limits
from optimizer.core.document import Json
from optimizer.core.identity import part_key
from optimizer.core.sizes import whole_number
from sim.shop import edits
from sim.shop.books import Books
from sim.shop.naming import pick
from sim.shop.plans import ShopPlan, Step, stored_plan
from sim.shop.stock import kind_of
from sim.state.kpis import kpis
from sim.state.run import PeriodRecord
from sim.store.database import pack, unpack
from sim.store.periods import period_columns, period_in


@dataclass(frozen=True)
class Confirmed:
    """What a period's confirmation booked. It is `repeated` if it had been made before, and so changed nothing."""

    record: PeriodRecord = field(repr=False)
    plan: int | None
    repeated: bool = False


@dataclass(frozen=True)
class Report:
    """What the saws report, as `Shop.confirm` describes it."""

    cut: Mapping[str | int, int]
    spoiled: Mapping[str, int]
    plan: int | None
    nothing: bool


def confirm(books: Books, period: int, report: Report) -> Confirmed:
    whole_number(period, "the period", least=1, most=limits.PERIODS)
    if period > books.period:
        raise InputError(f"the shop is in period {books.period}, so period {period} cannot be confirmed yet")
    plan = _plan_meant(books, period, report)
    steps = plan.steps if plan else ()
    boards = _boards_cut(plan, report.cut) if plan else []
    spoiled = _parts_spoiled(steps, boards, report.spoiled)
    number = plan.number if plan else None
    facts = {"plan": number, "boards": boards, "spoiled": spoiled}
    if period < books.period:
        return _repeated(books, period, facts)
    before = books.snapshot()
    record = _book(books, plan, boards, spoiled)
    row = (*period_columns(record), pack(facts), before, books.note(_summary(record, plan), period=period))
    books.connection.execute("INSERT INTO periods VALUES (?, ?, ?, ?, ?, ?)", row)
    return Confirmed(record, number)


def undo(books: Books, period: int) -> list[str]:
    if books.period == 1:
        raise InputError("no period has been confirmed, so there is nothing to undo")
    if period != books.period - 1:
        raise InputError(f"only the last confirmation can be undone, and that is of period {books.period - 1}")
    connection = books.connection
    before, entry = connection.execute("SELECT state_before, entry FROM periods WHERE period = ?", (period,)).fetchone()
    books.restore(before)
    dropped = edits.make_again(books, after=entry)
    connection.execute("DELETE FROM periods WHERE period = ?", (period,))
    # Later plans stay: their paper may be at the saw, and their numbers must not be given out again.
    books.note(
        "; ".join([f"Undid the confirmation of period {period}", *(f"undone with it: {text}" for text in dropped)])
    )
    return dropped


def _plan_meant(books: Books, period: int, report: Report) -> ShopPlan | None:
    if report.nothing:
        if report.cut or report.spoiled or report.plan is not None:
            raise InputError("if nothing was cut, there are no patterns, spoiled parts or plan to name")
        return None
    if report.plan is not None:
        whole_number(report.plan, "the plan's number", least=1)
    if plan := stored_plan(books, period, report.plan):
        if report.plan is None and plan.number > 1:
            raise InputError(f"period {period} has {plan.number} plans; pass --plan with the number on the paper cut")
        return plan
    if report.plan is not None:
        raise InputError(f"period {period} has no plan {report.plan}")
    if period < books.period:
        raise InputError(f"period {period} is already confirmed, with nothing cut")
    raise InputError(f"period {period} has no plan to confirm; plan it first, or pass --nothing if nothing was cut")


def _boards_cut(plan: ShopPlan, cut: Mapping[str | int, int]) -> list[int]:
    given: dict[int, int] = {}
    for name, count in cut.items():
        for place in plan.places(name):
            step = plan.steps[place]
            whole_number(count, f"the boards cut of pattern {step.name}", most=step.pattern.count)
            if given.setdefault(place, int(count)) != count:
                raise InputError(f"pattern {step.name} is given twice, as {given[place]} and as {count} boards")
    return [given.get(place, step.pattern.count) for place, step in enumerate(plan.steps)]


def _parts_spoiled(steps: Sequence[Step], boards: Sequence[int], spoiled: Mapping[str, int]) -> dict[str, int]:
    parts: dict[str, Part] = {}
    made, lost = Counter[str](), Counter[str]()
    for step, count in zip(steps, boards, strict=True):
        for part, copies in step.pattern.yields.items():
            parts[part_key(part)] = part
            made[part_key(part)] += count * copies
    for name, count in spoiled.items():
        key = pick(name, parts, "part of this plan")
        lost[key] += whole_number(count, f"the number of '{name}' spoiled")
        if lost[key] > made[key]:
            raise InputError(f"{lost[key]:,} of '{name}' cannot be spoiled, since only {made[key]:,} were cut")
    return dict(+lost)


def _repeated(books: Books, period: int, facts: Json) -> Confirmed:
    row = books.connection.execute("SELECT * FROM periods WHERE period = ?", (period,)).fetchone()
    if unpack(row["confirmation"]) != facts:
        advice = "; undo it to change them" if period == books.period - 1 else ""
        raise InputError(f"period {period} is already confirmed, with other figures{advice}")
    return Confirmed(period_in(row), facts["plan"], repeated=True)


def _book(books: Books, plan: ShopPlan | None, boards: Sequence[int], spoiled: Mapping[str, int]) -> PeriodRecord:
    period, ledger, lost = books.period, books.ledger, Counter(spoiled)
    saws: dict[str, tuple[Pattern, ...]] = dict.fromkeys(books.scenario.saw_settings, ())
    for step, count in zip(plan.steps if plan else (), boards, strict=True):
        if not count:
            continue
        pattern = _at_todays_price(books, step.pattern.some_boards(count))
        ids = step.offcut_ids[: count * len(pattern.offcuts)]
        try:
            ledger.record_cut(pattern, spoiled=lost, offcut_ids=ids, saw=step.saw)
        except InputError as error:
            raise InputError(f"pattern {step.name}: {error}. Correct the stock, or say that it was not cut") from None
        for part, copies in pattern.yields.items():
            lost -= Counter({part_key(part): count * copies})
        saws[step.saw] = (*saws.get(step.saw, ()), pattern)
    # Real boards come when they are received, not when a reorder rule expects them.
    ledger.close_period(reorder=False)
    planned = (plan.bound, plan.cost, plan.notes) if plan else (0.0, 0.0, ())
    return PeriodRecord(period, saws, tuple(ledger.take_events()), *planned)


def _at_todays_price(books: Books, pattern: Pattern) -> Pattern:
    """The ledger knows a board by its price too, and that may have changed since the plan."""
    alike = [board for board in books.factory.boards.values() if kind_of(board) == kind_of(pattern.board)]
    if not alike or any(board.cost == pattern.board.cost for board in alike):
        return pattern
    return replace(pattern, board=alike[0], cost=alike[0].cost or 0.0)


def _summary(record: PeriodRecord, plan: ShopPlan | None) -> str:
    if plan is None:
        return "Confirmed that nothing was cut"
    done = kpis(record.events)
    return (
        f"Confirmed plan {plan.number}: boards {done['boards']:,} of {plan.for_saw().boards:,}, "
        f"good parts {done['parts_cut']:,}, spoiled {done['parts_spoiled']:,}"
    )
