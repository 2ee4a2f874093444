"""`plan --saws`: which saw cuts each pattern, and when."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from typer import Option

import optimizer
from optimizer import Budget, InputError, Plan, Saw, Schedule
from optimizer.schedule.runs import MOST_SAWS, Slot
from optimizer.wording import counted
from sawfloor.terminal import facts, show, table

SawsFlag = Annotated[
    str | None,
    Option(metavar="N|SCENARIO", help="Also schedule the plan, on this many usual saws or on a scenario's saws."),
]

_SHARE = 0.1  # of a time limit
_MOST_EFFORT = 1.0
_MOST_ROWS = 200
_HEADERS = ("Saw", "Pattern", "Stock", "Boards", "Books", "Start", "End", "Open stacks", "Stack moves")


def read_saws(text: str | None) -> Sequence[Saw]:
    """No saws without the flag."""
    if text is None:
        return ()
    if not re.fullmatch(r"[-+.,\d\s]*", text):
        from scenarios.scenario import load_scenario

        if saws := load_scenario(text).saws:
            return saws
        raise InputError(f"--saws {text}: the scenario has no saws")
    if not re.fullmatch(r"\d{1,9}", text) or not 1 <= int(text) <= MOST_SAWS:
        raise InputError(f"--saws must be a whole number from 1 to {MOST_SAWS}, or a scenario, not {text!r}")
    return [Saw(f"saw {number}") for number in range(1, int(text) + 1)]


def planning_budget(budget: Budget, saws: Sequence[Saw]) -> Budget:
    """A time limit covers the schedule too."""
    return replace(budget, time_limit=budget.time_limit * (1 - _SHARE)) if saws and budget.time_limit else budget


def schedule_plan(plan: Plan, saws: Sequence[Saw], budget: Budget) -> Schedule:
    limit = budget.time_limit and min(budget.time_limit * _SHARE, _MOST_EFFORT)
    return optimizer.schedule_saws(
        plan, saws, budget=replace(budget, time_limit=limit, effort=min(budget.effort, _MOST_EFFORT))
    )


def schedule_document(schedule: Schedule) -> dict[str, Any]:
    """Times are in seconds, and patterns are numbered from 1 as in the plan."""
    return {
        "saws": [{"saw": name, "runs": list(map(_slot_document, slots))} for name, slots in schedule.slots.items()],
        "summary": {
            "finish": round(schedule.finish, 3),
            "stack_moves": schedule.stack_moves,
            "status": schedule.status,
            "seconds": round(schedule.seconds, 3),
        },
    }


def show_schedule(schedule: Schedule) -> None:
    rows = [_row(name, slot) for name, slots in schedule.slots.items() for slot in slots]
    runs = table(_HEADERS, rows[:_MOST_ROWS], right=(1, *range(3, len(_HEADERS))))
    if len(rows) > _MOST_ROWS:
        runs.caption = f"{len(rows) - _MOST_ROWS:,} more; --json has them all"
    used = sum(map(bool, schedule.slots.values()))
    summary = {
        "Finish": f"after {_clock(schedule.finish)} of work, on {used} of {counted(len(schedule.saws), 'saw')}",
        "Stack moves": f"{schedule.stack_moves:,}",
        "Schedule": "optimal for this plan" if schedule.status == "optimal" else "the best found",
    }
    show("", runs, "", facts(summary))


def _slot_document(slot: Slot) -> dict[str, Any]:
    times = {"start": slot.start, "end": slot.end, "setup": slot.setup}
    counts = {"books": slot.books, "open_stacks": slot.open_stacks, "stack_moves": slot.moves}
    return {"pattern": slot.index + 1, **{key: round(time, 3) for key, time in times.items()}, **counts}


def _row(saw: str, slot: Slot) -> tuple[object, ...]:
    pattern, times = slot.run.pattern, (_clock(slot.start), _clock(slot.end))
    return saw, slot.index + 1, pattern.board.name, pattern.count, slot.books, *times, slot.open_stacks, slot.moves


def _clock(seconds: float) -> str:
    hours, rest = divmod(round(seconds), 3600)
    return f"{hours}:{rest // 60:02}:{rest % 60:02}"
