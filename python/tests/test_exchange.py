"""To and from PyVista, meshio and trimesh, which are the judges."""

import meshio
import numpy as np
import pytest
import pyvista as pv
import trimesh
from pyvista.examples import cells as vtk_cells

import cellwright as cw

TYPES = (
    *("Vertex", "Line", "PolyLine", "Triangle", "TriangleStrip", "Polygon", "Quadrilateral"),
    *("Tetrahedron", "Hexahedron", "Wedge", "Pyramid", "PentagonalPrism", "Polyhedron"),
    *("QuadraticTriangle", "QuadraticTetrahedron", "QuadraticHexahedron", "QuadraticWedge"),
)


def polygons():
    """Of three to five sides, and convex, as VTK measures only those rightly."""
    return cw.grid(cells=(3, 3)).cut(normal=(1, 1, 0), offset=1.7).transform(center=True)


def sizes(mesh):
    data = mesh.compute_cell_sizes().cell_data
    return data["Length"] + data["Area"] + data["Volume"]


@pytest.mark.parametrize("name", TYPES)
def test_each_of_vtks_cells_comes_back_as_it_was(name):
    mesh = getattr(vtk_cells, name)()
    mesh.point_data["p"], mesh.cell_data["c"] = np.arange(mesh.n_points) / 3, np.array([7], "i2")
    scene = cw.Scene.from_pyvista(mesh)
    if name != "Vertex":
        assert scene.table()["measure"].sum() == pytest.approx(abs(sizes(mesh).sum()), rel=1e-5)
    back = scene.to_pyvista().cast_to_unstructured_grid()
    assert back.celltypes.tolist() == mesh.celltypes.tolist()
    assert sorted(back.cell_connectivity) == sorted(mesh.cell_connectivity)
    assert sizes(back) == pytest.approx(sizes(mesh))
    assert np.array_equal(back["p"], mesh["p"]) and back["c"].dtype == "i2"


def test_pyvista_measures_our_cells_as_we_do():
    flat = polygons().set("kind = if(x > 0, 'öst', 'west')", dim=2)
    for scene, kind in ((flat, pv.PolyData), (flat.extrude(distance=2), pv.UnstructuredGrid)):
        mesh, table = scene.to_pyvista(), scene.table()
        assert type(mesh) is kind and sizes(mesh) == pytest.approx(table["measure"])
        texts = mesh.GetCellData().GetAbstractArray("kind")
        assert [texts.GetValue(cell) for cell in range(mesh.n_cells)] == table["kind"].tolist()
        assert cw.Scene.from_pyvista(mesh).attribute("kind").tolist() == table["kind"].tolist()
        mesh.points[:] = 0
        assert scene.positions.any()


def test_pyvistas_images_blocks_and_normals():
    image = pv.ImageData(dimensions=(3, 4, 2), spacing=(1, 2, 3))
    image.cell_data["gap"], image.field_data["note"] = np.r_[np.nan, 1:6], ["a text"]
    scene = cw.Scene.from_pyvista(image)
    assert scene.table()["measure"] == pytest.approx(6) and np.isnan(scene.attribute("gap")[0])
    assert scene.to_pyvista().field_data["note"].tolist() == ["a text"]

    ball = cw.Scene.from_pyvista(pv.Sphere(radius=1)).transform(rotate=(30, 0, 0))
    assert ball.attribute("normal") == pytest.approx(ball.positions, abs=1e-6)
    assert ball.to_pyvista().active_normals is not None
    both = cw.Scene.from_pyvista(pv.MultiBlock({"ball": pv.Sphere(), "box": pv.Box()}))
    assert [part.name for part in both.objects] == ["ball", "box"]
    assert cw.Scene.from_pyvista(pv.PolyData()).to_pyvista().n_points == 0


def test_meshios_blocks_data_and_sets():
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1], [0, 0, 2.0]]
    blocks = [("wedge", [range(6)]), ("tetra", [[3, 4, 5, 6]]), ("triangle", [[0, 2, 1]])]
    mesh = meshio.Mesh(points, blocks, {"t": np.arange(7.0)}, {"k": [[1], [2], [3]]})
    mesh.cell_sets, mesh.point_sets = {"roof": [[], [0], None]}, {"tip": [6]}
    scene = cw.Scene.from_meshio(mesh)
    assert scene.table()["measure"] == pytest.approx([1 / 2, 1 / 6])
    assert scene.attribute("roof", 3).tolist() == [0, 1] and scene.attribute("tip").argmax() == 6
    back = scene.to_meshio()
    assert [(b.type, b.data.tolist()) for b in back.cells] == [
        (b.type, b.data.tolist()) for b in mesh.cells
    ]
    assert [part.tolist() for part in back.cell_data["k"]] == [[1], [2], [3]]
    assert np.array_equal(back.point_data["t"], np.arange(7))


