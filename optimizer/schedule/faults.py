"""The gate that every schedule passes. It reads only the slots and the user's input."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from optimizer.core.domain import Preferences
from optimizer.core.stacks import open_stacks, stacks_fed
from optimizer.schedule.runs import PatternRun, Schedule


def schedule_faults(
    result: Schedule, runs: Sequence[PatternRun], unit: str, preferences: Preferences, ready: Mapping[str, float]
) -> Iterator[str]:
    placed = [slot for slots in result.slots.values() for slot in slots]
    if sorted(slot.index for slot in placed) != list(range(len(runs))):
        yield "the runs are not each cut once"
        return
    ends = {slot.index: slot.end for slot in placed}
    for saw in result.saws:
        slots, free = result.slots[saw.name], ready.get(saw.name, 0.0)
        stacks = open_stacks([stacks_fed(runs[slot.index].pattern, preferences.stacks_by) for slot in slots])
        for slot, opened in zip(slots, stacks, strict=True):
            run, where = runs[slot.index], f"run {slot.index + 1} on saw '{saw.name}'"
            if not saw.can_cut(run.pattern, unit):
                yield f"{where}: the board does not fit"
            if not free <= slot.start <= slot.end:
                yield f"{where}: the saw is not free"
            if any(ends[earlier] > slot.start for earlier in run.after):
                yield f"{where}: it starts before its predecessor ends"
            if preferences.max_stacks and len(opened) > preferences.max_stacks:
                yield f"{where}: {len(opened)} stacks are open, and the limit is {preferences.max_stacks}"
            free = slot.end
        if any(len(opened) > saw.stations for opened in stacks) != any(slot.moves for slot in slots):
            yield f"saw '{saw.name}': the stack moves do not match its stations"
