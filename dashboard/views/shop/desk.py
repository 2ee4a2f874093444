"""The shop as one drawing of the page found it, and how a change to it is made and told."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from dashboard.widgets.wording import checking, paragraph
from scenarios.scenario import Scenario
from sim import Shop
from sim.state.factory import Factory

_NEWS, _CHANGES = "shop-news", "shop-changes"


@dataclass(frozen=True)
class Desk:
    shop: Shop
    scenario: Scenario
    factory: Factory

    @property
    def unit(self) -> str:
        return self.scenario.settings.unit

    def key(self, name: str) -> str:
        """For a field that starts afresh after each change, and never carries over to another shop."""
        return f"shop-{self.shop.path.name}-{st.session_state.get(_CHANGES, 0)}-{name}"


def change(make: Callable[[], str | Sequence[str]]) -> None:
    """A refusal shows right here. What was done shows at the top of the page, drawn anew."""
    with checking():
        told = make()
        st.session_state[_NEWS] = [told] if isinstance(told, str) else list(told)
        st.session_state[_CHANGES] = st.session_state.get(_CHANGES, 0) + 1
        st.rerun()


def show_news() -> bool:
    """Whether there was any. It always takes a place, so that the tabs below keep theirs."""
    place, news = st.empty(), st.session_state.pop(_NEWS, None)
    if news:
        place.success(paragraph(news), icon=":material/check_circle:")
    return news is not None
