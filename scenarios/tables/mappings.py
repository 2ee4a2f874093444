"""Readings saved under a name, one small file each, so that a supplier's layout is explained only once."""

from __future__ import annotations

import difflib
import json
import os
import re
import uuid
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from optimizer import InputError
from scenarios.tables.model import Column, Reading

FORMAT = 1
LOCATION = "SAWFLOOR_MAPPINGS"
_NAME = re.compile(r"\w[\w .-]{0,59}")
_PREFIX = "mapping-"  # Windows has no file called "con.json".
_TABLES = ("columns", "means")
_SETTINGS = tuple(field.name for field in fields(Reading) if field.name != "calendar")


def saved_mappings() -> list[str]:
    """Their names, in lower case."""
    return sorted(path.stem.removeprefix(_PREFIX) for path in _folder().glob(f"{_PREFIX}*.json"))


def save_mapping(name: str, reading: Reading, columns: Sequence[Column] = ()) -> None:
    """Keep all of the reading but its calendar. Given the file's `columns`, it keeps their headers, not their numbers.

    A header still fits when the columns move, and fails loudly on a file of another kind.
    """
    headers = [column.header for column in columns]
    by_number = {
        str(column.number): column.header
        for column in columns
        if headers.count(column.header) == 1 and not re.fullmatch(r"(column )?\d+|none|", column.header)
    }
    by_header = {field: by_number.get(column, column) for field, column in reading.columns.items()}
    path = _path(name)
    aside = path.with_name(f".{uuid.uuid4().hex}")
    document = {"format": FORMAT, **settings_of(replace(reading, columns=by_header))}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        aside.write_text(json.dumps(document, indent=2), "utf-8")
        aside.replace(path)
    except OSError as error:
        raise InputError(f"the mapping cannot be saved in {path.parent}: {error.strerror}") from None


def load_mapping(name: str, over: Reading | None = None) -> Reading:
    """The saved reading. Whatever `over` says is laid over it."""
    path = _existing(name)
    try:
        document = json.loads(path.read_bytes())
        if (version := document.pop("format")) > FORMAT:
            raise InputError(f"it has format {version}, and this release reads up to {FORMAT}; upgrade Sawfloor")
        texts = [text for table in _TABLES for text in document.get(table, {}).values()]
        texts += [value for setting, value in document.items() if setting not in (*_TABLES, "rotate")]
        if not all(isinstance(text, str) for text in texts) or not isinstance(document.get("rotate", True), bool):
            raise TypeError
        return laid_over(Reading(**document), over or Reading())
    except InputError as error:
        raise InputError(f"the mapping in {path} cannot be used: {error}") from None
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"the mapping in {path} is damaged; save it again") from None


def delete_mapping(name: str) -> None:
    _existing(name).unlink()


def settings_of(reading: Reading) -> dict[str, Any]:
    """Those that it gives."""
    given = {name: getattr(reading, name) for name in _SETTINGS if getattr(reading, name) not in (None, {})}
    return given | {name: dict(given[name]) for name in _TABLES if name in given}


def laid_over(saved: Reading, given: Reading) -> Reading:
    tables: dict[str, Any] = {name: {**getattr(saved, name), **getattr(given, name)} for name in _TABLES}
    return replace(given, **(settings_of(saved) | settings_of(given) | tables))


def _folder() -> Path:
    from platformdirs import user_data_path

    return Path(os.environ.get(LOCATION) or user_data_path("sawfloor", appauthor=False) / "mappings")


def _path(name: str) -> Path:
    if not _NAME.fullmatch(name.strip()):
        raise InputError(f"a mapping's name is up to 60 letters, digits, spaces, points and hyphens, not '{name[:80]}'")
    return _folder() / f"{_PREFIX}{name.strip().lower()}.json"


def _existing(name: str) -> Path:
    if not _path(name).is_file():
        saved = saved_mappings()
        hint = "".join(f" Did you mean '{near}'?" for near in difflib.get_close_matches(name.lower(), saved, n=1))
        raise InputError(f"there is no saved mapping '{name}'.{hint} The saved ones are: {', '.join(saved) or 'none'}")
    return _path(name)
