"""One period's plan, from the scenario and the state of the factory alone. The simulation and the shop both call it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, groupby

from optimizer import Budget, NoPlanError, Pattern, PatternRun, Plan, Schedule, schedule_saws
from optimizer.core.dealing import by_order, dealt, pool_key
from optimizer.core.errors import TooLargeError
from optimizer.core.identity import line_key, part_key
from optimizer.core.verify import pattern_faults, require_sound, stock_faults
from optimizer.schedule.runs import LONGEST, TOP_PRIORITY, Slot
from scenarios.scenario import Scenario
from sim.planning.policies import POLICIES
from sim.planning.rationing import within_stock, within_time
from sim.planning.view import Need, View, view_of
from sim.state.factory import Factory
from sim.state.hours import Hours

NO_POLICY_PLAN = "The policy found no plan, so the method 'auto' cut what was due, as far as the boards went"
SCHEDULING_EFFORT = {"auto": 0.01, "dispatch": 0.01, "cp-sat": 0.5}


@dataclass(frozen=True)
class Task:
    """A pattern for a saw, with the ids for its offcuts, board by board. `urgent` work is worth overtime."""

    pattern: Pattern
    offcut_ids: tuple[str, ...] = ()
    urgent: bool = True


@dataclass(frozen=True)
class PeriodPlan:
    """Each saw's tasks in cutting order. `finish` is in working seconds; `bound` is 0 where none is known."""

    period: int
    tasks: Mapping[str, tuple[Task, ...]] = field(default_factory=dict)
    finish: float = 0.0
    bound: float = 0.0
    cost: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(task.pattern for tasks in self.tasks.values() for task in tasks)


def plan_period(
    scenario: Scenario, factory: Factory, *, cancelled: Callable[[], bool] | None = None, elapsed: float = 0.0
) -> PeriodPlan:
    """What each saw should cut in `factory.period`. It changes nothing, and the same state gives the same plan.

    Once `elapsed` seconds of the period have gone, only what is still due in it is planned.
    """
    view, hours = view_of(scenario, factory), Hours(scenario.settings, factory.period)
    planning = scenario.settings.planning
    policy = POLICIES["lot-for-lot" if elapsed else planning.policy]
    budget = Budget(effort=planning.effort or policy.effort_for(view), seed=planning.seed, cancelled=cancelled)
    ready = {saw.name: min(LONGEST, elapsed + factory.repairs.get(saw.name, 0.0)) for saw in view.saws}
    idle = {saw.name: () for saw in scenario.saws}
    if min(ready.values(), default=hours.limit) >= hours.limit:
        return PeriodPlan(view.period, idle)
    notes = list(_waiting_notes(view))
    try:
        plan = policy.cut_now(view, budget)
    except (NoPlanError, TooLargeError) as error:
        view = _by_default_method(view)
        plan = within_stock(view, budget)
        notes.append(f"{NO_POLICY_PLAN}: {error}")
    time = partial(_scheduled, view, hours, ready, budget)
    timed = time(plan)
    if timed.finish > hours.limit and plan.batches:
        notes.append("Saw time is short, so the last batches are finished in the next period.")
    elif timed.finish > hours.limit:
        plan, timed = within_time(view, plan, timed, hours, budget, time)
        notes.append("Saw time is short, so the most urgent lines are cut and the rest wait.")
    require_sound(_faults(plan, view))
    tasks = idle | _tasks(timed, factory)
    return PeriodPlan(view.period, tasks, timed.finish, plan.bound, plan.cost, (*plan.notes, *notes))


def _by_default_method(view: View) -> View:
    planning = view.settings.planning.model_copy(update={"method": "auto", "options": {}})
    return replace(view, settings=view.settings.model_copy(update={"planning": planning}))


def _scheduled(view: View, hours: Hours, ready: Mapping[str, float], budget: Budget, plan: Plan) -> Schedule:
    """The pieces are dealt to their lines, the most urgent first. Each saw cuts one batch after another."""
    method, key = view.settings.planning.scheduler, pool_key(view.preferences)
    lines = [line for _, needs in groupby(view.needs, _urgency) for line in by_order(need.line for need in needs)]
    runs = list(_runs(view, dealt(plan.patterns, lines, key), hours.regular))
    slots: dict[str, tuple[Slot, ...]] = {saw.name: () for saw in view.saws}
    for _, batch in groupby(runs, lambda run: run.pattern.batch):
        timed = schedule_saws(
            batch,
            view.saws,
            unit=view.rules.unit,
            preferences=view.preferences,
            ready={saw: done[-1].end if done else ready[saw] for saw, done in slots.items()},
            set_for={saw: done[-1].run.pattern for saw, done in slots.items() if done},
            method=method,
            budget=replace(budget, effort=SCHEDULING_EFFORT[method]),
        )
        slots = {saw: done + timed.slots[saw] for saw, done in slots.items()}
    return Schedule(view.saws, slots, method=method)


def _urgency(need: Need) -> tuple[int, int]:
    return need.due, need.priority


def _runs(view: View, patterns: Iterable[Pattern], closing: float) -> Iterator[PatternRun]:
    """A run is due by closing time if lines that are due now cannot do without it, or it is part of a batch."""
    lacking, priority = Counter[tuple[object, ...]](), Counter[tuple[object, ...]]()
    for need in view.due_now:
        key = line_key(need.line)
        lacking[key] += need.line.quantity
        priority[key] = max(priority[key], need.priority)
    for pattern in patterns:
        made = Counter[tuple[object, ...]]()
        for line, copies in pattern.made.items():
            made[line_key(line)] += copies
        if wanted := [priority[key] for key in made if lacking[key] > 0] or [0] * bool(pattern.batch):
            yield PatternRun(pattern, due=closing, priority=min(1 + max(wanted), TOP_PRIORITY))
        else:
            yield PatternRun(pattern)
        lacking.subtract(made)


def _tasks(timed: Schedule, factory: Factory) -> dict[str, tuple[Task, ...]]:
    ids = _fresh_ids(factory)
    return {
        saw: tuple(
            Task(
                slot.run.pattern,
                tuple(next(ids) for _ in range(slot.run.pattern.count * len(slot.run.pattern.offcuts))),
                urgent=slot.run.due is not None,
            )
            for slot in slots
        )
        for saw, slots in timed.slots.items()
    }


def _fresh_ids(factory: Factory) -> Iterator[str]:
    """R7-12 is the twelfth offcut of period 7."""
    taken = {*factory.rack, *(board.name for board in factory.boards.values())}
    return (name for number in count(1) if (name := f"R{factory.period}-{number}") not in taken)


def _faults(plan: Plan, view: View) -> Iterator[str]:
    """A policy may build its own plan, so it passes the gate here."""
    for pattern in plan.patterns:
        yield from pattern_faults(pattern, view.rules)
    yield from stock_faults(plan.patterns, view.boards)
    surplus = Counter[str]()
    for part, copies in plan.produced.items():
        surplus[part_key(part)] += copies
    for need in view.needs:
        surplus[part_key(need.part)] -= need.part.quantity
    yield from (f"{more} more of {key} are cut than are ordered" for key, more in surplus.items() if more > 0)


def _waiting_notes(view: View) -> Iterator[str]:
    if names := list(dict.fromkeys(need.part.name for need in view.waiting if need.due <= view.period)):
        listed = ", ".join(f"'{name}'" for name in names[:5]) + (" and others" if names[5:] else "")
        yield f"No board in stock can make {listed}."
