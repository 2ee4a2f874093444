"""How dates become periods."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta

from optimizer import InputError
from optimizer.core.sizes import whole_number

DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Calendar:
    """Period 1 begins on `start`, and each period has `days` working days. Monday is workday 0.

    Without a start, a file's earliest date is taken, so pass one wherever two files must agree.
    """

    start: date | None = None
    workdays: tuple[int, ...] = (0, 1, 2, 3, 4)
    days: int = 1

    def __post_init__(self) -> None:
        whole_number(self.days, "the working days in a period", least=1, most=366)
        if not self.workdays or not set(self.workdays) <= set(range(7)):
            raise InputError(f"workdays are numbers from 0 (Monday) to 6, not {self.workdays}")
        object.__setattr__(self, "workdays", tuple(sorted(set(self.workdays))))

    @classmethod
    def parse(cls, start: str | None = None, workdays: str = "mon-fri", days: int = 1) -> Calendar:
        """From text: a start such as "2027-03-01", and workdays such as "mon-sat" or "mon,wed,fri"."""
        try:
            first = None if start is None else date.fromisoformat(start)
        except ValueError:
            raise InputError(f"the start must be a date such as 2027-03-01, not '{start}'") from None
        return cls(first, tuple(day for span in workdays.split(",") for day in _days_in(span)), days)

    def period_of(self, day: date, *, forward: bool = False) -> int:
        """A day off counts as the working day before it or, if `forward`, after it. Early days give 0 or less."""
        working_day = self._working_days_before(day) - (not forward and day.weekday() not in self.workdays)
        return (working_day - self._first_working_day) // self.days + 1

    def date_of(self, period: int) -> date:
        """The period's first working day."""
        weeks, place = divmod(self._first_working_day + (period - 1) * self.days, len(self.workdays))
        return date.min + timedelta(weeks=weeks, days=self.workdays[place])

    @property
    def _first_working_day(self) -> int:
        if self.start is None:
            raise InputError("the calendar has no start date")
        return self._working_days_before(self.start)

    def _working_days_before(self, day: date) -> int:
        weeks = (day - date.min).days // 7  # The first day of the year 1 is a Monday.
        return weeks * len(self.workdays) + sum(workday < day.weekday() for workday in self.workdays)


def _days_in(span: str) -> list[int]:
    ends = [name.strip().lower()[:3] for name in span.split("-")]
    if len(ends) > 2 or not set(ends) <= set(DAY_NAMES):
        raise InputError(f"workdays are written as mon-fri or mon,wed,fri, not '{span}'")
    first, last = DAY_NAMES.index(ends[0]), DAY_NAMES.index(ends[-1])
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]
