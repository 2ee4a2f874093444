"""What SQLite must be told about where a file lies."""

from __future__ import annotations

import os
import sys
from pathlib import Path, PurePath
from urllib.parse import quote

_DRIVE_REMOTE = 4
_NETWORKS = ("nfs", "cifs", "smb", "afp", "webdav", "davfs", "fuse.sshfs", "9p", "vboxsf")


def sqlite_uri(path: PurePath, mode: str) -> str:
    """`Path.as_uri` makes a share's server the URI's authority, which SQLite refuses. It belongs in the path."""
    name = path.as_posix()
    return f"file://{'' if name.startswith('/') else '/'}{quote(os.fsencode(name), safe='/:')}?mode={mode}"


def is_on_network(path: Path) -> bool:
    """A write-ahead log needs shared memory, which two computers do not have."""
    real = path.resolve()  # On Windows, a mapped drive becomes its share.
    if sys.platform == "win32":
        import ctypes

        is_share = real.drive.startswith("\\\\") and not real.drive.endswith(":")
        return is_share or ctypes.windll.kernel32.GetDriveTypeW(real.anchor) == _DRIVE_REMOTE
    import psutil

    mounts = [mount for mount in psutil.disk_partitions(all=True) if real.is_relative_to(mount.mountpoint)]
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and bool(nearest.fstype.startswith(_NETWORKS))
