"""`sawfloor strip`: the shortest length of a roll."""

from typing import Annotated

from typer import Option

import optimizer
from sawfloor.flags import OutputFlags, PartsArgument, ReadFlags, RuleFlags, SolveFlags
from sawfloor.terminal import tell_notes


def strip(
    parts: PartsArgument,
    width: Annotated[str, Option(metavar="SIZE", help="The width of the roll.")],
    rules: RuleFlags,
    output: OutputFlags,
    solve: SolveFlags,
    read: ReadFlags,
) -> None:
    """Cut every part from the shortest length of a roll."""
    from scenarios import read_parts
    from scenarios.tables.units import Units

    cut_list = read_parts(parts, read.reading())
    tell_notes(cut_list.notes)
    units = Units(cut_list.unit, read.unit)
    result = solve.run(optimizer.pack_strip, cut_list.items, units.size(width, "--width"), rules.rules(units))
    output.deliver(result, parts.stem)
