"""What `simplify`, `smooth` and `remesh` make, as other programs measure it."""

import json
import shlex
import subprocess

import meshio
import numpy as np
import pymeshlab
import pytest
import trimesh
from kit import PROGRAM, play, run, validate
from models import puppet
from pytest import approx
from scipy.spatial import KDTree


def report(pipeline):
    command = [PROGRAM, "run", *shlex.split(pipeline), "!", "info", "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["report"]


def hausdorff(first, second):
    meshes = pymeshlab.MeshSet()
    for path in (first, second):
        meshes.load_new_mesh(path)
    options = {"sampleedge": True, "sampleface": True, "samplenum": 50000}
    return max(
        meshes.get_hausdorff_distance(sampledmesh=a, targetmesh=b, **options)["max"]
        for a, b in [(0, 1), (1, 0)]
    )


def lumpy_ball(noise=0):
    ball = trimesh.creation.icosphere(4)
    x, y, z = ball.vertices.T
    ball.vertices *= 1 + 0.15 * (np.sin(5 * x) * np.cos(4 * y + z))[:, None]
    ball.vertices += np.random.default_rng(1).normal(0, noise, ball.vertices.shape)
    ball.export("ball.ply")
    return ball


@pytest.mark.parametrize(
    "stage", ["simplify --ratio 0.1", "simplify --error 0.02", "remesh --size 0.15"]
)
def test_the_reported_error_is_meshlabs(stage):
    lumpy_ball()
    error = report(f"read ball.ply ! {stage} ! write result.ply")["error"]
    assert 0.93 * error < hausdorff("ball.ply", "result.ply") < 1.01 * error
    assert error <= 0.02 or "--error" not in stage
    assert trimesh.load("result.ply", process=False).is_volume


def test_a_simplified_rig_moves_as_before():
    run(f"read {puppet()} ! simplify --ratio 0.5 ! write small.glb")
    validate("small.glb")
    for time in (0.4, 1.5):
        jobs = [{"path": p, "animation": 0, "time": time} for p in ("puppet.gltf", "small.glb")]
        before, after = play(*jobs)
        assert len(after) == len(before) - 8
        assert KDTree(before.reshape(-1, 3)).query(after.reshape(-1, 3))[0].max() < 1e-5


def test_smoothing_keeps_the_volume():
    clean, ball = lumpy_ball(), lumpy_ball(noise=0.008)
    run("read ball.ply ! smooth --iterations 200 ! write result.ply")
    result = trimesh.load("result.ply", process=False)
    assert result.volume == approx(ball.volume, rel=1e-6)
    assert result.face_adjacency_angles.mean() < 1.1 * clean.face_adjacency_angles.mean()


def test_a_pipe_of_slivers_becomes_a_tagged_solver_mesh():
    pipe = trimesh.creation.annulus(0.6, 1, 6, sections=200)
    pipe.export("pipe.stl")
    tags = "set 'tag = if(z > 2.999, 1, if(z < -2.999, 2, 3))' --dim 2"
    run(
        f"read pipe.stl ! {tags} ! remesh --size 0.2 ! write even.ply ! tetrahedralize ! write a.msh"
    )
    even = trimesh.load("even.ply", process=False)
    assert even.is_volume and even.euler_number == 0
    assert np.degrees(even.face_angles.min()) > 25
    assert even.edges_unique_length.mean() == approx(0.2, rel=0.1)
    solid = meshio.read("a.msh")
    corners = solid.points[solid.cells_dict["triangle"]]
    inlet = solid.cell_data_dict["gmsh:physical"]["triangle"] == 1
    assert np.array_equal(inlet, (corners[:, :, 2] == 3).all(1))
    assert trimesh.triangles.area(corners[inlet]).sum() == approx(np.pi * 0.64, rel=0.01)
