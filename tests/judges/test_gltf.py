"""Our glTF in the Khronos validator, and as three.js plays it."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from kit import call, distance, document, play, run, validate
from models import puppet
from pytest import approx

MOMENTS = [
    {},
    {"animation": 0, "time": 0.4},
    {"animation": 0, "time": 1.7},
    {"animation": 1, "time": 1},
    {"scene": 0},
]


def census(path):
    file = document(path)
    channels = [[c["target"]["path"] for c in a["channels"]] for a in file["animations"]]
    instanced = [
        n["name"] for n in file["nodes"] if "EXT_mesh_gpu_instancing" in n.get("extensions", {})
    ]
    names = {kind: [entry.get("name") for entry in file[kind]] for kind in ("scenes", "animations")}
    return channels, instanced, names, file["scene"], file["cameras"], file["extensions"]


@pytest.mark.parametrize(
    "stages, flags, scale, slack",
    [
        ("", "", 1, 1e-6),
        ("! write a.flip ! read a.flip", "", 1, 1e-6),
        ("! transform --scale 3", "", 3, 1e-5),
        (
            "! transform --from-unit m --to-unit cm ! write a.flip ! read a.flip ! transform --scale 0.5",
            "",
            50,
            1e-4,
        ),
        ("", "--compress", 1, 0.01),
    ],
)
@pytest.mark.parametrize("target", ["a.glb", "a.gltf"])
def test_a_rig_plays_as_it_did(stages, flags, scale, slack, target):
    source = puppet()
    assert "warning" not in run(f"read {source} {stages} ! write {target} {flags}")
    validate(source, target)
    assert census(target) == census(source)
    shown = play(*({"path": path} | moment for moment in MOMENTS for path in (source, target)))
    for before, after in zip(shown[::2], shown[1::2], strict=True):
        assert distance(scale * before, after) < slack


@pytest.mark.parametrize(
    "name, number, time", [("bow", 0, 0.4), ("bow", 0, 1.7), ("swing", 1, 1.1)]
)
def test_a_pose_is_the_one_that_three_shows(name, number, time):
    run(f"read {puppet()} --animation {name} --time {time} ! write a.glb ! write a.stl")
    validate("a.glb")
    played, still = play(
        {"path": "puppet.gltf", "animation": number, "time": time}, {"path": "a.glb"}
    )
    assert distance(played, still) < 1e-5
    assert distance(played, trimesh.load("a.stl").triangles) < 1e-5


@pytest.mark.parametrize("stage", ["loop", "merge", "triangulate", "cut --normal 1,0,0 --offset 3"])
def test_a_stage_leaves_no_stale_rig(stage):
    complaints = run(f"read {puppet()} ! {stage} ! write a.glb ! write a.stl")
    validate("a.glb")
    assert "skins" in document("a.glb") or "glTF skins" in complaints
    assert distance(play({"path": "a.glb"})[0], trimesh.load("a.stl").triangles) < 1e-5


@pytest.mark.parametrize("flags", ["", "--compress"])
def test_frames_play_one_at_a_time(flags):
    run(
        f"polygon ! divide --cells 12 --frames 4 ! write a.glb --animate --fps 2 {flags} ! write 'f{{frame}}.stl'"
    )
    validate("a.glb")
    frames = [trimesh.load(path).triangles for path in sorted(Path().glob("f*.stl"))]
    assert len({len(frame) for frame in frames}) == len(frames) >= 4
    moments = [{"animation": 0, "time": (i + 0.5) / 2} for i in range(len(frames))]
    shown = play(*({"path": "a.glb"} | moment for moment in [*moments, {}]))
    for frame, seen in zip([*frames, frames[-1]], shown, strict=True):
        assert distance(frame, seen) < 1e-3


@pytest.mark.parametrize("bits", [8, 14, 16])
def test_compressed_positions_are_within_half_a_step(bits):
    ball = trimesh.creation.icosphere(4, radius=5).apply_translation([1e3, 0, 0])
    ball.export("ball.ply")
    call(f"convert ball.ply a.glb --compress --bits {bits}")
    validate("a.glb")
    assert distance(ball.triangles, play({"path": "a.glb"})[0]) < 0.9 * 10 / (2**bits - 2) + 1e-4


def test_a_model_without_a_material_is_matt_in_trimesh():
    run("torus ! write a.glb")
    validate("a.glb")
    (mesh,) = trimesh.load("a.glb").geometry.values()
    assert mesh.visual.material.metallicFactor == 0


def test_smoothing_groups_give_normals_in_one_primitive():
    Path("roof.obj").write_text(
        "v 0 0 0\nv 0 0 1\nv 1 1 0\nv 1 1 1\nv 2 0 0\nv 2 0 1\nv 3 1 0\nv 3 1 1\n"
        "s 1\nf 1 2 4 3\nf 3 4 6 5\ns 2\nf 5 6 8 7\n"
    )
    call("convert roof.obj a.glb")
    validate("a.glb")
    (mesh,) = trimesh.load("a.glb", process=False).geometry.values()
    assert mesh.vertex_normals[mesh.vertices[:, 0] == 1] == approx(
        np.array([[0, 1, 0]] * 2), abs=1e-6
    )
    valley = np.sort(mesh.vertex_normals[mesh.vertices[:, 0] == 2, 0])
    assert valley == approx(np.array([-1, -1, 1, 1]) / 2**0.5)
