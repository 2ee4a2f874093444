"""A stored run, as the Overview, Floor and Plans pages read it."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import streamlit as st

from dashboard import session
from dashboard.widgets import tasks
from dashboard.widgets.wording import heading
from scenarios.scenario import Scenario
from sim import Event, Store
from sim.state.diagnosis import Bottleneck, LateLine, bottleneck, late_lines
from sim.state.kpis import kpis
from sim.store.tasks import Kpis, Task
from sim.tasks.runs import KIND, run_events, run_inputs


@dataclass(frozen=True)
class RunSoFar:
    """The periods that have ended, with their events and their KPIs."""

    scenario: Scenario
    periods: Mapping[int, tuple[Event, ...]] = field(default_factory=dict)
    by_period: Mapping[int, Kpis] = field(default_factory=dict)

    @cached_property
    def events(self) -> list[Event]:
        return [event for events in self.periods.values() for event in events]

    @cached_property
    def totals(self) -> Kpis:
        return kpis(self.events)

    @cached_property
    def bottleneck(self) -> Bottleneck:
        return bottleneck(self.events)

    @cached_property
    def late_lines(self) -> list[LateLine]:
        return late_lines(self.events)


class _Reader:
    """Reads each period from the store once, for every tab and every poll."""

    def __init__(self, store: Store, run_id: int) -> None:
        self._store, self._id, self._lock = store, run_id, threading.Lock()
        self._run = RunSoFar(run_inputs(store, run_id)[0])

    def latest(self) -> RunSoFar:
        with self._lock:
            run = self._run
            if events := run_events(self._store, self._id, after=max(run.periods, default=0)):
                new = {period: tuple(own) for period, own in groupby(events, lambda event: event.period)}
                figures = {period: kpis(own) for period, own in new.items()}
                self._run = RunSoFar(run.scenario, {**run.periods, **new}, {**run.by_period, **figures})
            return self._run


@st.cache_resource(max_entries=4, show_spinner=False)
def _reader(path: str, run_id: int, created: str) -> _Reader:
    """`created` tells apart two stores that have stood at one path."""
    return _Reader(Store(path), run_id)


def read_run(task: Task) -> RunSoFar:
    return _reader(str(session.store().path), task.id, task.created.isoformat()).latest()


def all_runs() -> list[Task]:
    return tasks.tasks_with("run", KIND)


def choose_run(runs: list[Task]) -> Task:
    return tasks.choose("Run", "run", runs, then=lambda: session.forget("period"))


def open_run(title: str, purpose: str) -> tuple[Task, RunSoFar]:
    """The top of a page about one run."""
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        heading(title, purpose)
    with right:
        task = choose_run(all_runs())
    tasks.watch(task)
    run = read_run(task)
    if not run.periods:
        st.caption("No period of this run has ended.")
    return task, run


def choose_period(run: RunSoFar) -> int:
    periods = list(run.periods)
    cutting = next((period for period in periods if run.by_period[period]["parts_cut"]), periods[0])
    period = session.recall("period", periods, cutting)
    if len(periods) > 1:
        st.slider("Period", periods[0], periods[-1], key="period", on_change=session.tie("period", period))
    return period
