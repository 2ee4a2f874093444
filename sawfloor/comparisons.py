"""A study as people read it in a terminal."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence

from optimizer import InputError
from sawfloor.terminal import count, show, table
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
        rows = [[KPIS[kpi].label, *_cells(comparison, variant, kpi)] for kpi in kpis or _USUAL]
        headers = ["KPI", "Mean", "95% interval"]
        headers += [] if variant is comparison.baseline else ["Difference", "95% interval", "Verdict"]
        show(variant.label + " (the baseline)" * (variant is comparison.baseline))
        show(table(headers, rows, right=(1, 2, 3, 4)), "")
    for variant in comparison.variants[1:]:
        show(f"With {variant.label}, against {comparison.baseline.label}:")
        show(*(f"  {comparison.sentence(variant, kpi)}" for kpi in kpis or HEADLINE))
    show(*_cautions(comparison))


def _heading(comparison: Comparison) -> str:
    random = any(variant.random for variant in comparison.variants)
    runs = f"{count(len(comparison.seeds), 'run')} of each on the same seeds" if random else "no random events"
    warm_up = f", after a warm-up of {count(comparison.warm_up, 'period')}" * bool(comparison.warm_up)
    return f"{comparison.scenario}: {count(len(comparison.variants), 'variant')}, {runs}{warm_up}"


def _cells(comparison: Comparison, variant: Variant, kpi: str) -> Iterator[str]:
    own = variant.kpis[kpi]
    yield value_text(kpi, own.mean)
    if own.low is None or own.high is None or not variant.random:
        yield "unknown" if variant.random else "exact"
    else:
        yield " to ".join(value_text(kpi, end, unit=False) for end in (own.low, own.high))
    if variant is comparison.baseline:
        return
    found = comparison.difference(variant, kpi)
    yield change_text(kpi, found.mean, signed=True)
    if found.low is None or found.high is None or comparison.is_exact(variant):
        yield "exact" if comparison.is_exact(variant) else "unknown"
    else:
        yield " to ".join(change_text(kpi, end, signed=True, unit=False) for end in (found.low, found.high))
    yield comparison.verdict(variant, kpi)


def _cautions(comparison: Comparison) -> Iterator[str]:
    if not comparison.complete:
        done = f"{len(comparison.seeds)} of {count(comparison.replications, 'replication')}"
        yield f"The study was stopped after {done}. The same command goes on from here."
    if not any(variant.random for variant in comparison.variants):
        yield "Nothing here is random, so each variant ran once. Other orders may give other differences."
    elif len(comparison.variants) > 2:
        yield "Each interval stands alone: among many, about 1 in 20 shows a difference that is not there."
