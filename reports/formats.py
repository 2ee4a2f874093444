"""The files that a plan can become. A writer and its library load only when that file is asked for."""

from __future__ import annotations

import json
import pkgutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from optimizer import InputError, Plan
from optimizer.core.document import plan_document
from reports import content
from reports.drawing import draw
from reports.paperwork import Paperwork
from reports.spreadsheets import table_csv
from reports.svg import SCREEN, to_svg
from reports.tables import Table

ARCHIVE = "plan.zip"
DRAWINGS = "drawings"


@dataclass(frozen=True)
class FileKind:
    """What a file holds, for a menu of downloads."""

    description: str
    media_type: str
    _maker: str = field(repr=False)


FILES: Mapping[str, FileKind] = {
    "report.pdf": FileKind("Report to print", "application/pdf", "pdf:report_pdf"),
    "report.html": FileKind("Report for the browser", "text/html", "page:report_html"),
    "labels.pdf": FileKind("Labels with barcodes", "application/pdf", "labels:labels_pdf"),
    "plan.xlsx": FileKind(
        "All tables", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "spreadsheets:plan_xlsx"
    ),
    # Never plain parts.csv, which may be the user's own input in the same folder.
    "plan-boards.csv": FileKind("Picking list", "text/csv", "tables:boards"),
    "plan-parts.csv": FileKind("Parts and their barcodes", "text/csv", "tables:parts"),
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
    """One of `FILES`, with the options of `write_plan`. Raises `InputError` if that format cannot hold the plan."""
    if name not in FILES:
        raise InputError(f"there is no file '{name}'; the files are {', '.join(FILES)}")
    return _make(Paperwork(plan, title, paper, offcut_ids), name)


def all_files(work: Paperwork) -> Iterator[tuple[str, bytes]]:
    """Each file with its path in a plan's folder. One that cannot hold the plan is left out, with a note."""
    for name in (name for name in FILES if name != ARCHIVE):
        try:
            yield name, _make(work, name)
        except InputError as error:
            work.note(f"{name} was left out: {error}.")
    digits = max(2, len(str(len(work.plan.patterns))))
    for sheet in content.sheets(work):
        svg = to_svg(draw(sheet.subject, *SCREEN), heading=sheet.caption(work.code), least_width=SCREEN[0])
        yield f"{DRAWINGS}/pattern-{sheet.number:0{digits}}.svg", svg.encode()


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


def _make(work: Paperwork, name: str) -> bytes:
    made: bytes | Table = pkgutil.resolve_name(f"reports.{FILES[name]._maker}")(work)
    return table_csv(made) if isinstance(made, Table) else made
