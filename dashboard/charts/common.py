"""What every chart shares: units in titles, the axis of periods, and legends."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import altair as alt
import streamlit as st

from sim import KPIS

Chart = alt.Chart | alt.LayerChart | alt.FacetChart
HEIGHT = 250
_UNITS = {"share": "%", "money": "currency"}


def unit_of(name: str) -> str:
    return _UNITS.get(KPIS[name].unit, KPIS[name].unit)


def titled(name: str) -> str:
    """A KPI's label with its unit, unless the label is the unit."""
    label, unit = KPIS[name].label, unit_of(name)
    return label if unit in label.lower() else f"{label} ({unit})"


def scaled(name: str, value: float) -> float:
    """In the unit of `titled`."""
    return 100 * value if KPIS[name].unit == "share" else value


def whole_axis() -> alt.Axis:
    return alt.Axis(format=",d", tickMinStep=1)


def period_axis(periods: Collection[int], field: str = "Period") -> alt.X:
    scale = alt.Scale(domain=[min(periods) - 0.5, max(periods) + 0.5], nice=False, zero=False)
    axis = alt.Axis(format="d", tickMinStep=1, grid=False, labelExpr="datum.value % 1 ? '' : datum.label")
    return alt.X(f"{field}:Q", title="Period", scale=scale, axis=axis)


def period_bars(base: alt.Chart, periods: Collection[int]) -> alt.Chart:
    """Bars that keep their width on a continuous axis, whether there are 2 periods or 2,000."""
    edges = base.transform_calculate(left="datum.Period - 0.4", right="datum.Period + 0.4")
    bars: alt.Chart = edges.mark_rect().encode(x=period_axis(periods, "left"), x2="right:Q")
    return bars


def colour(field: str, colours: Mapping[str, str], *, legend: bool = True, columns: int = 0) -> alt.Color:
    key = alt.Legend(orient="top", title=None, columns=columns, labelLimit=240, offset=6) if legend else None
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(colours), range=list(colours.values())), legend=key)


def draw(chart: Chart, description: str) -> None:
    st.altair_chart(chart, width="stretch", alt=description)
