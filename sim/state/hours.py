"""When the floor works. Saws run on a clock of working seconds, which this maps to hours of the day."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from scenarios.schema import Settings

HOUR = 3600.0


class Hours:
    """One period's working time: `regular` seconds, then up to `overtime` more after its last shift."""

    def __init__(self, settings: Settings, period: int) -> None:
        calendar = settings.calendar
        self.length = 24.0 * calendar.days_per_period
        half = (calendar.shift_hours - calendar.break_hours) / 2
        days = working_days(settings, period)
        shifts = [24 * day + shift * calendar.shift_hours for day in days for shift in range(calendar.shifts)]
        # Each spell is the hour at which it starts and its length in hours.
        self._spells = [(start + after, half) for start in shifts for after in (0, half + calendar.break_hours)]
        self.regular = HOUR * half * len(self._spells)
        self.paid_hours = calendar.shift_hours * len(shifts)
        night = 24 - calendar.shifts * calendar.shift_hours
        self.overtime = HOUR * min(calendar.overtime_hours, night) if days else 0.0
        self._spells.append((shifts[-1] + calendar.shift_hours if days else 0.0, self.overtime / HOUR))
        self._starts = [0.0, *accumulate(HOUR * hours for _, hours in self._spells[:-1])]

    @property
    def limit(self) -> float:
        return self.regular + self.overtime

    def hour_of(self, second: float) -> float:
        """Hours into the period at this working second."""
        spell = bisect_right(self._starts, second) - 1
        return self._spells[spell][0] + (second - self._starts[spell]) / HOUR

    def spells(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """The stretches of the day, as (hour, hours), that these working seconds take up."""
        for spell in range(bisect_right(self._starts, start) - 1, len(self._spells)):
            stop = min(end, self._starts[spell + 1]) if spell + 1 < len(self._starts) else end
            if stop > start:
                yield self._spells[spell][0] + (start - self._starts[spell]) / HOUR, (stop - start) / HOUR
            if stop >= end:
                return
            start = stop


def working_days(settings: Settings, period: int) -> list[int]:
    """The days of the period, from 0, that have shifts. The run starts on a Monday unless `orders.start` says not."""
    calendar, start = settings.calendar, settings.orders.start
    first = (period - 1) * calendar.days_per_period + (start.weekday() if start else 0)
    days = [day for day in range(calendar.days_per_period) if (first + day) % 7 < calendar.working_days]
    if not calendar.closed:
        return days
    daily, before = replace(settings.dating, days=1), (period - 1) * calendar.days_per_period
    return [day for day in days if daily.date_of(before + day + 1) not in calendar.closed]
