"""Runs the program, and opens what it writes in other people's."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pymeshlab
from scipy.spatial import KDTree

HERE = Path(__file__).resolve().parent
PROGRAM = Path(os.environ["CELLWRIGHT"]).resolve()


def call(words):
    """What a command printed to standard error."""
    done = subprocess.run(
        [PROGRAM, *shlex.split(words)], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


def run(pipeline):
    return call(f"run {pipeline}")


def node(script, *arguments, given=None):
    command = ["node", HERE / script, *arguments]
    done = subprocess.run(
        command, input=json.dumps(given), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def validate(*paths):
    """Fails if the Khronos validator finds an error."""
    assert node("validate.js", *paths) == {}


def play(*jobs):
    """The triangles that three.js shows, for each job of `play.js`."""
    return [np.array(corners).reshape(-1, 3, 3) for corners in node("play.js", given=jobs)]


def distance(first, second):
    """How far a corner or a centre of a triangle in one list is from any in the other."""
    assert len(first) == len(second)
    if len(first) == 0:
        return 0
    a, b = (np.concatenate([t.reshape(-1, 3), t.mean(1)]) for t in (first, second))
    return max(KDTree(a).query(b)[0].max(), KDTree(b).query(a)[0].max())


# A mesh dies with its set.
MESH_SETS = []


def meshlab(path):
    MESH_SETS.append(pymeshlab.MeshSet())
    MESH_SETS[-1].load_new_mesh(str(path))
    return MESH_SETS[-1].current_mesh()


def assimp(path):
    """The scene as assimp reads it, in triangles."""
    command = ["assimp", "export", path, "assimp.json", "-fassjson", "-tri"]
    subprocess.run(command, check=True, capture_output=True)
    return json.loads(Path("assimp.json").read_text())


def document(path):
    """The JSON of a glTF file."""
    data = Path(path).read_bytes()
    if data[:4] == b"glTF":
        data = data[20 : 20 + int.from_bytes(data[12:16], "little")]
    return json.loads(data)
