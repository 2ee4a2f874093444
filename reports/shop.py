"""The paper for one plan of a shop."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from optimizer import InputError
from reports.folder import Written, plan_files
from reports.formats import all_files
from reports.paperwork import Paperwork
from reports.pieces import piece_table, require_listed
from reports.replace import replace_files
from reports.spreadsheets import table_csv
from sim.shop.plans import ShopPlan

_UNSAFE = re.compile(r"\W+")


def write_shop_plan(plan: ShopPlan, folder: Path, paper: str | None = None) -> tuple[Path, Written]:
    """Each plan gets a folder of its own, so that no old page lies among new ones. In it, so does each saw."""
    own, notes = folder / f"period-{plan.period:03}-plan-{plan.number}", list[str]()
    saws = {saw: Paperwork(plan.for_saw(saw), plan.title(saw), paper, plan.offcut_ids(saw), notes) for saw in plan.saws}
    inner = {saw: f"{number}-{_UNSAFE.sub('-', saw)[:40]}/" * (len(saws) > 1) for number, saw in enumerate(saws, 1)}

    def contents() -> Iterator[tuple[str, bytes]]:
        for saw, work in saws.items():
            yield from ((inner[saw] + name, data) for name, data in all_files(work, sorting=len(saws) == 1))
        if len(saws) > 1:
            yield from _of_all_saws(Paperwork(plan.for_saw(), plan.title(), paper, notes=notes), list(saws.items()))

    earlier = (path for place in {"", *inner.values()} for path in plan_files(own / place))
    files = replace_files(own, contents(), earlier)
    return own, Written(tuple(files), tuple(notes))


def _of_all_saws(whole: Paperwork, saws: Sequence[tuple[str, Paperwork]]) -> Iterator[tuple[str, bytes]]:
    """An order's pieces come from several saws, and are sorted together."""
    from reports.pdf import sorting_files

    yield from sorting_files(whole, saws)
    with suppress(InputError):  # each saw's own table has said so
        require_listed(whole.register.produced.total())
        placed = [((saw,), piece, work.pattern(piece.pattern)) for saw, work in saws for piece in work.plan.pieces]
        yield "plan-pieces.csv", table_csv(piece_table(("Saw",), placed, whole.register.banding))
