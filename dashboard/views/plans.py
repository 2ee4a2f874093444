"""Plans: what a run cut in any period."""

from __future__ import annotations

import math
from dataclasses import replace

import streamlit as st

from dashboard import session
from dashboard.widgets.plan import show_plan
from dashboard.widgets.runs import choose_period, open_run
from dashboard.widgets.wording import notes
from optimizer import Plan
from sim.run import PeriodRecord
from sim.work.runs import run_period


def show() -> None:
    task, run = open_run("Plans", "The patterns that were cut in each period of a run.")
    if not run.periods:
        return
    left, right = st.columns([3, 2])
    with left:
        period = choose_period(run)
    record = run_period(session.store(), task.id, period)
    saws = [saw for saw, patterns in record.saws.items() if patterns]
    if not saws:
        notes([f"Nothing was cut in period {period}.", *record.notes])
        return
    saw = right.selectbox("Saw", saws) if len(saws) > 1 else saws[0]
    plan = Plan(record.saws[saw], run.scenario.rules, preferences=run.scenario.preferences, notes=record.notes)
    if record.bound and math.isclose(plan.cost, record.cost):
        plan = replace(plan, bound=record.bound)
    else:
        st.caption(_about_the_bound(record))
    title = f"{run.scenario.name}, period {period}" + f", saw {saw}" * (len(saws) > 1)
    show_plan(plan, title, f"run-{task.id}-{period}-{saws.index(saw)}")


def _about_the_bound(record: PeriodRecord) -> str:
    if not record.bound:
        return "This period has no bound or gap of its own: the planner proved none for these parts alone."
    gap = max(1 - record.bound / record.cost, 0)
    return (
        f"This is the share of the period's plan that this saw cut. The whole plan costs {record.cost:,.2f}, "
        f"against a bound of {record.bound:,.2f}: a gap of {gap:.2%}."
    )
