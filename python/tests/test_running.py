"""Threads, Ctrl-C, progress, plugins, and the command."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import urllib.request
from pathlib import Path

import pytest

import cellwright as cw

ENDLESS = "auxin --growth 0 --time 1e6"


class Enough(Exception):
    pass


def test_other_threads_run_while_a_stage_does():
    """The run ends only once this thread has made a model meanwhile."""
    started, made, reports = threading.Event(), threading.Event(), []

    def progress(*report):
        reports.append(report)
        started.set()
        if made.is_set():
            raise Enough

    def run():
        with pytest.raises(Enough):
            cw.run(ENDLESS, progress=progress)

    thread = threading.Thread(target=run)
    thread.start()
    assert started.wait(100) and len(cw.cube().catmull_clark(levels=2).faces) == 96
    made.set()
    thread.join()
    assert all(stage == "auxin" and 0 <= fraction <= 1 for stage, fraction in reports)


def test_ctrl_c_ends_a_run_and_not_the_process():
    script = f"""
import cellwright as cw, os, time
try:
    cw.run("{ENDLESS} ! write a.obj", progress=True)
except KeyboardInterrupt:
    while len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.01)
    print(len(cw.cube().faces))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen([sys.executable, "-c", script], env=env, **pipes) as child:
        assert child.stderr.read(8) == b"\rauxin ["
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=100)[0] == b"6\n"
    assert not Path("a.obj").exists()


def test_frames_wait_for_the_loop_and_end_with_it():
    frames = cw.frames("divide --cells 30 --frames 30 ! write {frame}.csv")
    assert not list(Path().iterdir())
    assert [len(next(frames).faces) for _ in range(2)] == [1, 2]
    frames.close()
    assert len(list(Path().glob("*.csv"))) == 2


def test_a_fork_can_go_on_working(python):
    script = """
import multiprocessing, cellwright as cw
def area(scene):
    return round(scene.catmull_clark(levels=5).table(1)["measure"].sum())
own = area(cw.cube())
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(area, [cw.cube()] * 4) == [own] * 4
print(own > 0)
"""
    assert python(script).stdout == "True\n"


def test_a_strangers_plugin_appears_as_ours_do(python, library):
    script = f"""
import inspect, cellwright as cw, cellwright.stubs
cw.load_plugin({library("frozen")!r})
assert "factor" in inspect.signature(cw.Scene.stretch).parameters
assert cw.Scene.stretch.__doc__.startswith("Scales.") and "def stretch(" in cellwright.stubs.text()
print(cw.cube().stretch(factor=3).positions.max())
"""
    done = python(script)
    assert (done.stdout, done.stderr) == ("3.0\n", "note: stretch: stretched\n")


def test_installed_plugins_are_found(python, library):
    os.mkdir("plugins")
    shutil.copy(library("cellwright_moss"), "plugins")
    Path("plugins/libcellwright_junk.so").write_text("junk")
    script = "import cellwright as cw; print(len(cw.moss_apex(divisions=3).cells()) > 3)"
    done = python(script, CELLWRIGHT_PLUGIN_PATH="plugins")
    assert done.stdout == "True\n" and "skipped plugin plugins/libcellwright_junk.so" in done.stderr


def test_a_panic_is_an_exception(python, library):
    script = f"""
import cellwright as cw
for call in (lambda: cw.load_plugin("none.so"), lambda: cw.load_plugin({library("faulty")!r}),
             lambda: cw.panic(), lambda: cw.dangle()):
    try:
        call()
    except cw.Error as error:
        print(error)
"""
    done = python(script, RUST_BACKTRACE="0")
    missing, panic, dangle = done.stdout.splitlines()
    assert "none.so" in missing and "panicked" in panic and "invalid scene" in dangle
    assert not done.stderr


def test_a_name_that_two_plugins_have_is_not_guessed(python, library):
    script = f"""
import cellwright as cw
cw.load_plugin({library("faulty")!r})
print([len(cw.apply(name).positions) for name in ("mesh:cube", "faulty:cube")])
try:
    cw.cube()
except cw.UsageError as error:
    print(error.hint)
"""
    assert python(script).stdout == "[8, 1]\ngive `faulty:cube` or `mesh:cube` to `apply`\n"


def test_a_strangers_stage_gets_a_text_as_a_file(python, library):
    script = f"""
import cellwright as cw
cw.load_plugin({library("faulty")!r})
cw.peek(file={{"a": 1}}, copy="seen")
"""
    # That stage copies the file which its own file names.
    Path("a = 1\n").write_text("found")
    python(script)
    assert Path("seen").read_text() == "found"


def test_the_command_is_the_program(command, program, checkout):
    assert command("--version") == f"cellwright {cw.__version__}\n"
    assert command("list --markdown") == (checkout / "docs/stages.md").read_text()
    assert "did you mean `cube`" in command("run cub", status=2)
    assert "nowhere.obj" in command("convert nowhere.obj a.ply", status=1)
    line = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "cellwright",
        "run",
        "cube",
        "!",
        "write",
        "-",
    ]
    first = subprocess.run(line, capture_output=True, check=True)
    assert b"numpy" not in first.stderr
    info = subprocess.check_output([program, "info", "-", "--json"], input=first.stdout)
    assert json.loads(info)["cells"] == [8, 12, 6]


def test_the_live_page_runs_stages_and_imports_nothing_from_its_folder(program):
    for name in ("cellwright.py", "signal.py", "sitecustomize.py"):
        Path(name).write_text("raise SystemExit('imported')")
    with subprocess.Popen([program, "live", "--no-open"], stdout=subprocess.PIPE) as server:
        try:
            address = server.stdout.readline().decode().strip()
            order = {"document": {"stages": [{"stage": "cube", "parameters": {}}]}}
            headers = {"Origin": "/".join(address.split("/")[:3])}
            request = urllib.request.Request(address + "run", json.dumps(order).encode(), headers)
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(request, timeout=100) as answer:
                heard = b""
                while b'"done"' not in heard and b'"failed"' not in heard:
                    heard += answer.read1()
            assert b'"frame"' in heard and b'"failed"' not in heard
        finally:
            server.terminate()
