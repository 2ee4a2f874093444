"""The process as a whole: start-up, output encoding, and refusals past the limits."""

import io
import logging
import os
import subprocess
import sys
import zipfile

import pytest

from optimizer import Progress
from sawfloor import terminal
from sawfloor.app import COMMANDS
from tests.sawfloor.cli import run

HEAD = b"name,length,width,quantity\n"
MEMORY = 700 * 2**20
CPU_SECONDS = 20


def process(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


def test_help_loads_nothing_heavy():
    done = process("-X", "importtime", "-m", "sawfloor", "--help")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "plan" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "ortools", "pandas", "pydantic", "networkx", "reportlab", "streamlit"}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command):
    assert f"Usage: sawfloor {command}" in run(command, "--help").out


def test_version():
    assert run("--version").out.startswith("sawfloor 0.")


def test_output_is_utf8_in_any_locale(tmp_path):
    (tmp_path / "p.csv").write_bytes(HEAD + "Полка,700,500,1".encode())
    done = process("-m", "sawfloor", "check", tmp_path / "p.csv", env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "Полка" in done.stdout


def test_the_optimizers_log_goes_to_standard_error(capsys):
    with terminal.showing_log():
        logging.getLogger("optimizer").info("Compiling")
    assert capsys.readouterr() == ("", "Compiling\n")


def test_a_terminal_gets_a_progress_bar(monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    with terminal.watching() as watch:
        watch.report(Progress(0.4, "[oak] 12 boards"))
        watch._timer.join()
    assert "40%" in screen.getvalue()
    assert "[oak] 12 boards" in screen.getvalue()


def packed_zeros():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(201_000_000))
    return content.getvalue()


PAST_A_LIMIT = {
    "50,000,000 bytes": lambda: HEAD + bytes(50_000_000),
    "bytes once unpacked": packed_zeros,
    "250,000 rows": lambda: HEAD + b"a,700,500,1\n" * 1_000_000,
    "6,000,000 cells": lambda: HEAD + b"1," * 20_000_000,
    "100,000": lambda: HEAD + b"".join(b"p%d,700,500,1\n" % number for number in range(100_001)),
    "10,000,000": lambda: HEAD + b"a,700,500,6000000\nb,600,500,6000000\n",
    "20,000 pieces": lambda: HEAD + b"a,1,1,9000000\n",
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_past_a_limit_the_refusal_needs_little_memory_and_time(tmp_path, limit):
    resource = pytest.importorskip("resource", reason="caps on a process need Unix")

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))

    path = tmp_path / "parts"
    path.write_bytes(PAST_A_LIMIT[limit]())
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # Each thread reserves memory that it never uses.
    done = process("-m", "sawfloor", "plan", path, "--stock", "2750x1830", preexec_fn=cap, env=one_thread)
    path.unlink()
    assert done.returncode == 2, done.stderr
    assert "limit" in done.stderr
    assert limit in done.stderr
