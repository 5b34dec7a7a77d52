"""What is meant for a printer is a solid to MeshLab, trimesh and manifold3d."""

import lib3mf
import manifold3d
import numpy as np
import pymeshlab
import pytest
import trimesh
from kit import HERE, run
from pytest import approx

ORGANISMS = ["limb", "six-limbs", "rock", "attractor", "buds", "turing"]
PRESETS = [
    *(f"gml --preset {name}" for name in ["gothic-window", "arcade", "extrusions"]),
    *(f"bcifs --preset {name}" for name in ["menger", "volume", "tree"]),
    *(f"shrink-wrap --preset {name}" for name in ["two-balls", "molecule", "pebble"]),
    *(f"sds --preset {name}" for name in [*ORGANISMS, "morphogen-limb", "morphogen-six-limbs"]),
    "cube ! bcifs --preset doo-sabin",
    "moss-apex --leaves",
    "inflate",
]


def edges_through_faces(triangles):
    """How many edges pass well through a triangle. MeshLab also suspects faces in one plane."""
    starts, ends = triangles.reshape(-1, 3), np.roll(triangles, 1, 1).reshape(-1, 3)
    count = 0
    for origin, *others in triangles:
        axes = np.array(others) - origin
        normal = np.cross(*axes)
        frame = np.vstack([axes, normal / np.sqrt(np.linalg.norm(normal))])
        a, b = (np.linalg.solve(frame.T, (points - origin).T) for points in (starts, ends))
        through = (a[2] > 1e-6) & (b[2] < -1e-6)
        a, b = a[:, through], b[:, through]
        u, v, _ = a + (b - a) * a[2] / (a[2] - b[2])
        count += (np.minimum(np.minimum(u, v), 1 - u - v) > 1e-6).sum()
    return count


def solid(path):
    """A file as a slicer takes it, with the vertices at one place joined. It must be a solid."""
    soup = trimesh.load(path, process=False, force="mesh")
    vertices, numbers = np.unique(soup.vertices + 0.0, axis=0, return_inverse=True)
    mesh = trimesh.Trimesh(vertices, numbers.reshape(-1)[soup.faces], process=False)
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(mesh.vertices, mesh.faces))
    assert mesh.is_volume and meshes.get_topological_measures()["is_mesh_two_manifold"]
    meshes.compute_selection_by_self_intersections_per_face()
    assert edges_through_faces(mesh.triangles[meshes.current_mesh().face_selection_array()]) == 0
    return manifold(mesh)


def manifold(mesh):
    made = manifold3d.Manifold(manifold3d.Mesh64(np.array(mesh.vertices), mesh.faces.astype("u8")))
    assert made.status() == manifold3d.Error.NoError
    return made


def printed(pipeline):
    run(f"{pipeline} ! check --require printable ! write print.stl")
    return solid("print.stl")


@pytest.mark.parametrize("preset", PRESETS)
def test_every_solid_preset_prints(preset):
    assert printed(f"{preset} ! repair").volume() > 0


def test_repair_unites_as_manifold3d_does():
    random = np.random.default_rng(4)
    balls = [trimesh.creation.icosphere(2).apply_translation(p) for p in random.normal(size=(9, 3))]
    union = manifold3d.Manifold.batch_boolean(list(map(manifold, balls)), manifold3d.OpType.Add)
    soup = trimesh.util.concatenate(balls)
    turned = random.random((len(soup.faces), 1)) < 0.3
    soup.faces = np.where(turned, soup.faces[:, ::-1], soup.faces)[
        random.random(len(turned)) > 0.01
    ]
    soup.export("balls.stl")
    ours = printed("read balls.stl ! repair")
    assert (ours.volume(), ours.genus()) == (approx(union.volume(), rel=1e-3), union.genus())


@pytest.mark.parametrize(
    "operation, theirs",
    [("union", "Add"), ("difference", "Subtract"), ("intersection", "Intersect")],
)
def test_booleans_are_those_of_manifold3d(operation, theirs):
    trimesh.creation.torus(1, 0.4).export("a.stl")
    trimesh.creation.annulus(0.5, 1.1, 0.8).apply_translation([0.3, 0, 0]).export("b.stl")
    expected = manifold3d.Manifold.batch_boolean(
        [solid("a.stl"), solid("b.stl")], getattr(manifold3d.OpType, theirs)
    )
    ours = printed(f"read a.stl ! boolean b.stl --op {operation}")
    assert ours.volume() == approx(expected.volume(), rel=1e-5)


def test_the_halves_of_a_hollow_model_are_those_of_manifold3d():
    whole = printed("torus ! extrude --distance -0.1 ! boundary ! repair ! write hollow.flip")
    for side, expected in zip(
        ["above", "below"], whole.split_by_plane([1, 2, 2], 0.1), strict=True
    ):
        half = printed(f"read hollow.flip ! cut --normal 1,2,2 --offset 0.1 --keep {side} --cap")
        assert (half.volume(), half.genus()) == (approx(expected.volume(), 1e-5), expected.genus())


def test_a_wireframe_has_the_genus_of_its_graph():
    assert printed("icosphere --levels 0 ! tube --radius 0.05").genus() == 30 - 12 + 1


def test_a_gyroid_fills_half_its_box():
    field = "sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x)"
    gyroid = printed(f"isosurface --field '{field}' --min -4,-4,-4 --max 4,4,4 --step 0.25")
    assert gyroid.volume() == approx(256, rel=2e-3)


def test_a_form_on_a_plinth_is_manifold_to_lib3mf():
    plinth = HERE.parents[1] / "examples/plinth.obj"
    run(f"torus ! transform --fit 40 ! boolean {plinth} ! write form.3mf")
    model = lib3mf.get_wrapper().CreateModel()
    model.QueryReader("3mf").ReadFromFile("form.3mf")
    meshes = model.GetMeshObjects()
    assert meshes.Count() == 1 and meshes.MoveNext()
    assert meshes.GetCurrentMeshObject().IsManifoldAndOriented()
