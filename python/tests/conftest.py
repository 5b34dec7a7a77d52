"""The tests use the installed package, each in an empty folder. Any warning of ours is an error."""

import os
import subprocess
import sys
import sysconfig
import warnings
from pathlib import Path

import pytest

import cellwright as cw

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error", cw.CellwrightWarning)
        yield tmp_path


@pytest.fixture
def checkout():
    return CHECKOUT


@pytest.fixture
def program():
    return str(Path(sysconfig.get_path("scripts")) / "cellwright")


@pytest.fixture
def command(program):
    """Runs the wheel's command, and returns what it prints."""

    def run(line, status=0):
        done = subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture
def python():
    """Runs a script in a process of its own."""

    def run(script, **environment):
        line, env = [sys.executable, "-c", script], os.environ | environment
        done = subprocess.run(
            line, env=env, capture_output=True, text=True, check=False, timeout=200
        )
        assert done.returncode == 0, done.stderr
        return done

    return run


@pytest.fixture
def library():
    """A plugin of `tests/plugins`, as `cargo test --workspace` has built it."""
    folder = Path(os.environ.get("CELLWRIGHT_LIBRARIES", CHECKOUT / "target/debug/deps"))
    return lambda name: str(folder / f"lib{name}.so")
