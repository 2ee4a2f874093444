"""Flags for edge bands and finished sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from optimizer import Part, Preferences
from sawfloor.flags.groups import key_values
from sawfloor.flags.reading import ReadFlags
from sawfloor.terminal import tell_notes

if TYPE_CHECKING:
    from scenarios import JobFiles

SIZES_HELP = "Whether the file's sizes are those to cut, or those of the banded piece."


@dataclass(frozen=True, kw_only=True)
class BandFlags:
    bands: Annotated[Path | None, Option(metavar="FILE", help="Edge bands: name, thickness and cost a metre.")] = None
    bands_column: Annotated[list[str] | None, Option(metavar="FIELD=COLUMN", help="Like --column, for the bands.")] = (
        None
    )
    bands_sheet: Annotated[str | None, Option(metavar="NAME", help="Like --sheet, for the bands.")] = None
    sizes: Annotated[Literal["cut", "finished"], Option(help=SIZES_HELP)] = "cut"
    premill: Annotated[str, Option(metavar="SIZE", help="What the bander takes off an edge before banding it.")] = "0"
    overhang: Annotated[str, Option(metavar="SIZE", help="The band lost at the two ends of an edge together.")] = "0"

    def applied(
        self, job: "JobFiles[Part]", preferences: Preferences, read: ReadFlags
    ) -> tuple[Sequence[Part], Preferences]:
        """The lines with their sizes to cut, and the preferences with the bands."""
        from scenarios import Reading, read_bands
        from scenarios.banding import in_unit, parts_to_cut

        def size(text: str, flag: str) -> Decimal:
            return job.units.size(text, flag, may_be_zero=True)

        premill, overhang = size(self.premill, "--premill"), size(self.overhang, "--overhang")
        preferences = replace(preferences, premill=premill, overhang=overhang)
        if self.bands:
            columns, given = key_values(self.bands_column, "--bands-column"), read.reading()
            reading = Reading(unit=given.unit, decimal=given.decimal, columns=columns, sheet=self.bands_sheet)
            bands = in_unit(read_bands(self.bands, replace(reading, encoding=given.encoding)), job.units.job)
            tell_notes(bands.notes)
            preferences = replace(preferences, bands=bands.items)
        lines = parts_to_cut(replace(job.lines, notes=()), preferences, self.sizes)
        tell_notes(lines.notes)
        return lines.items, preferences
