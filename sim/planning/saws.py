"""The saws as the planner sees them: how long they take, corrected by experience, and the hours that they have."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from optimizer import Board, Part, Rules, Saw
from optimizer.core.saw import Workload
from optimizer.core.sizes import metres
from scenarios.scenario import Scenario
from scenarios.schema import SawSettings
from sim.state.factory import Factory
from sim.state.hours import HOUR, Hours

USUAL_YIELD = 0.88  # of a board, before any plan shows better
BOOK_SHARE = 0.3  # of a board: a part that fills no more than this on each board of a book still makes one
TRUST = 2 * HOUR  # of work at the model's own pace, that experience is weighed against


@dataclass(frozen=True)
class SawKind:
    """Equal saws. Times are seconds of all of them together, for each period from the present one on.

    `regular` leaves out the repairs that are under way and, after today, those to be expected.
    """

    saws: tuple[Saw, ...]
    settings: SawSettings
    regular: tuple[float, ...]
    overtime: tuple[float, ...]
    overtime_price: float  # of a second

    @property
    def repair_share(self) -> float:
        return _repair_share(self.settings)

    @property
    def repair_variance(self) -> float:
        """Of the seconds that breakdowns take from each second of work."""
        return 2 * HOUR * self.settings.mttr_hours * self.repair_share


def saw_kinds(
    scenario: Scenario, factory: Factory, ready: Mapping[str, float], days: Sequence[Hours]
) -> tuple[SawKind, ...]:
    costs, kinds = scenario.settings.costs, []
    for settings in scenario.settings.saws.values():
        saws = [saw for saw in scenario.saws if scenario.saw_settings[saw.name] is settings]
        if not saws:
            continue
        pace = _pace([factory.saw_times.get(saw.name, (0.0, 0.0)) for saw in saws])
        working = 1 - _repair_share(settings)
        regular, overtime = _hours_left([ready[saw.name] for saw in saws], days)
        handlers = costs.handler * scenario.settings.handling.handlers / len(scenario.saws)
        kinds.append(
            SawKind(
                tuple(at_pace(saw, settings, pace) for saw in saws),
                settings,
                (regular[0], *(working * seconds for seconds in regular[1:])),
                (overtime[0], *(working * seconds for seconds in overtime[1:])),
                (settings.hourly_cost + costs.overtime + handlers) / HOUR,
            )
        )
    return tuple(kinds)


def at_pace(saw: Saw, settings: SawSettings, pace: float = 1.0) -> Saw:
    """The saw with its blade changes spread over its cuts, and every step `pace` times as long."""
    if pace == 1 and not settings.blade_metres:
        return saw
    blade = settings.blade_time / 60 / settings.blade_metres if settings.blade_metres else 0.0
    saw = replace(saw, cut_speed=max(0.01, 1 / (1 / saw.cut_speed + blade)))
    names = [field.name for field in fields(saw)]
    changes: dict[str, Any] = {name: max(0.01, getattr(saw, name) / pace) for name in names if name.endswith("_speed")}
    changes |= {name: min(24 * HOUR, getattr(saw, name) * pace) for name in names if name.endswith("_time")}
    return replace(saw, **changes)


def piece_seconds(saw: Saw, part: Part, wanted: int, board: Board, rules: Rules) -> float:
    """One piece's share of the saw's cycle, on boards that are cut into strips of it, when so many are `wanted`."""
    length, width, strip = (metres(size, rules.unit) for size in (part.length, part.width, board.length))
    pieces = max(1.0, USUAL_YIELD * float(board.area / part.area))
    strips = max(1.0, pieces * min(1.0, length / strip / USUAL_YIELD))
    trims = 4 * bool(rules.trim)
    cut = pieces * width + (strips + trims) * strip
    work = Workload(
        round(pieces + strips + trims), cut, 2 * (pieces * length + strips * width), round(strips), round(pieces)
    )
    book = saw.boards_per_book(board.thickness or part.thickness, rules.unit)
    boards = max(1, min(book, int(wanted / (BOOK_SHARE * pieces))))
    return saw.cycle(work, boards).seconds / boards / pieces


def _repair_share(settings: SawSettings) -> float:
    """Of a busy saw's time."""
    return settings.mttr_hours / (settings.mtbf_hours + settings.mttr_hours) if settings.mtbf_hours else 0.0


def _pace(times: Sequence[Sequence[float]]) -> float:
    """What the saws really took, over what the model gave."""
    taken, expected = (sum(side) for side in zip(*times, strict=True))
    return round((taken + TRUST) / (expected + TRUST), 3)


def _hours_left(repairs: Sequence[float], days: Sequence[Hours]) -> tuple[list[float], list[float]]:
    regular, overtime = [0.0] * len(days), [0.0] * len(days)
    for repair in repairs:
        for ahead, day in enumerate(days):
            regular[ahead] += max(0.0, day.regular - repair)
            overtime[ahead] += max(0.0, min(day.overtime, day.limit - repair))
            repair = max(0.0, repair - day.regular)
    return regular, overtime
