"""The shop's figures, and a tab for each part of the day's work."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dashboard.views.shop import history, orders, stock, today
from dashboard.views.shop.desk import Desk, change, show_news
from dashboard.views.shop.opening import choose_shop, open_shop
from dashboard.widgets.settings import settings_form
from dashboard.widgets.wording import checking, heading
from optimizer.wording import counted
from sim.shop.setup import period_name
from sim.state.factory import Line


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        heading("Shop", "Your real orders and stock. Each period: plan it, cut it, confirm it.")
        which = choose_shop()
    with st.container():
        shop = open_shop(which)
    told = show_news()
    if shop is None:
        return
    desk = Desk(shop, shop.scenario, shop.state())
    plan = shop.planned()
    today.warn_if_overtaken(desk, plan, by_us=told)
    _figures(desk)
    views = {
        "Today's plan": lambda: today.show_plan_tab(desk, plan),
        "Confirm": lambda: today.show_confirmation(desk, plan),
        "Orders": lambda: orders.show(desk),
        "Boards and parts": lambda: stock.show_stock(desk),
        "Rack": lambda: stock.show_rack(desk),
        "History": lambda: history.show(desk),
        "Settings": lambda: _settings(desk),
    }
    for tab, view in zip(st.tabs(list(views), key="tab", bind="query-params"), views.values(), strict=True):
        if tab.open:
            with tab, checking():
                view()


def _figures(desk: Desk) -> None:
    factory, now = desk.factory, desk.factory.period

    def lines(chosen: Sequence[Line]) -> tuple[str, str]:
        return counted(len(chosen), "line"), counted(sum(line.left for line in chosen), "part")

    date = period_name(desk.scenario, now).partition(" (")[2].rstrip(")")
    places = f"of {desk.scenario.settings.offcuts.capacity:,} places"
    cards = {
        "Now": (f"Period {now:,}", date, "The period to plan and confirm next."),
        "Open": (*lines(factory.lines), "Order lines that have not shipped in full."),
        "Due now": (*lines([line for line in factory.lines if line.due == now]), "Due by the end of this period."),
        "Late": (
            *lines([line for line in factory.lines if line.due < now]),
            "Due in an earlier period, and still open.",
        ),
        "Parts in stock": (f"{sum(part.quantity for part in factory.parts.values()):,}", "", "Cut, not yet shipped."),
        "Rack": (counted(len(factory.rack), "offcut"), places, "Offcuts that the planner may use."),
    }
    for column, (name, (value, detail, tip)) in zip(st.columns(len(cards)), cards.items(), strict=True):
        column.metric(name, value, delta_description=detail or None, help=tip, border=True, height="stretch")


def _settings(desk: Desk) -> None:
    def offered(name: str) -> bool:
        return name not in ("unit", "orders.file") and not name.startswith("stock.")

    edits = st.session_state.setdefault(desk.key("edits"), {})
    scenario = settings_form(desk.scenario, edits, desk.key("settings"), offered)

    def save() -> str:
        desk.shop.configure(edits)
        return "The settings are saved. They hold from the next plan on."

    if st.button("Save the settings", type="primary", disabled=scenario is None) and edits:
        change(save)
