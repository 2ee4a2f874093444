"""Shop: the real shop, period by period."""

from dashboard.views.shop.page import show

__all__ = ["show"]
