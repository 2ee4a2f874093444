"""`sawfloor dashboard`: the pages, in a browser."""

from typing import Annotated

from typer import Option

from sawfloor.commands.shop.common import DEFAULT_FILE, ShopFile
from sawfloor.flags.storing import StorePath
from sawfloor.terminal import tell


def dashboard(
    port: Annotated[int, Option(metavar="N", min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="The address to listen on. Any but loopback lets other computers in.")
    ] = "127.0.0.1",
    store: StorePath = None,
    shop: ShopFile = DEFAULT_FILE,
    browser: Annotated[bool, Option(help="Open the dashboard in a browser, when started from a terminal.")] = True,
) -> None:
    """Open the dashboard: plans, simulations, studies and the shop, in a browser."""
    from dashboard.server import Server

    server = Server(host, port, store, shop)
    server.check()
    if not server.is_private:
        tell(
            f"Warning: listening on {host}, and the dashboard has no login. "
            "Anyone who can reach this port can see your orders and change your shop."
        )
    tell(f"The dashboard is at {server.url}  (Ctrl-C stops it; work that has started goes on)")
    server.run(open_browser=browser)
