"""The public interface as plain data: every export with its members and signatures, and every command with its flags.

`python tests/interface.py` prints it. Run under a release, that makes the file which later ones are held to.
"""

import importlib
import inspect
import json

import typer

from sawfloor.app import _build_app

PACKAGES = ["optimizer", "scenarios", "sim", "reports"]


def parameters(function):
    """Each as "name kind", and then " = default" if it has one. A default that is no plain value is only noted."""

    def default(value):
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "..."

    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [f"{p.name} {p.kind.name}" + ("" if p.default is p.empty else f" = {default(p.default)}") for p in listed]


def exports():
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            export = getattr(package, name)
            found[f"{package.__name__}.{name}"] = parameters(export)
            own = [base for base in getattr(export, "__mro__", ()) if base.__module__.partition(".")[0] in PACKAGES]
            for member in {member for base in own for member in (*vars(base), *inspect.get_annotations(base))}:
                if not member.startswith(("_", "model_")):
                    method = getattr(export, member, None)
                    found[f"{package.__name__}.{name}.{member}"] = parameters(method) if callable(method) else []
    return found


def commands(command=None, name="sawfloor"):
    command = command or typer.main.get_command(_build_app())
    found = {name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-")}
    for word, below in getattr(command, "commands", {}).items():
        found |= commands(below, f"{name} {word}")
    return found


if __name__ == "__main__":
    print(json.dumps({"exports": exports(), "commands": commands()}, indent=0, sort_keys=True))
