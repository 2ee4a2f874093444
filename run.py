"""Set Sawfloor up in `.venv`, if that is still to do, and run it. It needs only Python.

python run.py              simulate the bundled furniture factory
python run.py ARGS...      the same as `sawfloor ARGS...`, as in: python run.py dashboard
python run.py test [ARGS]  run the tests; ARGS go to pytest, and --quick runs a sample of them
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

# An older Python must get this far, so the file uses no syntax newer than 3.6.
OLDEST = (3, 11)
if sys.version_info < OLDEST:
    sys.exit(f"Sawfloor needs Python {OLDEST[0]}.{OLDEST[1]} or later, and this is {sys.version.split()[0]}.")

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
RECEIPT = VENV / "sawfloor-installed.txt"
SAWFLOOR = [PYTHON, "-P", "-m", "sawfloor"]
# Each worker starts on its own half of the tests, so the two compile different kernels and share them on disk.
PYTEST = [PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=worksteal"]


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install("[dev]")
        os.chdir(ROOT)
        return hand_over([*PYTEST, *arguments[1:]])
    install("")
    if arguments:
        return hand_over([*SAWFLOOR, *arguments])
    status = wait_for([*SAWFLOOR, "simulate", "furniture"])
    if status == 0:
        print("\nTo see this run and its patterns in your browser: python run.py dashboard")
    return status


def install(extra: str) -> None:
    """The receipt is written last, so an install that was interrupted is made again."""
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    receipt = RECEIPT.read_text("utf-8") if RECEIPT.exists() else ""
    if receipt in (project + extra, project + "[dev]") and python_runs("import sawfloor"):
        return
    print(f"Installing Sawfloor in {VENV}. This takes a few minutes, once.", file=sys.stderr, flush=True)
    RECEIPT.unlink(missing_ok=True)
    make_environment()
    step(
        [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extra}"],
        "The install failed, for the reason above. Run this command again to retry.\n"
        f"If Numba or OR-Tools has no release for this Python yet, delete {VENV} and use an older Python.",
    )
    point_at_source()
    RECEIPT.write_text(project + extra, "utf-8")


def make_environment() -> None:
    """One that works is kept, since it may be the user's own. Those that uv makes have no pip."""
    failure = f"{VENV} could not be made. On Debian and Ubuntu, install the package python3-venv."
    if not python_runs(f"import sys; sys.exit(sys.version_info < {OLDEST})"):
        step([sys.executable, "-m", "venv", "--clear", str(VENV)], failure)
    elif not python_runs("import pip"):
        step([PYTHON, "-m", "ensurepip"], failure)


def python_runs(code: str) -> bool:
    """The file's being there is not enough: an upgrade of the system's Python leaves it, without its packages."""
    try:
        return subprocess.run([PYTHON, "-P", "-c", code], capture_output=True).returncode == 0
    except OSError:
        return False


def point_at_source() -> None:
    """By a relative path: Python 3.11 reads a `.pth` file in the local code page, which garbles accents on Windows."""
    for pattern in ("Lib/site-packages", "lib/*/site-packages"):
        for link in VENV.glob(f"{pattern}/*sawfloor.pth"):
            link.write_text(os.path.relpath(ROOT, link.parent.resolve()) + "\n", "utf-8")


def step(command: list[str], failure: str) -> None:
    """Its output goes to standard error, which leaves standard output to `--json`."""
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(failure)


def hand_over(command: list[str]) -> int:
    """Become the command, so that every signal reaches it. Windows cannot do that."""
    if os.name != "nt":
        os.execv(command[0], command)
    return wait_for(command)


def wait_for(command: list[str]) -> int:
    """Ctrl-C reaches the command too, and it must be left to finish with its best answer."""
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this command again to finish the install.")
    except OSError as error:
        sys.exit(f"Sawfloor could not be set up in {VENV}: {error}")
