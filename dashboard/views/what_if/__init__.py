"""What if: edit a scenario, vary its settings, and see whether the differences are real."""

from dashboard.views.what_if.page import show

__all__ = ["show"]
