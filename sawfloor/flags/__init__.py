"""The flags that several commands share, each defined once."""

from sawfloor.flags.groups import JsonFlag, OutFlag, key_values, with_flag_groups
from sawfloor.flags.reading import CalendarFlags, ReadFlags, StockFlags, TableFlags
from sawfloor.flags.solving import BudgetFlags, OffcutFlags, PreferenceFlags, RuleFlags, SolveFlags

__all__ = [
    "BudgetFlags",
    "CalendarFlags",
    "JsonFlag",
    "OffcutFlags",
    "OutFlag",
    "PreferenceFlags",
    "ReadFlags",
    "RuleFlags",
    "SolveFlags",
    "StockFlags",
    "TableFlags",
    "key_values",
    "with_flag_groups",
]
