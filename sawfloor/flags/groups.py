"""Flag groups: a command's parameter whose type is a dataclass stands for one flag a field."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from optimizer import InputError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of the summary.")]
OutFlag = Annotated[
    Path | None,
    typer.Option("--out", metavar="FOLDER", file_okay=False, help="Write the shop's paper and files to this folder."),
]


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with each group spread into its flags."""
    own = _parameters(command)
    groups: dict[str, Any] = {
        name: parameter.annotation for name, parameter in own.items() if is_dataclass(parameter.annotation)
    }
    flat = [flag for name in own for flag in (_parameters(groups[name]).values() if name in groups else [own[name]])]

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        given = {
            name: group(**{field: values.pop(field) for field in _parameters(group)}) for name, group in groups.items()
        }
        command(**values, **given)

    signature = inspect.Signature([flag.replace(kind=flag.KEYWORD_ONLY) for flag in flat])
    gathered.__dict__["__signature__"] = signature
    gathered.__annotations__ = {flag.name: flag.annotation for flag in flat}
    return gathered


def key_values(pairs: Iterable[str] | None, flag: str) -> dict[str, str]:
    """The values of a repeatable KEY=VALUE flag."""
    found = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} takes KEY=VALUE, not '{pair}'")
        found[key.strip()] = value.strip()
    return found


def _parameters(function: Any) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(function, eval_str=True).parameters)
