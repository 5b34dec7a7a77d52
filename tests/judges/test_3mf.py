"""3MF as its consortium's own library reads and writes it."""

from pathlib import Path

import lib3mf
import numpy as np
import pytest
import trimesh
from kit import assimp, call, distance, meshlab, run
from models import flag, poster, puppet
from pytest import approx

WRAPPER = lib3mf.get_wrapper()


def opened(path):
    """The model and its meshes, read strictly."""
    model = WRAPPER.CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(path)
    assert reader.GetWarningCount() == 0
    meshes, walk = [], model.GetMeshObjects()
    while walk.MoveNext():
        meshes.append(walk.GetCurrentMeshObject())
    return model, meshes


def corners(mesh):
    """The place, property group and entry of each corner."""
    vertices = mesh.GetVertices()
    for face, triangle in enumerate(mesh.GetTriangleIndices()):
        own = mesh.GetTriangleProperties(face)
        for vertex, entry in zip(triangle.Indices, own.PropertyIDs, strict=True):
            yield list(vertices[vertex].Coordinates), own.ResourceID, entry


def channels(color):
    return [color.Red, color.Green, color.Blue]


@pytest.mark.parametrize(
    "source", ["torus", "prism", "cube ! write m.stl ! read m.stl", "sds --time 1"]
)
def test_solids_are_manifold(source):
    run(f"{source} ! write a.3mf --unit in --surface ! write a.stl --surface")
    model, (mesh,) = opened("a.3mf")
    assert mesh.IsManifoldAndOriented() and model.GetUnit() == lib3mf.ModelUnit.Inch
    count = len(trimesh.load("a.stl").faces)
    assert mesh.GetTriangleCount() == len(assimp("a.3mf")["meshes"][0]["faces"]) == count


def test_material_colours():
    call(f"convert {flag()} a.3mf")
    model, (mesh,) = opened("a.3mf")
    for (x, _, _), group, entry in corners(mesh):
        color = model.GetBaseMaterialGroupByID(group).GetDisplayColor(entry)
        assert channels(color) == ([255, 0, 0] if x < 1.5 else [0, 0, 188])


def test_vertex_colours():
    box = trimesh.creation.box(bounds=[[0, 0, 0], [200, 100, 50]])
    box.visual.vertex_colors = box.vertices.astype("u1")
    box.export("m.ply")
    call("convert m.ply a.3mf")
    model, (mesh,) = opened("a.3mf")
    for place, group, entry in corners(mesh):
        assert channels(model.GetColorGroupByID(group).GetColor(entry)) == place


def test_a_texture():
    call(f"convert {poster()} a.3mf")
    model, (mesh,) = opened("a.3mf")
    for place, group, entry in corners(mesh):
        uv = model.GetTexture2DGroupByID(group).GetTex2Coord(entry)
        assert [uv.U, uv.V] == approx(place[:2], abs=1e-6)
    model.QueryWriter("3mf").WriteToFile("b.3mf")
    call("convert b.3mf b.ply")
    assert meshlab("b.ply").texture_number() == 1


def test_nodes_become_components():
    run(f"read {puppet()} ! write a.3mf ! write a.stl")
    assert len(opened("a.3mf")[1]) == 2
    placed = trimesh.load("a.3mf").to_mesh().triangles
    assert distance(placed, trimesh.load("a.stl").triangles) < 1e-5


def test_the_librarys_assembly_keeps_its_size_and_colours():
    model = WRAPPER.CreateModel()
    model.SetUnit(lib3mf.ModelUnit.CentiMeter)
    box, brick = trimesh.creation.box(bounds=[[0, 0, 0], [1, 2, 3]]), model.AddMeshObject()
    brick.SetName("brick <1>")
    vertices = [lib3mf.Position(tuple(place)) for place in box.vertices]
    brick.SetGeometry(vertices, [lib3mf.Triangle(tuple(face)) for face in box.faces])
    colors = model.AddColorGroup()
    teal = colors.AddColor(WRAPPER.RGBAToColor(0, 128, 128, 255))
    brick.SetObjectLevelProperty(colors.GetResourceID(), teal)
    pair = model.AddComponentsObject()
    pair.AddComponent(brick, WRAPPER.GetIdentityTransform())
    pair.AddComponent(brick, WRAPPER.GetTranslationTransform(5, 0, 0))
    model.AddBuildItem(pair, WRAPPER.GetUniformScaleTransform(2))
    model.QueryWriter("3mf").WriteToFile("m.3mf")

    run("read m.3mf ! write a.ply ! write a.3mf")
    mesh = trimesh.load("a.ply")
    assert mesh.bounds == approx(np.array([[0, 0, 0], [120, 40, 60]]))
    assert mesh.volume == approx(2 * 6 * 20**3)
    assert (mesh.visual.face_colors[:, :3] == [0, 128, 128]).all()
    again, (brick,) = opened("a.3mf")
    assert (again.GetUnit(), brick.GetName()) == (lib3mf.ModelUnit.CentiMeter, "brick <1>")
    assert trimesh.load("a.3mf").bounds == approx(mesh.bounds / 10)
    assert Path("a.3mf").stat().st_size < 1.2 * Path("m.3mf").stat().st_size
