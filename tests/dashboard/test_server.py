import socket
from pathlib import Path

import pytest

from dashboard.server import Server
from tests.sawfloor.cli import run


@pytest.fixture
def started(monkeypatch):
    """The servers that the command would have run. None listens."""
    servers = []
    monkeypatch.setattr(Server, "check", lambda server: None)
    monkeypatch.setattr(Server, "run", lambda server, open_browser: servers.append(server))
    return servers


def test_by_default_it_is_private_and_silent(started):
    outcome = run("dashboard")
    assert outcome.code == 0 and "Warning" not in outcome.err and "http://127.0.0.1:8501" in outcome.err
    wanted = {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false", "--server.headless=true"}
    assert wanted | {"--server.allowedHosts=localhost"} <= set(started[0].flags())


@pytest.mark.parametrize(("host", "warns"), [("0.0.0.0", True), ("saw-pc", True), ("::1", False), ("localhost", False)])
def test_any_address_but_loopback_gets_a_warning(host, warns, started):
    assert ("no login" in run("dashboard", "--host", host).err) == warns


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = run("dashboard", "--port", taken.getsockname()[1])
    assert outcome.code == 2 and "cannot listen" in outcome.err


@pytest.mark.parametrize("flags", [("--port", "0"), ("--port", "70000"), ("--port", "nan"), ("--host", "")])
def test_a_bad_flag_is_refused(flags):
    assert run("dashboard", *flags).code == 2


def test_streamlit_knows_every_option():
    from streamlit import config

    names = {flag[2:].partition("=")[0] for flag in Server("127.0.0.1", 8501, None, Path()).flags()}
    assert names <= config.get_config_options().keys()
