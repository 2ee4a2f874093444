"""When `run.py` installs, and what it hands over to. Here pip is a stand-in; `.ci/run` uses the real one."""

import importlib.util
import os
import shutil
import venv
from pathlib import Path

import pytest


@pytest.fixture
def launcher(tmp_path, pytestconfig, monkeypatch):
    """A copy of the script in an empty project. It records its installs and the last command that it ran."""
    (tmp_path / "pyproject.toml").write_text("first", "utf-8")
    spec = importlib.util.spec_from_file_location("run", shutil.copy(pytestconfig.rootpath / "run.py", tmp_path))
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    script.installs, script.modules, script.interrupted = [], [], False

    def step(command, _):
        script.modules.append(command[2])
        Path(script.PYTHON).parent.mkdir(parents=True, exist_ok=True)
        if not Path(script.PYTHON).exists():
            Path(script.PYTHON).touch()
        if "pip" in command:
            if script.interrupted:
                raise KeyboardInterrupt
            script.installs.append(command[-1])

    def ran(command):
        script.command = command
        return 0

    script.step, script.hand_over, script.wait_for = step, ran, ran
    script.really_runs, script.python_runs = script.python_runs, lambda _: Path(script.PYTHON).exists()
    monkeypatch.chdir(tmp_path)
    return script


def test_it_installs_once_and_passes_arguments_on(launcher, capsys):
    launcher.main(["plan", "my parts.csv", "--json"])
    assert launcher.command[-4:] == ["sawfloor", "plan", "my parts.csv", "--json"]
    assert capsys.readouterr().out == ""
    launcher.main([])
    assert launcher.command[-2:] == ["simulate", "furniture"]
    assert "python run.py dashboard" in capsys.readouterr().out
    assert launcher.installs == ["."]


def test_the_tests_add_their_tools_once(launcher):
    for arguments in (["--help"], ["test"], ["--help"], ["test", "-k", "kerf"]):
        launcher.main(arguments)
    assert launcher.installs == [".", ".[dev]"]
    assert "pytest" in launcher.command and launcher.command[-2:] == ["-k", "kerf"]


def test_a_changed_project_or_a_lost_python_is_installed_again(launcher):
    launcher.main([])
    (launcher.ROOT / "pyproject.toml").write_text("second", "utf-8")
    launcher.main([])
    Path(launcher.PYTHON).unlink()
    launcher.main([])
    assert len(launcher.installs) == 3


def test_an_interrupted_install_spoils_the_one_before(launcher):
    launcher.main([])
    launcher.interrupted = True
    with pytest.raises(KeyboardInterrupt):
        launcher.main(["test"])
    launcher.interrupted = False
    launcher.main([])
    assert len(launcher.installs) == 2


def test_an_environment_without_its_packages_is_mended_and_not_wiped(launcher):
    """It is what uv makes, and what an upgrade of the system's Python leaves behind."""
    launcher.main([])
    Path(launcher.PYTHON).unlink()
    venv.create(launcher.VENV, symlinks=os.name != "nt")
    launcher.python_runs = launcher.really_runs
    launcher.main([])
    assert launcher.modules == ["venv", "pip", "ensurepip", "pip"]
