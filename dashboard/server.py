"""Start Streamlit on our terms: loopback, no usage statistics, no prompts, and nothing written beside the code."""

from __future__ import annotations

import gc
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from dashboard.theme import THEME
from optimizer import InputError
from scenarios.tables import limits
from sim.store.tasks import LOCATION, Store

SCRIPT = Path(__file__).with_name("app.py")
SHOP_LOCATION = "SAWFLOOR_SHOP"

_OPTIONS = {
    "browser.gatherUsageStats": "false",
    # Headless, it asks for no e-mail address; without its welcome, it looks up no public IP address.
    "server.headless": "true",
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": str(limits.BYTES // 10**6),
    "global.developmentMode": "false",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",  # with a long run in memory, a full collection slows every click
    "client.toolbarMode": "viewer",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    # Streamlit's own export would hand a name such as =1+1 to a spreadsheet as a formula.
    "client.disableDataExport": "true",
}


@dataclass(frozen=True)
class Server:
    host: str
    port: int
    store: Path | None
    shop: Path

    @property
    def is_private(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def url(self) -> str:
        name = self._reachable_at
        return f"http://{f'[{name}]' if ':' in name else name}:{self.port}"

    @property
    def _reachable_at(self) -> str:
        return "localhost" if self.host in ("0.0.0.0", "::") else self.host

    def check(self) -> None:
        """Say in plain words what would otherwise stop the server, or break every page."""
        if not self.host.strip():
            raise InputError("the host is empty; give an address such as 127.0.0.1")
        Store(self.store).database.require_writable()
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            socket.create_server((self.host, self.port), family=family).close()
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (")[0]
            raise InputError(
                f"cannot listen on {self.host}, port {self.port}: {cause}. See --port and --host"
            ) from None

    def flags(self) -> list[str]:
        options = _OPTIONS | THEME | {"server.address": self.host, "server.port": str(self.port)}
        # Else a web page could reach a private dashboard by pointing its own name at this computer.
        names = dict.fromkeys(("localhost", "127.0.0.1", self.host)) if self.is_private else {}
        return [f"--{key}={value}" for key, value in options.items()] + [f"--server.allowedHosts={n}" for n in names]

    def run(self, *, open_browser: bool) -> None:
        """Until Ctrl-C."""
        from streamlit.web.cli import main

        os.environ[LOCATION] = str(Store(self.store).path)
        os.environ[SHOP_LOCATION] = str(self.shop.absolute())
        if open_browser and sys.stderr.isatty() and _has_desktop():
            threading.Thread(target=self._open_when_ready, daemon=True).start()
        # Reading a long run makes a few hundred thousand tuples, and collections among them double its time.
        gc.set_threshold(100_000)
        main(["run", str(SCRIPT), *self.flags()], prog_name="streamlit", standalone_mode=False)

    def _open_when_ready(self) -> None:
        for _ in range(300):
            with suppress(OSError), socket.create_connection((self._reachable_at, self.port), timeout=1):
                webbrowser.open(self.url)
                return
            time.sleep(0.2)


def _has_desktop() -> bool:
    """Without one, a text browser would take over the terminal."""
    return sys.platform in ("win32", "darwin") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
