"""Cut list: from the user's own parts and boards to a plan and its paper."""

from dashboard.views.cut_list.page import show

__all__ = ["show"]
