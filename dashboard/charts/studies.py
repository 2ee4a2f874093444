"""A study's paired differences."""

from __future__ import annotations

from collections.abc import Sequence

import altair as alt
import pandas as pd

from dashboard import theme
from dashboard.charts.common import Chart, colour, scaled, unit_of
from sim import Comparison


def differences(study: Comparison, kpi: str, names: Sequence[str]) -> Chart:
    """Each variant less the baseline, with its 95% interval. `names` are those of all the variants."""
    rows = []
    for name, variant in zip(names[1:], study.variants[1:], strict=True):
        found = study.difference(variant, kpi)
        ends = (scaled(kpi, found.mean if end is None else end) for end in (found.mean, found.low, found.high))
        rows.append((name, study.verdict(variant, kpi), *ends))
    frame = pd.DataFrame(rows, columns=["Variant", "Verdict", "Difference", "From", "To"])
    reach = 1.15 * float(frame[["From", "To"]].abs().to_numpy().max()) or 1.0
    unit = unit_of(kpi).replace("%", "percentage points")
    x = alt.X(
        "Difference:Q",
        title=f"Change from A ({unit})",
        scale=alt.Scale(domain=[-reach, reach]),
        axis=alt.Axis(tickCount=5),
    )
    base = alt.Chart(frame, height=75 + 30 * len(rows)).encode(
        y=alt.Y("Variant:N", title=None, sort=None, axis=alt.Axis(labelOverlap=False)),
        color=colour("Verdict", {v: theme.VERDICTS.get(v, theme.GREY) for v in frame["Verdict"]}, legend=False),
        tooltip=["Variant:N", "Verdict:N", *(alt.Tooltip(f"{end}:Q", format=",.2f") for end in frame.columns[2:])],
    )
    zero = alt.Chart(pd.DataFrame({"Difference": [0]})).mark_rule(color=theme.GREY, strokeDash=[4, 3]).encode(x=x)
    interval = base.mark_rule(strokeWidth=3).encode(x=alt.X("From:Q", title=f"Change from A ({unit})"), x2="To:Q")
    return alt.layer(zero, interval, base.mark_circle(size=130, opacity=1).encode(x=x))
