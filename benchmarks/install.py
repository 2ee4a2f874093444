"""Install the last commit as a stranger would, and check that it works. For Linux and macOS.

    python -m benchmarks.install [--python PATH] [--source wheel|git] [--user NAME] [--oldest] [--tests PATH...]

The environment is new, outside the checkout, in a folder with spaces and accents in its name, and read-only. Root can
write anywhere, so root must name another user to run as, and that user must be able to read the Python.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

ROOT = Path(__file__).parents[1]
PARTS = "name,length,width,quantity\nporta é,716,396,40\nlateral,720,560,40\n"
FIRST_PAGE = """
import pathlib, dashboard
from streamlit.testing.v1 import AppTest
page = AppTest.from_file(str(pathlib.Path(dashboard.__file__).with_name("app.py")), default_timeout=300).run()
assert page.metric and not page.exception and not page.error, (page.exception, page.error)
"""
START_SECONDS = 120


@dataclass(frozen=True)
class Stranger:
    """Runs the installed programs from a home of their own."""

    programs: Path
    home: Path
    user: str | None

    def start(self, program: str, *arguments: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [self.programs / program, *arguments],
            cwd=self.home,
            env={"HOME": str(self.home), "PATH": os.defpath},
            user=self.user,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
        )

    def run(self, program: str, *arguments: str) -> bytes:
        return output(self.start(program, *arguments))


def output(process: subprocess.Popen[bytes]) -> bytes:
    text = process.communicate()[0]
    if process.returncode:
        sys.exit(f"FAILED: {process.args!r} ended with {process.returncode}")
    return text


def check(holds: object, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


def further_requirements(clone: Path, asked: argparse.Namespace) -> list[str]:
    project = tomllib.loads((clone / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    libraries = [*project["dependencies"], *(extras["cluster"] if asked.tests else [])]
    if asked.oldest:
        libraries = [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in libraries]
    tools = [requirement for requirement in extras["dev"] if asked.tests and "sawfloor" not in requirement]
    return [*libraries, *tools] if asked.oldest or asked.tests else []


def install(folder: Path, clone: Path, asked: argparse.Namespace) -> Path:
    """Returns the environment's folder of programs."""
    subprocess.run([asked.python, "-m", "venv", folder / "env"], check=True)
    pip = [str(folder / "env" / "bin" / "python"), "-m", "pip", "--quiet"]
    source = f"git+{clone.as_uri()}"
    if asked.source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, clone], check=True)
        source = next(folder.glob("*.whl")).as_uri()
    subprocess.run([*pip, "install", source, *further_requirements(clone, asked)], check=True)
    return folder / "env" / "bin"


def check_plan(stranger: Stranger) -> None:
    (stranger.home / "peças da cozinha.csv").write_text(PARTS, "utf-8")
    command = ("sawfloor", "plan", "peças da cozinha.csv", "--stock=2750x1830", "--effort=0.2", "--json")
    together = [stranger.start(*command) for _ in range(2)]
    first, second = (json.loads(output(process))["patterns"] for process in together)
    check(first and first == second, "two processes compile at once, and agree")
    stored = {path: path.stat().st_mtime_ns for path in stranger.home.rglob("*.nbc")}
    check(stored and not list(stranger.programs.parent.rglob("*.nbc")), "the kernels are kept in the user's home")
    third = json.loads(stranger.run(*command, "--out", "plano nº 1"))["patterns"]
    again = {path: path.stat().st_mtime_ns for path in stranger.home.rglob("*.nbc")}
    check(third == first and again == stored, "the next process compiles nothing, and agrees")
    out = stranger.home / "plano nº 1"
    check("porta é" in (out / "report.html").read_text("utf-8"), "the report's template is installed")
    check(b"DejaVu" in (out / "labels.pdf").read_bytes(), "the fonts are installed")


def check_scenarios(stranger: Stranger, clone: Path) -> None:
    kpis = json.loads(stranger.run("sawfloor", "simulate", "furniture", "--json"))["kpis"]
    check(kpis["parts_shipped"] == kpis["parts_ordered"] > 0, "the main job ships every part")
    names = sorted(path.name for path in (clone / "scenarios" / "bundled").iterdir())
    script = "import sys, scenarios; print(sum(bool(scenarios.load_scenario(name).boards) for name in sys.argv[1:]))"
    check(int(stranger.run("python", "-c", script, *names)) == len(names), f"{', '.join(names)} are installed")


def answers(port: int) -> bool:
    with suppress(OSError):
        connection = HTTPConnection("127.0.0.1", port, timeout=10)
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().status == 200
    return False


def check_dashboard(stranger: Stranger) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = stranger.start("sawfloor", "dashboard", f"--port={port}", "--no-browser")
    deadline = time.monotonic() + START_SECONDS
    try:
        while server.poll() is None and time.monotonic() < deadline and not answers(port):
            time.sleep(1)
        check(server.poll() is None and answers(port), "the dashboard starts")
    finally:
        server.terminate()
        server.wait()
    stranger.run("python", "-c", FIRST_PAGE)
    print("ok: its first page shows KPIs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--source", choices=("wheel", "git"), default="wheel")
    parser.add_argument("--user", required=os.geteuid() == 0, help="such as nobody")
    parser.add_argument("--oldest", action="store_true", help="hold each dependency to its lower bound")
    parser.add_argument("--tests", nargs="+", metavar="PATH", help="then run these tests with the same libraries")
    asked = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="Marcenaria São João "))
    print(f"Working in {folder}, which is kept if a check fails", flush=True)
    clone, home = folder / "clone", folder / "área de trabalho"
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    stranger = Stranger(install(folder, clone, asked), home, asked.user)
    subprocess.run(["chmod", "-R", "a=rX", folder / "env"], check=True)
    folder.chmod(0o755)
    home.mkdir()
    if asked.user:
        shutil.chown(home, asked.user)
    check(stranger.run("sawfloor", "--version").startswith(b"sawfloor "), f"it installs from {asked.source}")
    check_plan(stranger)
    check_scenarios(stranger, clone)
    check_dashboard(stranger)
    if asked.tests:
        tests = subprocess.run([stranger.programs / "python", "-m", "pytest", *asked.tests], cwd=clone)
        check(tests.returncode == 0, "the tests pass")
    subprocess.run(["chmod", "-R", "u+w", folder / "env"], check=True)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
