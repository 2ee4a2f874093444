"""Plans: what a run cut in any period."""

from __future__ import annotations

import math
from dataclasses import replace

import streamlit as st

from dashboard import session
from dashboard.examples import tasks_or_examples
from dashboard.widgets import tasks
from dashboard.widgets.plan import show_plan
from dashboard.widgets.runs import choose_period, open_run
from dashboard.widgets.wording import notes
from optimizer import Plan
from sim.tasks.period_bounds import same_job
from sim.tasks.runs import run_period
from sim.tasks.solves import QUESTIONS, add_solve, load_plan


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
    title = f"{run.scenario.name}, period {period}" + f", saw {saw}" * (len(saws) > 1)
    if record.bound and math.isclose(plan.cost, record.cost):
        plan = replace(plan, bound=record.bound)
    elif record.bound:
        st.caption(f"This saw cut only part of the period's plan. That plan {_against(record.cost, record.bound)}")
    else:
        _bound_on_request(plan, f"The parts of run #{task.id}: {title}")
    show_plan(plan, title, f"run-{task.id}-{period}-{saws.index(saw)}")


def _bound_on_request(plan: Plan, title: str) -> None:
    """A policy that weighs several periods proves nothing of one. Planning its parts alone does."""
    store = session.store()
    asked = next((task for task in tasks_or_examples(store, *QUESTIONS) if task.title == title), None)
    if asked and (alone := load_plan(store, asked.id)):
        st.info(
            f"This period {_against(plan.cost, alone.bound)} No plan for these parts, from the same kinds of board, "
            f"costs less than the bound. Planned alone they cost {alone.cost:,.2f}: plan #{asked.id} under Cut list.",
            icon=":material/straighten:",
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("These patterns have no bound yet: the planner chose their parts with other periods in view.")
        if st.button("Find its bound and gap", icon=":material/straighten:", disabled=bool(asked and asked.active)):
            tasks.start(None, add_solve(store, same_job(plan), title))
            st.rerun()
    if asked:
        tasks.watch(asked)


def _against(cost: float, bound: float) -> str:
    gap = max(1 - bound / cost, 0) if cost else 0
    return f"costs {cost:,.2f} against a bound of {bound:,.2f}: a gap of {gap:.2%}."
