"""Uploaded scenarios and tables, with the form that says how to read a table."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.widgets.wording import as_text, table
from optimizer import InputError
from optimizer.core.sizes import MILLIMETRES
from optimizer.wording import counted
from reports.text import shown
from scenarios import Reading, Table
from scenarios.scenario import Scenario, parse_scenario
from scenarios.tables.header import NONE
from scenarios.tables.preview import Preview, preview
from scenarios.tables.schemas import ORDERS, STOCK, Schema

Upload = tuple[str, bytes]

_AUTOMATIC = "Automatic"
_RARE_FIELDS = ("size", "unit", "material_type", "type", "enabled", "oriented", "cost_per_m2")
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "big5", "shift_jis")
_ROWS_SHOWN = 6


def uploaded(label: str, key: str, *, several: bool = False) -> list[Upload]:
    """Streamlit drops an upload on a change of page, so the session keeps it."""

    def keep() -> None:
        held = st.session_state[key]
        files = held if several else [held] * (held is not None)
        st.session_state[f"{key}-kept"] = [(file.name, file.getvalue()) for file in files]

    in_widget = st.file_uploader(label, accept_multiple_files=several, key=key, on_change=keep)
    kept: list[Upload] = st.session_state.get(f"{key}-kept", [])
    if kept and not in_widget:
        st.caption(as_text(f"Still using {', '.join(name for name, _ in kept)}."))
    elif several and kept:
        st.caption(f"Ready: {counted(len(kept), 'file')}.")
    return kept


def scenario_from(uploads: Sequence[Upload]) -> Scenario:
    """It keeps every file, so that the form can name any of them. It has no folder, so it can read no other."""
    files = dict(uploads)
    tomls = [name for name in files if name.lower().endswith(".toml")]
    if len(tomls) > 1:
        raise InputError(f"there are {len(tomls)} TOML files; upload one scenario, with the files that it names")
    tables = {name: content for name, content in files.items() if name not in tomls}
    scenario = parse_scenario(files[tomls[0]], tables, name=tomls[0]) if tomls else parse_scenario("")
    return replace(scenario, files={**tables, **scenario.files})


def reading_form(file: Upload, schema: Schema, key: str) -> Reading:
    """Whatever is left on "Automatic" is taken from the file. Another file gets a fresh form."""
    key = f"{key}-{hashlib.sha256(file[1]).hexdigest()[:12]}"
    with st.expander("Fix the columns, units or numbers", icon=":material/tune:", key=f"{key}-form"):
        cells = iter([*st.columns(4), *st.columns(4)])

        def ask(label: str, words: dict[Any, str], **more: Any) -> Any:
            words = {None: _AUTOMATIC, **words}
            with next(cells):
                return _choice(label, words, f"{key}-{label}", **more)

        reading = Reading(
            unit=ask("Unit", {unit: unit for unit in MILLIMETRES}, help="For sizes that state no unit."),
            decimal=ask("Decimal mark", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
            encoding=ask("Encoding", {name: name for name in _ENCODINGS}, help="Change it if names look garbled."),
        )
        if schema is not STOCK:
            turns = ask("May turn", {True: "Yes", False: "No"}, help="For parts whose row does not say.")
            reading = replace(reading, rotate=turns)
        if schema is ORDERS:
            reading = replace(reading, dates=ask("Order of dates", {"dmy": "Day first", "mdy": "Month first"}))
        try:
            seen = _previewed(file, schema.noun, reading.encoding, None, schema)
            if len(seen.sheets) > 1:
                reading = replace(reading, sheet=ask("Sheet", {sheet: sheet for sheet in seen.sheets}))
                seen = _previewed(file, schema.noun, reading.encoding, reading.sheet, schema)
        except InputError:
            return reading  # the reader gives the same cause
        return replace(reading, columns=_columns(seen, schema, key))


def columns_read(found: Table[Any]) -> None:
    used = [f"{column.field} from “{column.header}”" for column in found.columns if column.field]
    unused = [f"“{column.header}”" for column in found.columns if not column.field]
    st.caption(as_text(f"Columns: {', '.join(used)}." + f" Not used: {', '.join(unused)}." * bool(unused)))


@st.cache_data(max_entries=8, show_spinner=False)
def _previewed(file: Upload, kind: str, encoding: str | None, sheet: str | None, _schema: Schema) -> Preview:
    """`kind` stands in the cache's key for the schema."""
    return preview(file, _schema, Reading(encoding=encoding, sheet=sheet))


def _columns(seen: Preview, schema: Schema, key: str) -> dict[str, str]:
    st.caption("The start of the file, with its columns numbered")
    table(
        [{"Row": row.number} | {str(n): cell for n, cell in enumerate(row.cells, 1)} for row in seen.rows[:_ROWS_SHOWN]]
    )
    words = {str(number): f"{number}: {shown(cell, 30)}" for number, cell in enumerate(seen.header, 1)}
    fields: Sequence[str] = [field for field in schema.fields if field not in _RARE_FIELDS]
    cells = [cell for _ in range(0, len(fields), 4) for cell in st.columns(4)]
    chosen = {}
    for cell, field in zip(cells, fields, strict=False):
        with cell:
            options = {"": _AUTOMATIC, **words, NONE: "Not in the file"}
            chosen[field] = _choice(f"{field.capitalize()} column", options, f"{key}-column-{field}")
    return {field: column for field, column in chosen.items() if column}


def _choice(label: str, words: dict[Any, str], key: str, **more: Any) -> Any:
    values = {word: value for value, word in words.items()}
    return values[st.selectbox(label, values, key=key, persist_state="session", **more)]
