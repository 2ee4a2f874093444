"""The script that Streamlit runs at each click: the frame around the six pages."""

import importlib
import logging
from functools import partial
from pathlib import Path

import streamlit as st

from dashboard.theme import STYLE
from dashboard.widgets.wording import checking

PAGES = {
    "overview": ("Overview", "monitoring"),
    "floor": ("Floor", "factory"),
    "plans": ("Plans", "dashboard"),
    "cut_list": ("Cut list", "carpenter"),
    "what_if": ("What if", "balance"),
    "shop": ("Shop", "inventory_2"),
}
FAULT = "This page met a fault in Sawfloor. Your saved work is safe. The details are where the dashboard was started."


def show_page(name: str) -> None:
    try:
        with checking():
            importlib.import_module(f"dashboard.views.{name}").show()
    except Exception:
        logging.getLogger("dashboard").exception("The page %s failed", name)
        st.error(FAULT)


def main() -> None:
    logo = Path(__file__).with_name("logo.svg").read_text("utf-8")
    # The tab shows only the mark. A named icon would be fetched from the internet.
    st.set_page_config(page_icon=logo.replace("150", "32"), layout="wide")
    st.logo(logo, size="large")
    st.html(STYLE)
    pages = {
        name: st.Page(partial(show_page, name), title=title, icon=f":material/{icon}:", url_path=name.replace("_", "-"))
        for name, (title, icon) in PAGES.items()
    }
    st.session_state["pages"] = pages
    page = st.navigation(list(pages.values()), position="top")
    st.set_page_config(page_title=f"{page.title} · Sawfloor")
    page.run()


if __name__ == "__main__":
    main()
