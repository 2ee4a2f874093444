"""Files in: cut lists, stock, orders and scenarios."""

from scenarios.tables.calendar import Calendar
from scenarios.tables.model import OrderLine, Reading, Table
from scenarios.tables.readers import (
    JobFiles,
    read_job,
    read_order_book,
    read_orders,
    read_parts,
    read_patterns,
    read_stock,
)

__all__ = [
    "Calendar",
    "JobFiles",
    "OrderLine",
    "Reading",
    "Table",
    "read_job",
    "read_order_book",
    "read_orders",
    "read_parts",
    "read_patterns",
    "read_stock",
]
