"""The paper for one plan of a shop."""

from __future__ import annotations

import re
from pathlib import Path

from reports.folder import Written, write_plan
from sim.shop.plans import ShopPlan


def write_shop_plan(plan: ShopPlan, folder: Path, paper: str | None = None) -> tuple[Path, Written]:
    """Each plan gets a folder of its own, so that no old page lies among new ones. In it, so does each saw."""
    own = folder / f"period-{plan.period:03}-plan-{plan.number}"
    written = []
    for number, saw in enumerate(plan.saws, 1):
        safe = re.sub(r"\W+", "-", saw)[:40]
        place = own / f"{number}-{safe}" if len(plan.saws) > 1 else own
        share, ids = plan.for_saw(saw), plan.offcut_ids(saw)
        written.append(write_plan(share, place, title=plan.title(saw), paper=paper, offcut_ids=ids))
    files, notes = (file for each in written for file in each.files), (note for each in written for note in each.notes)
    return own, Written(tuple(files), tuple(dict.fromkeys(notes)))
