"""The open orders: listing, importing, adding, changing and cancelling them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.views.shop.desk import Desk, change
from dashboard.widgets.items import filled, shape_cells
from dashboard.widgets.reading import columns_read, reading_form
from dashboard.widgets.uploads import uploaded
from dashboard.widgets.wording import checking, notes, section, table
from optimizer import InputError, Part
from optimizer.core import limits
from optimizer.wording import counted
from reports.text import joined, show_size, shown
from scenarios import OrderLine
from scenarios.tables.schemas import ORDERS
from scenarios.tables.units import Units
from sim.shop.orders import Changed, Imported
from sim.shop.setup import read_order_file
from sim.state.factory import Line

_IF_CHANGED: dict[Changed, str] = {
    "refuse": "Stop and tell me",
    "update": "Update the line that I have",
    "add": "Add it as a further line",
    "replace": "Make the order as in this file",
}
_ROWS_SHOWN = 200


def show(desk: Desk) -> None:
    order_table(desk)
    actions = {"Import a file of orders": _import, "Add one line": _add, "Change or cancel a line": _change}
    for name, form in actions.items():
        with st.expander(name, key=desk.key(name)):
            form(desk)


def order_table(desk: Desk, most: int | None = None) -> None:
    def row(line: Line) -> dict[str, object]:
        now = desk.factory.period
        state = (
            "Late" if line.due < now else "Due now" if line.due == now else "Not yet released" * (line.release > now)
        )
        cells = {"Line": line.id, **_part_cells(line.part, desk.unit), "To ship (pieces)": line.left}
        return cells | {"Due (period)": line.due, "Priority": line.priority or None, "State": state}

    lines = sorted(desk.factory.lines, key=lambda line: line.urgency)[:most]
    table(filled([row(line) for line in lines]), "There are no open orders. Import or add some under Orders.")


def _part_cells(part: Part, unit: str) -> dict[str, object]:
    return {"Order": part.order, "Part": part.name, **shape_cells(part, unit), "Ordered (pieces)": part.quantity}


def _import(desk: Desk) -> None:
    files = uploaded("Order lines with their due periods or dates: CSV or a workbook", desk.key("orders-file"))
    if not files:
        return
    reading = reading_form(files[0], ORDERS, desk.key("orders"))
    left, middle, right = st.columns(3)
    tip = "For a plain cut list, which has no due dates of its own."
    due = left.number_input("All due in period", 1, limits.PERIODS, None, placeholder="As the file says", help=tip)
    order = middle.text_input("Order, for lines that name none").strip()
    changed = right.selectbox("If a known line has changed", _IF_CHANGED, format_func=_IF_CHANGED.__getitem__)
    with checking():
        found = read_order_file(desk.scenario, files[0], reading, due)
        section(f"As it was understood: {counted(len(found.items), 'line')}")
        rows = [_part_cells(line.part, desk.unit) | {"Due (period)": line.period} for line in found.items[:_ROWS_SHOWN]]
        table(filled(rows))
        columns_read(found)
        notes(found.notes)
        sure = st.checkbox("Take unlikely sizes and dates as they stand")
        if st.button("Import these orders", type="primary"):
            take = desk.shop.import_orders
            change(lambda: _told(take(files[0], reading, due=due, order=order, changed=changed, sure=sure)))


def _add(desk: Desk) -> None:
    unit, now = desk.unit, desk.factory.period
    materials = {
        joined(
            board.material or "Any material", f"{show_size(board.thickness, unit)} {unit}" if board.thickness else ""
        ): board
        for board in desk.factory.boards.values()
    }
    with st.form(desk.key("add-line"), border=False, enter_to_submit=False):
        top, bottom = st.columns(4), st.columns(4, vertical_alignment="bottom")
        order, name = top[0].text_input("Order"), top[1].text_input("Part")
        length, width = top[2].text_input(f"Length ({unit})"), top[3].text_input(f"Width ({unit})")
        quantity = bottom[0].number_input("Quantity (pieces)", 1, limits.PIECES)
        due = bottom[1].number_input("Due (period)", 1, limits.PERIODS, min(now, limits.PERIODS))
        board = materials[bottom[2].selectbox("Material", materials)]
        rotate = bottom[3].checkbox("May lie across the grain")
        pressed = st.form_submit_button("Add the line", type="primary")

    def add() -> list[str]:
        if not name.strip():
            raise InputError("give the part a name")
        sizes = Units(desk.scenario.settings.unit, desk.scenario.settings.unit)
        part = Part(name.strip(), sizes.size(length, "The length"), sizes.size(width, "The width"), quantity)
        part = replace(part, material=board.material, thickness=board.thickness, rotate=rotate, order=order.strip())
        return _told(desk.shop.add_orders([OrderLine(part, due)]))

    if pressed:
        change(add)


def _change(desk: Desk) -> None:
    lines = {joined(line.id, shown(line.part.order), shown(line.part.name)): line for line in desk.factory.lines}
    if not (name := st.selectbox("Line", lines, None, key=desk.key("line"), placeholder="Type to search")):
        return
    line, (left, middle, right) = lines[name], st.columns(3)
    asked: dict[str, Any] = {
        "quantity": left.number_input("Ordered (pieces)", 0, limits.PIECES, line.part.quantity),
        "due": middle.number_input("Now due (period)", 1, limits.PERIODS, line.due),
        "priority": right.number_input("Priority", value=line.priority, help="A higher one goes first."),
    }
    with st.container(horizontal=True):
        save, cancel = st.button("Save the line", type="primary"), st.button("Cancel what has not shipped")
    if save:
        change(lambda: desk.shop.change_order(line.id, **asked))
    if cancel:
        change(lambda: desk.shop.cancel_orders(line.id))


def _told(done: Imported) -> list[str]:
    counts = f"Lines added: {len(done.added):,}. Updated: {len(done.updated):,}. Already known: {done.known:,}."
    return [counts, *(f"{c.line}: {c.text}" for c in done.changes[:_ROWS_SHOWN] if c.line), *done.notes]