def test_our_wedges_are_the_right_way_out_for_meshio():
    mesh = cw.prism(sides=3, solid=True).to_meshio()
    a, b, c, d = mesh.points[mesh.cells_dict["wedge"][0, :4]]
    assert np.linalg.det([b - a, c - a, d - a]) > 0


@pytest.mark.parametrize("is_solid", [False, True])
def test_meshio_can_write_a_tissue(is_solid):
    scene = polygons().set("kind = if(x > 0, 'east', 'west'); size = measure", dim=2)
    scene = (scene.extrude(distance=1) if is_solid else scene).set("size = measure")
    mesh = scene.to_meshio()
    mesh.write("tissue.vtu")
    judged = pv.read("tissue.vtu")
    assert sizes(judged) == pytest.approx(judged["size"]) and judged.n_cells == len(scene.cells())
    table = cw.Scene.from_meshio(mesh).table()
    assert table["measure"] == pytest.approx(table["size"])
    assert np.array_equal(table["kind"] == "east", table["x"] > 0)


def test_trimesh_gets_triangles_colours_and_attributes():
    scene = cw.cube().set("color = (x + 1) / 2, 0, 1; height = y", dim=0).set("side = x", dim=2)
    mesh = scene.to_trimesh()
    assert mesh.is_watertight and mesh.volume == pytest.approx(8)
    assert np.array_equal(mesh.visual.vertex_colors[:, 0] == 255, mesh.vertices[:, 0] > 0)
    assert mesh.face_attributes["side"] == pytest.approx(mesh.face_normals[:, 0])
    back = cw.Scene.from_trimesh(mesh)
    assert np.array_equal(back.attribute("height"), back.positions[:, 1])
    assert np.array_equal(back.attribute("color"), mesh.visual.vertex_colors)
    with pytest.warns(cw.CellwrightWarning, match="inside of the volumes"):
        assert cw.grid(cells=(2, 2, 2)).to_trimesh().area == pytest.approx(24)
    with pytest.warns(cw.CellwrightWarning, match="lines"):
        cw.ifs(preset="koch", depth=1).to_trimesh()


def test_trimeshs_scenes_clouds_and_textures():
    box, world = trimesh.creation.box(), trimesh.Scene()
    world.add_geometry(box, "near")
    world.add_geometry(box, "far", transform=trimesh.transformations.translation_matrix([9, 0, 0]))
    assert np.array_equal(cw.Scene.from_trimesh(world).info()["bounds"], world.bounds)
    cloud = trimesh.PointCloud(box.vertices, colors=np.full((8, 4), 9, np.uint8))
    assert np.array_equal(cw.Scene.from_trimesh(cloud).to_trimesh().colors, cloud.colors)
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertices[:, :2])
    with pytest.warns(cw.CellwrightWarning, match="material"):
        assert np.array_equal(cw.Scene.from_trimesh(box).to_trimesh().visual.uv, box.visual.uv)


@pytest.mark.parametrize("name", ["pyvista", "meshio", "trimesh"])
def test_the_packages_are_optional(name, python):
    with pytest.raises(cw.UsageError, match="type `list`"):
        getattr(cw.Scene, f"from_{name}")([])
    script = f"""
import sys
sys.modules.update(pyvista=None, meshio=None, trimesh=None, pandas=None)
import cellwright as cw
cw.cube().table()
try:
    cw.cube().to_{name}()
except ImportError as error:
    print(error.__notes__)
"""
    assert f"pip install {name}" in python(script).stdout


def test_strips_and_curved_faces_reach_those_that_lack_them_as_triangles():
    tube = pv.Tube()
    scene = cw.Scene.from_pyvista(tube)
    assert scene.to_trimesh().area == pytest.approx(tube.area)
    assert len(scene.to_meshio().cells_dict["triangle"]) == len(scene.faces)
    with pytest.warns(cw.CellwrightWarning, match="extra nodes"):
        assert len(cw.Scene.from_pyvista(vtk_cells.QuadraticTriangle()).to_trimesh().faces) == 1


def test_hidden_cells_are_left_out():
    grid = pv.ImageData(dimensions=(3, 3, 2)).cast_to_structured_grid().hide_cells([1])
    assert cw.Scene.from_pyvista(grid).info()["measure"] == pytest.approx(3)
    parts = pv.PartitionedDataSet([pv.Box(), pv.Cone()])
    assert len(cw.Scene.from_pyvista(parts).objects) == 2


def test_a_set_is_checked_and_trimeshs_units_are_kept():
    mesh = cw.cube().to_meshio()
    mesh.point_sets = {"top": mesh.points[:, 2] > 0}
    assert np.array_equal(cw.Scene.from_meshio(mesh).attribute("top"), mesh.points[:, 2] > 0)
    mesh.point_sets = {"far": [99]}
    with pytest.raises(cw.UsageError, match="`far`"):
        cw.Scene.from_meshio(mesh)
    box = cw.divide(cells=3).to_trimesh()
    box.units = "mm"
    scene = cw.Scene.from_trimesh(box)
    assert (scene.time, scene.to_trimesh().units) == (3, "mm")
