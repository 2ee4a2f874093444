"""The scenario being edited: where it starts from, its form, and its TOML."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import streamlit as st

from dashboard import session
from dashboard.widgets.settings import settings_form
from dashboard.widgets.uploads import scenario_from, uploaded
from dashboard.widgets.wording import as_text, checking, notes
from scenarios.scenario import Scenario, bundled_scenarios, load_scenario, parse_scenario
from sim import Shop
from sim.state.factory import Factory
from sim.study.design import Design

_UPLOAD, _SHOP = "My own files", "My shop, as it stands now"


@dataclass(frozen=True)
class Draft:
    """`scenario` is None while a field is wrong. `start` is a shop's state, and `base` what the form began with."""

    base: Scenario
    scenario: Scenario | None
    start: Factory | None


def ask_scenario(design: Design, study: int, key: str) -> Draft | None:
    """It starts as the baseline of this study."""
    sources = [
        f"The scenario of study #{study}",
        *bundled_scenarios(),
        _UPLOAD,
        *[_SHOP] * session.shop_path().exists(),
    ]
    left, right = st.columns([1, 2], vertical_alignment="bottom")
    source = left.selectbox("Start from", sources, key=f"{key}-source", persist_state="session")
    opened = None
    with checking():
        opened = _baseline(design) if source == sources[0] else _opened(source)
    if opened is None:
        return None
    first, start = opened
    key = f"{key}-{hashlib.sha256(first.to_json().encode()).hexdigest()[:12]}"
    base = st.session_state.get(f"{key}-text-applied", first)
    edits = st.session_state.setdefault(f"{key}-edits", {})
    right.caption(as_text(f"{base.name}: {base.settings.description or 'no description'}"))
    with st.expander("Edit the settings", icon=":material/tune:", key="edit-settings"):
        scenario = settings_form(base, edits, key)
    with st.expander("Save it, or edit it as TOML to add saws and products", icon=":material/save:", key="edit-toml"):
        _toml(scenario or base, base, edits, key)
    if edits:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                as_text("Changed: " + ", ".join(f"{name} = {text or 'not set'}" for name, text in edits.items()))
            )
            st.button("Undo the changes", on_click=edits.clear, type="tertiary", icon=":material/undo:")
    notes(scenario.notes if scenario else ())
    return Draft(base, scenario and replace(scenario, files=base.files), start)


def _baseline(design: Design) -> tuple[Scenario, Factory | None]:
    files = {name: content for case in design.cases for name, content in case.scenario.files.items()}
    return replace(design.cases[0].scenario, files=files), design.cases[0].start


def _opened(source: str) -> tuple[Scenario, Factory | None] | None:
    if source == _SHOP:
        return Shop(session.shop_path()).outlook()
    if source != _UPLOAD:
        return replace(load_scenario(source), folder=None), None
    label = "A scenario (TOML) with the files that it names. Or only tables: then choose them under Orders and Boards."
    uploads = uploaded(label, "scenario-files", several=True)
    return (scenario_from(uploads), None) if uploads else None


def _toml(scenario: Scenario, base: Scenario, edits: dict[str, str], key: str) -> None:
    toml = scenario.to_toml()
    with st.container(horizontal=True):
        icon = ":material/download:"
        st.download_button("Save as TOML", toml, "scenario.toml", "application/toml", on_click="ignore", icon=icon)
        for name, content in scenario.files.items():
            bare = PureWindowsPath(name).name
            st.download_button(as_text(bare), content, bare, on_click="ignore", icon=icon, key=f"{key}-file-{name}")
    st.caption("To load it again, start from “My own files” and upload these together.")
    text = st.text_area("The scenario as TOML", toml, height=320)
    if st.button("Apply the text"):
        with checking():
            parsed = parse_scenario(text, base.files, name=base.name)
            st.session_state[f"{key}-text-applied"] = replace(parsed, files=base.files)
            edits.clear()
            st.rerun()
