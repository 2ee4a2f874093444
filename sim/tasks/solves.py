"""Single jobs in the store: a cut list, one board, a strip, or the curve of waste against open stacks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, get_args

import optimizer
from optimizer import Board, Budget, Part, Plan, Preferences, Rules
from optimizer.api.methods import Options
from optimizer.core.document import Json, fields_document, plan_document, plan_from_document
from optimizer.core.sizes import SizeLike
from sim.store.tasks import Store
from sim.store.working import Work

if TYPE_CHECKING:
    from optimizer.api.stack_curve import StackCurve

Question = Literal["plan", "pattern", "strip", "curve"]
QUESTIONS: tuple[Question, ...] = get_args(Question)


@dataclass(frozen=True)
class Solve:
    """The arguments of `plan`, `best_pattern`, `pack_strip` (with `width`) or `stack_curve` (with `up_to`)."""

    question: Question
    parts: Sequence[Part]
    boards: Sequence[Board] = ()
    rules: Rules = field(default_factory=Rules)
    preferences: Preferences = field(default_factory=Preferences)
    budget: Budget = field(default_factory=Budget)
    method: str = "auto"
    options: Options = field(default_factory=dict)
    width: SizeLike = 0
    up_to: int | None = None
    partial: bool = False


def add_solve(store: Store, solve: Solve, title: str = "") -> int:
    request = {
        "parts": list(map(_with_source, solve.parts)),
        "boards": list(map(_with_source, solve.boards)),
        "rules": fields_document(solve.rules),
        "preferences": fields_document(solve.preferences),
        "budget": {"time_limit": solve.budget.time_limit, "effort": solve.budget.effort, "seed": solve.budget.seed},
        "method": solve.method,
        "options": dict(solve.options),
        "width": str(solve.width),
        "up_to": solve.up_to,
        "partial": solve.partial,
    }
    return store.add(solve.question, title or solve.question, request)


def solve_inputs(store: Store, task_id: int) -> Solve:
    question = _question(store, task_id)
    request = store.document(task_id, "request", question)
    built = {
        "parts": [Part(**part) for part in request["parts"]],
        "boards": [Board(**board) for board in request["boards"]],
        "rules": Rules(**request["rules"]),
        "preferences": Preferences(**request["preferences"]),
        "budget": Budget(**request["budget"]),
    }
    return Solve(question, **request | built)


def do_solve(work: Work) -> None:
    asked = solve_inputs(work.store, work.id)
    budget = replace(asked.budget, cancelled=work.cancelled, on_progress=work.report)
    how: Json = {"method": asked.method, "options": asked.options, "budget": budget}
    job = asked.parts, asked.boards, asked.rules, asked.preferences
    if asked.question == "curve":
        from optimizer.api.stack_curve import curve_document

        work.result = curve_document(optimizer.stack_curve(*job, up_to=asked.up_to, **how))
    elif asked.question == "strip":
        work.result = plan_document(optimizer.pack_strip(asked.parts, asked.width, asked.rules, **how))
    elif asked.question == "plan":
        work.result = plan_document(optimizer.plan(*job, partial=asked.partial, **how))
    else:
        work.result = plan_document(optimizer.best_pattern(*job, **how))


def load_plan(store: Store, task_id: int) -> Plan | None:
    """The answer to a plan, pattern or strip, or None until there is one. A cancelled solve leaves its best."""
    result = store.document(task_id, "result", _question(store, task_id))
    return plan_from_document(result) if result else None


def load_curve(store: Store, task_id: int) -> StackCurve | None:
    from optimizer.api.stack_curve import curve_from_document

    result = store.document(task_id, "result", "curve")
    return curve_from_document(result) if result else None


def _question(store: Store, task_id: int) -> Question:
    """Any other kind of task is then refused as not being a plan."""
    kind = store.task(task_id).kind
    return next((question for question in QUESTIONS if question == kind), "plan")


def _with_source(item: Part | Board) -> Json:
    """So that a refusal can still name the file and the row."""
    return fields_document(item) | {"source": item.source}
