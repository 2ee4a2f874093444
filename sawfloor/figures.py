"""KPIs in the terminal, for a simulated or a real shop."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sawfloor.terminal import facts, figure, show, table
from sim.state.events import SAW_STATES, Event
from sim.state.kpis import COSTS, KPIS, kpis, kpis_by_period, saw_hours

_BY_PERIOD = ("boards", "board_area", "waste", "parts_shipped", "late_lines", "offcuts_held", "total_cost")
_NOUNS = {"lines_due": "line", "boards_received": "board", "stockouts": "stock-out", "breakdowns": "breakdown"}
_MOST_PERIODS = 40


def show_kpis(events: Sequence[Event], warm_up: int = 0) -> None:
    """Each period if there are few, each saw's hours, and last the totals, which stay on the screen."""
    by_period = kpis_by_period(events)
    if 0 < len(by_period) <= _MOST_PERIODS:
        rows = [[period, *(KPIS[name].text(row[name]) for name in _BY_PERIOD)] for period, row in by_period.items()]
        show(table(["Period", *(KPIS[name].label for name in _BY_PERIOD)], rows, right=range(len(rows[0]))), "")
    if saws := saw_hours(events, warm_up):
        states = [state for state in SAW_STATES if state != "off"]
        rows = [[saw, *(figure(hours[state], 1) for state in states)] for saw, hours in saws.items()]
        show(table(["Hours of saw", *map(str.capitalize, states)], rows, right=range(1, len(rows[0]))), "")
    show(facts(_totals(kpis(events, warm_up), timed=bool(saws))))


def _totals(values: Mapping[str, float], *, timed: bool) -> dict[str, str]:
    text = {name: KPIS[name].text(value) for name, value in values.items()}
    text |= {name: f"{text[name]} {noun}{'' if values[name] == 1 else 's'}" for name, noun in _NOUNS.items()}
    costs = ", ".join(f"{label.lower()} {text[name]}" for name, (label, _, _) in COSTS.items() if values[name])
    lines = {
        "Boards": "{boards} new, {board_area}",
        "Waste": "{waste}, or {gross_waste} with what is left on the rack",
        "Lost as": "kerf {kerf_area}, trim {trim_area}, scrap {scrap_area}"
        + ", spoiled parts {spoiled_area}" * bool(values["spoiled_area"])
        + ", scrapped offcuts {scrapped_offcut_area}" * bool(values["offcuts_scrapped"]),
        "Offcuts": "{offcuts_made} made, {offcuts_used} used, {offcuts_scrapped} scrapped, {offcuts_held} on the rack",
        "Parts": "{parts_ordered} ordered, {parts_shipped} shipped, {parts_open} open, {parts_in_stock} in stock",
        "On time": "{on_time} of {lines_due}; {late_lines} late; mean lead time {lead_time}",
        "Supply": "{boards_received} received, {boards_in_stock} in stock, {stockouts}"
        * bool(values["boards_received"] or values["stockouts"]),
        "Saws": "{utilisation} busy, {overtime_hours} of overtime, {breakdowns}" * timed,
        "Stacks": "at most {max_open_stacks} open, {stack_moves} set aside" * timed,
    }
    summary = {label: line.format(**text) for label, line in lines.items() if line}
    return summary | {"Cost": text["total_cost"] + f" ({costs})" * bool(costs)}
