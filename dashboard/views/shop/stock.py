"""What the shop holds: boards, cut parts and the rack, with deliveries and corrections."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dashboard.views.shop.desk import Desk, change
from dashboard.widgets.items import filled, shape_cells
from dashboard.widgets.reading import reading_form
from dashboard.widgets.uploads import Upload, uploaded
from dashboard.widgets.wording import notes, section, table
from optimizer import InputError
from optimizer.core import limits
from scenarios import Reading, read_stock
from scenarios.tables.schemas import STOCK
from scenarios.tables.units import Units
from sim.shop.figures import to_order
from sim.shop.naming import names_of


def show_stock(desk: Desk) -> None:
    _boards(desk)
    with st.expander("Add new kinds of board from a file", key=desk.key("new-boards")):
        if files := uploaded("Boards: CSV or a workbook", desk.key("boards-file")):
            reading = reading_form(files[0], STOCK, desk.key("boards"))
            if st.button("Add these boards", type="primary"):
                change(lambda: _add_boards(desk, files[0], reading))
    _parts(desk)


def _add_boards(desk: Desk, file: Upload, reading: Reading) -> list[str]:
    if reading.unit not in (None, desk.unit):
        raise InputError(f"the shop works in {desk.unit}; for sizes in {reading.unit}, say so in the file's headers")
    found = read_stock(file, replace(reading, unit=desk.scenario.settings.unit))
    return [*desk.shop.add_boards(found.items), *found.notes]


def _boards(desk: Desk) -> None:
    shop, boards, names = desk.shop, desk.factory.boards, names_of(desk.factory.boards)
    section("Boards")
    rows = [
        {"Board": names[key], **shape_cells(board, desk.unit), "Price each": board.cost}
        | {"In stock (boards)": "unlimited" if board.quantity is None else f"{board.quantity:,}"}
        for key, board in boards.items()
    ]
    table(filled(rows))
    notes([f"Time to order: {number:,} × {name}" for name, number in to_order(desk.scenario, desk.factory)])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        board = st.selectbox("Board", names, format_func=names.__getitem__)
        number = st.number_input("How many", 0, limits.PIECES, None, key=desk.key("boards"), width=130)
        delivered = st.button("Book a delivery", disabled=not number)
        counted = st.button("Set the count", disabled=number is None, help="This many are in stock now.")
        price = st.number_input("Price each", 0.0, limits.MONEY, None, key=desk.key("price"), width=130)
        priced = st.button("Set the price", disabled=price is None)
    if delivered:
        change(lambda: shop.receive(board, number or 0))
    if counted:
        change(lambda: shop.count_boards(board, number))
    if priced:
        change(lambda: shop.price_board(board, price or 0.0))


def _parts(desk: Desk) -> None:
    held = desk.factory.parts
    names = names_of({line.key: line.part for line in desk.factory.lines} | held)
    section("Parts in stock", "Cut, and waiting for their due period.")
    rows = [{"Part": names[k], **shape_cells(p, desk.unit), "In stock (pieces)": p.quantity} for k, p in held.items()]
    table(filled(rows), "None.")
    if names:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            part = st.selectbox("Part", names, format_func=names.__getitem__)
            number = st.number_input("Pieces counted", 0, limits.PIECES, None, key=desk.key("pieces"), width=130)
            counted = st.button("Correct the count", disabled=number is None)
        if counted:
            change(lambda: desk.shop.count_parts(part, number or 0))


def show_rack(desk: Desk) -> None:
    rack, unit = desk.factory.rack, desk.scenario.settings.unit
    rows = [
        {"Offcut": name, **shape_cells(piece.board, unit), "Made (period)": piece.made or None}
        for name, piece in rack.items()
    ]
    table(filled(rows), "The rack is empty.")
    left, right = st.columns(2)
    with left, st.form(desk.key("add-offcut"), height="stretch"):
        section("Put a piece on the rack")
        names = names_of(desk.factory.boards)
        size = st.text_input(f"Length and width ({unit})", placeholder="1200 x 600")
        board = st.selectbox("A piece of", names, format_func=names.__getitem__)
        if st.form_submit_button("Add it"):
            units = Units(unit, unit)
            change(lambda: f"Mark it {desk.shop.add_offcut(*units.sides(size, 'The size'), board)}. It is on the rack.")
    with right, st.form(desk.key("remove-offcuts"), height="stretch"):
        section("Take pieces off the rack")
        ids = st.multiselect("Lost, damaged or used elsewhere", rack)
        if st.form_submit_button("Remove them") and ids:
            change(lambda: desk.shop.remove_offcuts(*ids))
