"""A plan over several periods as plain data, ready for JSON."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict

from optimizer.core.document import PRINTED_FORMAT, Json, fields_document, pattern_document
from optimizer.core.domain import Board, Part, Preferences, Rules
from optimizer.core.sizes import size_number
from optimizer.lots.result import LotPeriod, LotPlan


def lots_document(plan: LotPlan, rules: Rules, preferences: Preferences) -> Json:
    return {
        "format": PRINTED_FORMAT,
        "unit": rules.unit,
        "method": plan.method,
        "rules": fields_document(rules),
        "preferences": fields_document(preferences),
        "terms": asdict(plan.terms),
        "periods": [_period(period) for period in plan.periods],
        "summary": {
            "boards": plan.boards,
            **_costs(plan),
            "bound": _tidy(plan.cost if plan.status == "optimal" else plan.bound),
            "gap": plan.gap,
            "status": plan.status,
            "seconds": round(plan.seconds, 4),
        },
        "notes": list(plan.notes),
    }


def _period(period: LotPeriod) -> Json:
    return {
        "period": period.period,
        "patterns": [pattern_document(pattern) for pattern in period.patterns],
        "boards": period.plan.boards,
        **_costs(period),
        "due": _parts(period.due),
        "cut": _parts(period.cut),
        "from_stock": _parts(period.from_stock),
        "stored": _parts(period.stored),
        "offcuts_taken": _offcuts(period.offcuts_taken),
        "offcuts_stored": _offcuts(period.offcuts_stored),
        "stored_area": _tidy(period.stored_area),
        "saw_hours": _tidy(period.saw_hours),
    }


def _costs(account: LotPlan | LotPeriod) -> Json:
    return {name: _tidy(getattr(account, name)) for name in ("cost", "board_cost", "cutting_cost", "holding_cost")}


def _parts(counts: Counter[Part]) -> list[Json]:
    return [{"part": part.name, **_piece(part, quantity)} for part, quantity in counts.items()]


def _offcuts(counts: Counter[Board]) -> list[Json]:
    return [_piece(board, quantity) for board, quantity in counts.items()]


def _piece(piece: Part | Board, quantity: int) -> Json:
    return {
        "material": piece.material,
        "thickness": piece.thickness and size_number(piece.thickness),
        "length": size_number(piece.length),
        "width": size_number(piece.width),
        "quantity": quantity,
    }


def _tidy(figure: float) -> float:
    """340.9, not 340.90000000000003."""
    return float(f"{figure:.14g}")
