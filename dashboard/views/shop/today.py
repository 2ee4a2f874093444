"""The present period: its plan, and confirming what was really cut."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from dashboard import session
from dashboard.views.shop.desk import Desk, change
from dashboard.views.shop.orders import order_table
from dashboard.widgets import tasks
from dashboard.widgets.plan import show_plan
from dashboard.widgets.wording import notes, section
from optimizer.core.identity import part_key
from optimizer.wording import counted
from sim import KPIS
from sim.shop.confirming import Confirmed
from sim.shop.naming import names_of
from sim.shop.plans import ShopPlan
from sim.shop.stock import Counted
from sim.state.kpis import kpis
from sim.store.tasks import Task
from sim.tasks.shop_plans import KIND, add_shop_plan

_TIMINGS: tuple[Counted, ...] = ("before", "after")


def warn_if_overtaken(desk: Desk, plan: ShopPlan | None, *, by_us: bool) -> None:
    """Every button here has its period and plan in its key, so a click on a stale page books nothing."""
    now, place = (desk.shop.path, desk.factory.period, plan and plan.number), st.empty()
    path, period, number = st.session_state.get("shop-shown", now)
    st.session_state["shop-shown"] = now
    planned_here = st.session_state.get("tab") != "Confirm"
    if path == now[0] and not by_us and (period != now[1] or (number != now[2] and not planned_here)):
        place.warning("The shop has moved on since this page was drawn. Nothing was booked from it; check again.")


def show_plan_tab(desk: Desk, plan: ShopPlan | None) -> None:
    task = _planning(desk)
    if task and (task.active or task.status == "failed"):
        tasks.watch(task)
    if not (plan and plan.current):
        _offer_to_plan(desk, plan, busy=bool(task and task.active))
    if plan is None:
        return
    if not plan.steps:
        notes(["There is nothing to cut in this period. Confirm it, to ship what is due and move on.", *plan.notes])
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        replaces = f" It replaces plan {plan.number - 1}." * (plan.number > 1)
        section(plan.title(), f"About {plan.hours:,.1f} h at the saw.{replaces} When it is cut, open Confirm.")
        saw = st.selectbox("Saw", plan.saws, width=260) if len(plan.saws) > 1 else plan.saws[0]
    key = desk.key(f"plan-{plan.period}-{plan.number}-{plan.saws.index(saw)}")
    show_plan(plan.for_saw(saw), plan.title(saw), key, plan.offcut_ids(saw))


def _planning(desk: Desk) -> Task | None:
    """The latest task that planned this shop. It is found in the store, so that every tab sees it."""
    store, path = session.store(), str(desk.shop.path.absolute())
    return next((t for t in store.tasks(KIND, most=10) if store.document(t.id, "request", KIND)["shop"] == path), None)


def _offer_to_plan(desk: Desk, plan: ShopPlan | None, *, busy: bool) -> None:
    period = desk.factory.period
    if plan:
        st.warning("The shop has changed since this plan was made. Plan again, unless it is already being cut.")
    else:
        st.markdown(f"Period {period} has no plan yet. Planning changes no stock: only confirming does.")
    label = "Plan again" if plan else f"Plan period {period}"
    if st.button(label, type="primary", icon=":material/play_arrow:", disabled=busy):
        tasks.start(None, add_shop_plan(session.store(), desk.shop))
        st.rerun()
    if not plan and not busy:
        st.markdown("**The most urgent order lines**")
        order_table(desk, most=10)


def show_confirmation(desk: Desk, latest: ShopPlan | None) -> None:
    period = desk.factory.period
    if latest is None:
        st.markdown(f"Period {period} has no plan yet. Plan it first, or close it as a period without any cutting.")
        if st.button(f"Close period {period} with nothing cut", key=desk.key(f"nothing-{period}")):
            change(lambda: _told(desk.shop.confirm(period, scanned=True)))
        return
    plan, key = latest, desk.key(f"confirm-{period}-{latest.number}")
    if latest.number > 1:
        tip = "The plan's number is at the top of its paper."
        number = st.selectbox("The plan that was cut", range(latest.number, 0, -1), key=key, help=tip, width=260)
        plan = desk.shop.planned(number) or latest
    key += f"-{plan.number}"
    cut: dict[str, int] = {}
    spoiled: dict[str, int] = {}
    with st.form(f"{key}-form", border=False, enter_to_submit=False):
        if plan.steps:
            left, right = st.columns([3, 2])
            with left:
                cut = _boards_cut(plan, key)
            with right:
                spoiled = _parts_spoiled(plan, key)
        timing = None
        if desk.shop.counts_in_doubt():
            question = "Was the stock counted before or after today's cutting?"
            timing = st.radio(question, _TIMINGS, None, key=f"{key}-counted", horizontal=True)
        st.caption("This books the boards and offcuts, ships what is due, and moves on. History can undo it.")
        pressed = st.form_submit_button(f"Confirm period {period}", type="primary", icon=":material/check:")
    if pressed:
        change(lambda: _told(desk.shop.confirm(period, cut=cut, spoiled=spoiled, plan=plan.number, counted=timing)))


def _boards_cut(plan: ShopPlan, key: str) -> dict[str, int]:
    section("Boards cut", "If a pattern was not cut in full, change its last column. What is missing is planned again.")
    rows = [{"Pattern": s.name, "Board": s.pattern.board.name, "Planned (boards)": s.pattern.count} for s in plan.steps]
    counts = _counts(rows, "Really cut (boards)", [step.pattern.count for step in plan.steps], f"{key}-cut")
    return {step.name: count for step, count in zip(plan.steps, counts, strict=True) if count != step.pattern.count}


def _parts_spoiled(plan: ShopPlan, key: str) -> dict[str, int]:
    section("Parts spoiled", "Pieces that were cut and cannot be used.")
    names = names_of({part_key(part): part for part in plan.for_saw().produced})
    counts = _counts([{"Part": name} for name in names.values()], "Spoiled (pieces)", [0] * len(names), f"{key}-bad")
    return {part: count for part, count in zip(names, counts, strict=True) if count}


def _counts(rows: list[dict[str, object]], title: str, start: list[int], key: str) -> list[int]:
    """A table in which only the last column can be changed."""
    column = st.column_config.NumberColumn(min_value=0, step=1, required=True)
    frame = pd.DataFrame(rows).assign(**{title: start})
    edited = st.data_editor(frame, hide_index=True, disabled=list(rows[0]), column_config={title: column}, key=key)
    return [int(count) for count in edited[title].fillna(0)]


def _told(done: Confirmed) -> list[str]:
    period, events = done.record.period, done.record.events
    if done.repeated:
        return [f"Period {period} was already confirmed with these figures. Nothing was changed."]
    text = {name: KPIS[name].text(value) for name, value in kpis(events).items()}
    lines = [
        f"Period {period} is confirmed. New boards cut: {text['boards']}. Parts shipped: {text['parts_shipped']}. "
        f"Lines that became late: {text['late_lines']}."
    ]
    for kind, advice in (("offcut_made", "Put {} on the rack"), ("offcut_scrapped", "Throw {} away")):
        if ids := [event.item for event in events if event.kind == kind]:
            lines.append(f"{advice.format(counted(len(ids), 'offcut'))}: {', '.join(ids)}")
    return lines
