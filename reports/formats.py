"""The files that a plan can become. A writer and its library load only when that file is asked for."""

from __future__ import annotations

import json
import pkgutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from optimizer import InputError, Plan
from optimizer.core.document import plan_document
from reports import content, totals
from reports.drawing import draw
from reports.paperwork import Paperwork
from reports.spreadsheets import table_csv
from reports.svg import SCREEN, to_svg
from reports.tables import Table

ARCHIVE = "plan.zip"
DRAWINGS = "drawings"
SORTING = "sorting.pdf"
MOST_SHEETS = 20_000
# Only a plan that has batches or bands gets their tables.
OCCASIONAL = {"plan-batches.csv": totals.batches, "plan-bands.csv": totals.bands}
_GOING_ON = {"labels.pdf": "label_sheets:label_files", SORTING: "pdf:sorting_files"}  # in numbered files, if long
_REPORTS = ("report.pdf", "report.html")
_AT_THE_SAW = (*_REPORTS, "labels.pdf", "labels.zpl", SORTING, "plan.dxf", "plan.ptx")


@dataclass(frozen=True)
class FileKind:
    """What a file holds, for a menu of downloads."""

    description: str
    media_type: str
    _maker: str = field(repr=False)


FILES: Mapping[str, FileKind] = {
    "report.pdf": FileKind("Report to print", "application/pdf", "pdf:report_pdf"),
    "report.html": FileKind("Report for the browser", "text/html", "page:report_html"),
    "labels.pdf": FileKind("Labels with barcodes", "application/pdf", "label_sheets:labels_pdf"),
    "labels.zpl": FileKind("Labels for a label printer", "text/plain", "zpl:labels_zpl"),
    SORTING: FileKind("Sorting list by order and cabinet", "application/pdf", "pdf:sorting_pdf"),
    "plan.xlsx": FileKind(
        "All tables", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "spreadsheets:plan_xlsx"
    ),
    # Never plain parts.csv, which may be the user's own input in the same folder.
    "plan-boards.csv": FileKind("Picking list", "text/csv", "tables:boards"),
    "plan-parts.csv": FileKind("Parts and their barcodes", "text/csv", "pieces:parts"),
    "plan-pieces.csv": FileKind("Every piece with its id and order", "text/csv", "pieces:pieces"),
    "plan-materials.csv": FileKind("Boards and waste by material", "text/csv", "totals:materials"),
    "plan-offcuts.csv": FileKind("Offcuts to keep", "text/csv", "tables:offcuts"),
    "plan-placements.csv": FileKind("Where each piece lies", "text/csv", "tables:placements"),
    "plan-steps.csv": FileKind("Saw steps", "text/csv", "tables:steps"),
    "plan.dxf": FileKind("Drawings for CAD", "image/vnd.dxf", "dxf:plan_dxf"),
    "plan.ptx": FileKind("Program for a beam saw", "text/plain", "ptx:plan_ptx"),
    "plan.json": FileKind("The plan, to open again", "application/json", "formats:plan_json"),
    ARCHIVE: FileKind("Everything in one archive", "application/zip", "formats:plan_zip"),
}
"""The files that a plan becomes, by name. Each has a `description` and a `media_type`."""


def plan_file(
    plan: Plan, name: str, *, title: str = "", paper: str | None = None, offcut_ids: Sequence[str] = ()
) -> bytes:
    """One of `FILES` for the whole plan, with the options of `write_plan`. Only plan.zip divides a large plan's paper.

    Raises `InputError` if that format cannot hold the plan.
    """
    if name not in FILES:
        raise InputError(f"there is no file '{name}'; the files are {', '.join(FILES)}")
    return _make(Paperwork(plan, title, paper, offcut_ids), name)


def all_files(work: Paperwork, *, sorting: bool = True) -> Iterator[tuple[str, bytes]]:
    """Each file with its path in a plan's folder. One that cannot hold the plan is left out, with a note."""
    if len(work.plan.patterns) > MOST_SHEETS:
        work.note(f"With over {MOST_SHEETS:,} patterns, the sheets, labels and saw files were left out; split the job.")
    else:
        yield from _paper(work, sorting)
    yield from _made(work, (name for name in FILES if name not in (*_AT_THE_SAW, ARCHIVE)))
    yield from ((name, table_csv(table)) for name, make in OCCASIONAL.items() if (table := make(work)).rows)


def _paper(work: Paperwork, sorting: bool) -> Iterator[tuple[str, bytes]]:
    """What goes to the saw. The sorting list lies where orders are whole: with the batch, or else with the plan."""
    if sorting and (work.volume.batch if work.volume else len(work.plan.batches) < 2):
        yield from _made(work, [SORTING])
    if work.volumes:
        yield from _made(replace(work, overview=True, parent=work), _REPORTS)
        for volume in work.volumes:
            yield from ((f"{volume.folder}/{name}", data) for name, data in _paper(work.narrowed(volume), sorting))
        return
    yield from _made(work, (name for name in _AT_THE_SAW if name != SORTING))
    digits = max(2, len(str(len(work.plan.patterns))))
    for number in work.numbers:
        drawings = draw(content.subject(work, number), *SCREEN)
        svg = to_svg(drawings, heading=content.caption(work, number), least_width=SCREEN[0])
        yield f"{DRAWINGS}/pattern-{number:0{digits}}.svg", svg.encode()


def _made(work: Paperwork, names: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    for name in names:
        try:
            if name in _GOING_ON:
                yield from _writer(_GOING_ON[name])(work)
            else:
                yield name, _make(work, name)
            if name == "plan.ptx":
                yield from _writer("ptx:material_files")(work)
        except InputError as error:
            work.note(f"{name} was left out: {error}.")


def json_bytes(document: object) -> bytes:
    return json.dumps(document, allow_nan=False).encode() + b"\n"


def plan_json(work: Paperwork) -> bytes:
    return json_bytes(plan_document(work.plan))


def plan_zip(work: Paperwork) -> bytes:
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, data in all_files(work):
            archive.writestr(name, data)
        if work.notes:
            archive.writestr("notes.txt", "\n".join(work.notes) + "\n")
    return file.getvalue()


def _writer(name: str) -> Any:
    return pkgutil.resolve_name(f"reports.{name}")


def _make(work: Paperwork, name: str) -> bytes:
    made: bytes | Table = _writer(FILES[name]._maker)(work)
    return table_csv(made) if isinstance(made, Table) else made
