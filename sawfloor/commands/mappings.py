"""`sawfloor mappings`: the saved ways to read a file."""

from typing import Annotated

from typer import Option

from sawfloor.flags import JsonFlag
from sawfloor.terminal import print_json, show, table, tell


def mappings(
    delete: Annotated[str | None, Option(metavar="NAME", help="Forget this mapping.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the mappings that `check --save-mapping` or the dashboard saved."""
    from scenarios.tables.mappings import delete_mapping, load_mapping, saved_mappings, settings_of

    if delete is not None:
        delete_mapping(delete)
        tell(f"Deleted the mapping '{delete}'.")
    saved = {name: settings_of(load_mapping(name)) for name in saved_mappings()}
    if as_json:
        print_json({"format": 1, "mappings": saved})
    elif saved:
        show(table(["Name", "Says"], [(name, _described(settings)) for name, settings in saved.items()]))
    else:
        show("No mapping is saved. Save one with: sawfloor check FILE --column length=3 --save-mapping NAME")


def _described(settings: dict[str, object]) -> str:
    tables = [value if isinstance(value, dict) else {name: value} for name, value in settings.items()]
    return ", ".join(f"{name}={value}" for pairs in tables for name, value in pairs.items())
