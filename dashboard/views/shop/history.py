"""The confirmed periods' KPIs, the journal of changes, and undoing a confirmation."""

from __future__ import annotations

import streamlit as st

from dashboard.views.shop.desk import Desk, change
from dashboard.widgets import figures
from dashboard.widgets.wording import section, table
from sim.shop.figures import SHOP_KPIS
from sim.state.kpis import kpis, kpis_by_period


def show(desk: Desk) -> None:
    if events := desk.shop.events():
        totals = kpis(events)
        figures.cards(totals)
        figures.period_charts(totals, kpis_by_period(events))
        figures.all_kpis(totals, names=SHOP_KPIS)
    else:
        st.caption("The figures appear here once a period is confirmed.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        section("Journal", "Every change, the latest first.")
        if events:
            _undo(desk, desk.factory.period - 1)
    table(
        [
            {"When": f"{entry.time.astimezone():%Y-%m-%d %H:%M}", "Period": entry.period, "What": entry.text}
            for entry in reversed(desk.shop.journal())
        ]
    )


def _undo(desk: Desk, period: int) -> None:
    def undo() -> list[str]:
        dropped = desk.shop.undo(period)
        return [f"The shop is back in period {period}.", *(f"Undone with it: {text}" for text in dropped)]

    with st.popover(f"Undo period {period}", icon=":material/undo:", key=desk.key("undo-menu")):
        st.caption("Orders and deliveries entered since then stay. Counts of stock made since then go.")
        if st.button(f"Take back the confirmation of period {period}", key=desk.key(f"undo-{period}")):
            change(undo)
