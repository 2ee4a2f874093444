"""A study as people read it in a terminal."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence

from optimizer import InputError
from optimizer.wording import counted
from sawfloor.terminal import show, table
from sim import KPIS, Comparison
from sim.study.comparison import HEADLINE, Variant
from sim.study.sentences import change_text, value_text

_USUAL = ("boards", "board_area", "waste", "on_time", "overtime_hours", "stack_moves", "mean_part_stock", "total_cost")


def chosen_kpis(names: Sequence[str] | None) -> tuple[str, ...]:
    if "all" in (names or ()):
        return tuple(KPIS)
    chosen = tuple(dict.fromkeys(name.strip() for listed in names or () for name in listed.split(",")))
    for name in chosen:
        if name not in KPIS:
            raise InputError(
                f"there is no KPI '{name}'. Did you mean '{difflib.get_close_matches(name, KPIS, 1, 0)[0]}'?"
            )
    return chosen


def show_comparison(comparison: Comparison, kpis: Sequence[str] = ()) -> None:
    """A table for each variant, and last the sentences, which stay on the screen."""
    if not comparison.seeds:
        show("The study was stopped before every variant had a run. The same command goes on from here.")
        return
    show(_heading(comparison), "")
    for variant in comparison.variants:
        rows = [_row(comparison, variant, kpi) for kpi in kpis or _USUAL]
        headers = list(rows[0])
        numbers = [place for place, name in enumerate(headers) if name not in ("KPI", "Verdict")]
        show(variant.label + " (the baseline)" * (variant is comparison.baseline))
        show(table(headers, [list(row.values()) for row in rows], right=numbers), "")
    for variant in comparison.variants[1:]:
        show(f"With {variant.label}, against {comparison.baseline.label}:")
        show(*(f"  {comparison.sentence(variant, kpi)}" for kpi in kpis or HEADLINE))
    show(*_cautions(comparison))


def _heading(comparison: Comparison) -> str:
    random = any(variant.random for variant in comparison.variants)
    runs = f"{counted(len(comparison.seeds), 'run')} of each on the same seeds" if random else "no random events"
    warm_up = f", after a warm-up of {counted(comparison.warm_up, 'period')}" * bool(comparison.warm_up)
    return f"{comparison.scenario}: {counted(len(comparison.variants), 'variant')}, {runs}{warm_up}"


def _row(comparison: Comparison, variant: Variant, kpi: str) -> dict[str, str]:
    """Cells by header. Intervals show only where chance is involved and there are runs enough."""
    own, row = variant.kpis[kpi], {"KPI": KPIS[kpi].label}
    row["Mean" if variant.random else "Value"] = value_text(kpi, own.mean)
    if variant.random and own.low is not None and own.high is not None:
        # Student's t knows nothing of what is possible, such as that no share passes 100%.
        low = max(own.low, 0) if min(variant.values(kpi)) >= 0 else own.low
        high = min(own.high, 1) if KPIS[kpi].unit == "share" else own.high
        row["95% interval"] = " to ".join(value_text(kpi, end, unit=False) for end in (low, high))
    if variant is comparison.baseline:
        return row
    found = comparison.difference(variant, kpi)
    row["Difference"] = change_text(kpi, found.mean, signed=True)
    if not comparison.is_exact(variant) and found.low is not None and found.high is not None:
        ends = (change_text(kpi, end, signed=True, unit=False) for end in (found.low, found.high))
        row["Its 95% interval"] = " to ".join(ends)
    return row | {"Verdict": comparison.verdict(variant, kpi)}


def _cautions(comparison: Comparison) -> Iterator[str]:
    if not comparison.complete:
        done = f"{len(comparison.seeds)} of {counted(comparison.replications, 'replication')}"
        yield f"The study was stopped after {done}. The same command goes on from here."
    if not any(variant.random for variant in comparison.variants):
        yield "Nothing here is random, so each variant ran once. Other orders may give other differences."
    elif len(comparison.variants) > 2:
        yield "Each interval stands alone: among many, about 1 in 20 shows a difference that is not there."
