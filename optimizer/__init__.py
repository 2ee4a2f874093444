"""Cutting plans: the domain and every solver. It reads no files and prints nothing."""

from optimizer.core.budget import Budget, Progress
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.errors import InputError, NoPlanError
from optimizer.core.result import Plan
from optimizer.core.tree import Pattern, Piece
from optimizer.cutting.api import plan
from optimizer.lots.api import lot_size
from optimizer.lots.result import LotPeriod, LotPlan
from optimizer.lots.terms import Demand, LotTerms
from optimizer.patterns.api import best_pattern
from optimizer.schedule.api import schedule_saws
from optimizer.schedule.runs import PatternRun, Schedule
from optimizer.schedule.saw import Saw
from optimizer.stacks.api import CuttingOrder, sequence
from optimizer.stacks.curve import StackCurve, stack_curve
from optimizer.strip.api import pack_strip

__all__ = [
    "Board",
    "Budget",
    "CuttingOrder",
    "Demand",
    "InputError",
    "LotPeriod",
    "LotPlan",
    "LotTerms",
    "NoPlanError",
    "Part",
    "Pattern",
    "PatternRun",
    "Piece",
    "Plan",
    "Preferences",
    "Progress",
    "Rules",
    "Saw",
    "Schedule",
    "StackCurve",
    "best_pattern",
    "lot_size",
    "pack_strip",
    "plan",
    "schedule_saws",
    "sequence",
    "stack_curve",
]
