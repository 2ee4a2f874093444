"""KPIs as cards, charts and a table, for a simulated run or the real shop."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import streamlit as st

from dashboard.charts import periods
from dashboard.charts.common import Chart, draw, titled
from dashboard.widgets.wording import section, table
from sim import KPIS
from sim.store.tasks import Kpis
from sim.study.sentences import change_text

HEADLINE = ("boards", "board_area", "waste", "on_time", "offcuts_held", "total_cost")


def definition(name: str) -> str:
    money = " In the currency of your prices." if KPIS[name].unit == "money" else ""
    return f"{KPIS[name].definition}.{money}"


def cards(values: Kpis, other: Kpis | None = None, names: Sequence[str] = HEADLINE) -> None:
    for column, name in zip(st.columns(len(names)), names, strict=True):
        kpi = KPIS[name]
        change = _change(name, values, other) if other else None
        verdict = _verdict(name, change or 0)
        colours: dict[str, Literal["blue", "red"]] = {"better": "blue", "worse": "red"}
        column.metric(
            kpi.label,
            f"{values[name]:,.0f}" if kpi.unit == "money" and values[name] >= 1000 else kpi.text(values[name]),
            None if change is None else change_text(name, change, signed=True) if change else "same",
            delta_color=colours.get(verdict, "off"),
            delta_arrow="auto" if change else "off",
            delta_description=verdict or None,
            help=definition(name),
            border=True,
            height="stretch",
        )


def chart_card(title: str, explanation: str, chart: Chart) -> None:
    with st.container(border=True, height="stretch"):
        section(title, explanation)
        draw(chart, f"{title}. {explanation}")


def period_charts(totals: Kpis, by_period: Mapping[int, Kpis], other: Mapping[int, Kpis] | None = None) -> None:
    def kpi_card(title: str, name: str, explanation: str, *, bars: bool = False) -> None:
        chart_card(title, explanation, periods.kpi_by_period(name, by_period, other, bars=bars))

    top, bottom = st.columns(3), st.columns(3)
    with top[0]:
        kpi_card("Boards", "boards", "New boards cut in each period", bars=True)
    with top[1]:
        kpi_card("Waste", "waste", "Of the material used up, the share that was lost")
    with top[2]:
        kpi_card("On time", "on_time", "Of the order lines due, the share complete")
    with bottom[0]:
        kpi_card("Offcut rack", "offcuts_held", "Pieces on the rack at each period's end")
    with bottom[1]:
        chart_card("Cost", "In the currency of your prices", periods.cost_by_period(by_period))
    with bottom[2]:
        chart_card("Where the material went", "Over all periods", periods.material(totals))


def all_kpis(values: Kpis, other: Kpis | None = None, names: Iterable[str] = KPIS) -> None:
    def row(name: str) -> dict[str, str]:
        cells = {"KPI": titled(name), "Value": KPIS[name].text(values[name])}
        if other:
            change = _change(name, values, other)
            cells["Compared run"] = KPIS[name].text(other[name])
            cells["Change"] = f"{change_text(name, change, signed=True)} {_verdict(name, change)}" if change else ""
        return cells | {"Definition": definition(name)}

    with st.expander("Every KPI, with its definition", icon=":material/menu_book:"):
        table([row(name) for name in names], height=460)


def _change(name: str, values: Kpis, other: Kpis) -> float:
    return 0.0 if math.isclose(values[name], other[name], abs_tol=1e-9) else values[name] - other[name]


def _verdict(name: str, change: float) -> str:
    if not change or not KPIS[name].better:
        return ""
    return "better" if (change > 0) == (KPIS[name].better == "higher") else "worse"
