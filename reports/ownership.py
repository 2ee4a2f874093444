"""Which files in a folder Sawfloor wrote. It overwrites and deletes no other."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from optimizer import InputError

RECORD = ".sawfloor-files.json"
FORMAT = 1
_MOST_NAMED = 5

# Folders from before there was a record: how each kind of file began, or what else only Sawfloor put into it.
_TABLES = (
    "board,material,thickness,length,width,offcut,quantity,cost,patterns",
    "number,name,order,material,thickness,length,width,quantity,rotate,patterns,barcode",
    "name,length,width,quantity,material,thickness,offcut,pattern",
    "pattern,boards,kind,number,name,x,y,length,width,rotated",
    "pattern,step,action,cut",
    "kpi,value,unit,definition",
    "period,boards,board_area,part_area,waste,.*",
    "period,saw,cutting,setup,blocked,broken,idle,off",
    "period,kind,time,hours,saw,item,order,quantity,area,cost,due,release",
    "variant,(seed,boards|kpi),.*",
    "number,pattern,open,opens,closes",
    "limit,open,boards,cost,waste %,status",
)
_SIGNS = {
    ".csv": rb"\A\xef\xbb\xbf(" + "|".join(_TABLES).encode() + rb")\r\n",
    ".dxf": r" · plan \w{5}\n".encode(),
    ".html": r"<title>.* · plan \w{5}</title>".encode(),
    ".json": rb'\A\{"format": 1, "(unit|method|periods|points)": ',
    ".pdf": rb"/Creator \(Sawfloor\)",
    ".ptx": rb"\nJOBS,1,.*,Plan \w{5},,,,1\r",
    ".svg": rb'\A<svg xmlns="[^"]+" viewBox="[^"]+" width="100%" role="img" font-family="Arial, Helvetica, sans-serif"',
    ".xlsx": rb"<dc:creator>Sawfloor</dc:creator>(?!.*lastModifiedBy)",
}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


class Ownership:
    """The folder's record has, for each file, digests of what Sawfloor last wrote there."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._recorded = _read(folder / RECORD)
        self._found: dict[str, str] = {}

    def require(self, paths: Iterable[Path]) -> None:
        """Refuse unless each is absent, or is as Sawfloor wrote it."""
        theirs = [name for path in paths if os.path.lexists(path) and not self._is_ours(name := self._name(path))]
        if theirs:
            names = ", ".join(theirs[:_MOST_NAMED]) + f" and {len(theirs) - _MOST_NAMED} more" * (
                len(theirs) > _MOST_NAMED
            )
            raise InputError(
                f"{self._folder} holds {names}, which Sawfloor did not write or someone has changed since. "
                "Nothing was written; move that away, or choose another folder"
            )

    def record(self, fresh: Mapping[Path, str]) -> bytes:
        """It is written first and allows the present files too, so it holds wherever a kill stops the others."""
        files = {name: known for name, known in self._recorded.items() if os.path.lexists(self._folder / name)}
        files |= {name: [found] for name, found in self._found.items()}
        for path, new in fresh.items():
            name = self._name(path)
            files[name] = sorted({new, self._found.get(name, new)})
        return json.dumps({"format": FORMAT, "files": files}).encode()

    def _name(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    def _is_ours(self, name: str) -> bool:
        path = self._folder / name
        if path.is_symlink() or not path.is_file():
            return False
        data = path.read_bytes()
        self._found[name] = digest(data)
        if name in self._recorded:
            return self._found[name] in self._recorded[name]
        return self._found[name] in _recorded_nearer(path, self._folder) or _has_our_sign(path.suffix, data)


def _read(path: Path) -> dict[str, list[str]]:
    """A record that is damaged or of a newer format vouches for nothing."""
    try:
        saved = json.loads(path.read_bytes())
        return {str(name): list(known) for name, known in saved["files"].items()} if saved["format"] <= FORMAT else {}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _recorded_nearer(path: Path, folder: Path) -> list[str]:
    """An inner folder may once have been given to --out itself."""
    inner = (parent for parent in path.parents if folder in parent.parents)
    return [known for parent in inner for known in _read(parent / RECORD).get(path.relative_to(parent).as_posix(), ())]


def _has_our_sign(suffix: str, data: bytes) -> bool:
    if suffix == ".xlsx":
        try:
            data = ZipFile(BytesIO(data)).read("docProps/core.xml")
        except (BadZipFile, KeyError):
            return False
    return suffix in _SIGNS and bool(re.search(_SIGNS[suffix], data))
