"""VTK's formats, in files that VTK wrote, and in VTK and meshio."""

from pathlib import Path

import meshio
import numpy as np
import pytest
import vtk
from kit import call, run
from pytest import approx
from solvers import (
    vtk_arrays,
    vtk_cells,
    vtk_grid,
    vtk_places,
    vtk_points,
    vtk_read,
    vtk_sizes,
    vtk_write,
)
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

TYPES = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"]
XML_MODES = [
    {"DataMode": 0},
    {"DataMode": 1, "CompressorType": 0},
    {"DataMode": 1, "CompressorType": 1, "HeaderType": 64, "BlockSize": 64},
    {"DataMode": 2, "CompressorType": 2, "IdType": 32},
    {"DataMode": 2, "CompressorType": 3, "EncodeAppendedData": 0},
    {"DataMode": 2, "CompressorType": 0, "EncodeAppendedData": 0, "ByteOrder": 0},
]
LEGACY_MODES = [{"FileType": kind, "FileVersion": v} for kind in (1, 2) for v in (42, 51)]
LEGACY_FLAGS = ["", "--ascii", "--vtk-version 5.1", "--vtk-version 5.1 --ascii"]


def add(data, name, values):
    array = numpy_to_vtk(values, deep=True)
    array.SetName(name)
    data.AddArray(array)
    return array


def add_arrays(data, rows):
    """One of every type and role. Text holds the floats exactly."""
    numbers = np.arange(rows)
    for name in TYPES:
        add(data, name, np.iinfo(name).max - numbers.astype(name))
    for name, width in [("p [Pa]", 1), ("U", 3), ("σ (xx), 'all'", 9), ("wide", 5), ("hyper", 1)]:
        add(data, name, np.arange(rows * width).reshape(rows, width) / 8 - 2)
    add(data, "single", numbers.astype("float32") / 4)
    for number, name in enumerate(["along", "across it", "up"]):
        data.GetArray("U").SetComponentName(number, name)
    texts = [["", "two words", "Ünï %41", "x" * 70][row % 4] for row in numbers]
    for array, name, values in [
        (vtk.vtkBitArray(), "flags", numbers % 3 == 0),
        (vtk.vtkIdTypeArray(), "ids", 1000 - numbers),
        (vtk.vtkStringArray(), "names", texts),
    ]:
        array.SetName(name)
        for value in values:
            array.InsertNextValue(value if name == "names" else int(value))
        data.AddArray(array)
    if hasattr(data, "SetActiveScalars"):
        data.SetActiveScalars("p [Pa]")
        data.SetActiveVectors("U")
        data.SetActiveTensors("σ (xx), 'all'")
        data.SetActiveGlobalIds("ids")


def with_arrays(data):
    add_arrays(data.GetPointData(), data.GetNumberOfPoints())
    add_arrays(data.GetCellData(), data.GetNumberOfCells())
    add_arrays(data.GetFieldData(), 2)
    return data


def mixed():
    """Cells of all dimensions in no order, with a point that none of them uses."""
    points = [*vtk_places(12, 8), (0.5, 0.5, 2), (2, 0.5, 0), (2, 0.5, 1), (9, 9, 9), (-1, 0.5, 1)]
    cells = [
        (9, [0, 3, 2, 1]),
        (14, [4, 5, 6, 7, 8]),
        (3, [8, 12]),
        (12, range(8)),
        (1, [8]),
        (13, [1, 9, 2, 5, 10, 6]),
        (5, [5, 4, 8]),
        (4, [0, 1, 9, 10]),
        (10, [4, 8, 7, 12]),
        (7, [0, 4, 12, 7, 3]),
        (6, [5, 10, 8, 6]),
        (2, [0, 3]),
    ]
    return vtk_grid(points, cells)


def surface():
    source = vtk.vtkSphereSource()
    source.SetGenerateNormals(False)
    source.Update()
    data = vtk.vtkPolyData()
    data.SetPoints(source.GetOutput().GetPoints())
    data.GetPoints().GetData().DeepCopy(numpy_to_vtk((vtk_points(data) * 64).round(), deep=True))
    data.AllocateEstimate(20, 4)
    lists = [(1, [0]), (2, [3, 4]), (3, [0, 1]), (4, [2, 3, 4]), (5, [2, 8, 0]), (9, [2, 3, 9, 8])]
    for kind, nodes in [*lists, (7, [14, 15, 16, 22, 21]), (6, [3, 4, 9, 10, 15])]:
        data.InsertNextCell(kind, len(nodes), nodes)
    return data


def assert_same(before, after):
    before, after = vtk_read(before), vtk_read(after)
    assert vtk_cells(after) == vtk_cells(before)
    assert vtk_points(after).dtype == vtk_points(before).dtype
    assert (vtk_points(after) == vtk_points(before)).all()
    for side in ["GetPointData", "GetCellData", "GetFieldData"]:
        arrays = vtk_arrays(getattr(after, side)())
        arrays.pop("Cellwright", None)
        assert arrays == vtk_arrays(getattr(before, side)())


@pytest.mark.parametrize(("make", "extension"), [(mixed, "vtu"), (surface, "vtp")])
@pytest.mark.parametrize("mode", XML_MODES)
def test_xml_comes_back(make, extension, mode):
    vtk_write(with_arrays(make()), f"a.{extension}", **mode)
    for flags in ["", "--ascii"]:
        call(f"convert a.{extension} b.{extension} --strict {flags}")
        assert_same(f"a.{extension}", f"b.{extension}")
    call(f"convert a.{extension} a.flip --strict")
    call(f"convert a.flip c.{extension} --strict")
    assert_same(f"a.{extension}", f"c.{extension}")


@pytest.mark.parametrize(("make", "extension"), [(mixed, "vtu"), (surface, "vtp")])
@pytest.mark.parametrize("mode", LEGACY_MODES)
def test_legacy_comes_back(make, extension, mode):
    vtk_write(with_arrays(make()), "a.vtk", **mode)
    for flags in LEGACY_FLAGS:
        call(f"convert a.vtk b.vtk --strict {flags}")
        assert_same("a.vtk", "b.vtk")
    call(f"convert a.vtk b.{extension} --strict")
    assert_same("a.vtk", f"b.{extension}")


@pytest.mark.parametrize("target", ["b.vtu", "b.vtu --ascii", "b.vtk", "b.vtk --ascii"])
@pytest.mark.parametrize("source", ["grid --cells 2,3,1", "cube", "polygon --sides 3 ! extrude"])
def test_meshio_opens_our_cells(source, target):
    run(f"{source} ! write {target}")
    ours = vtk_read(target.split()[0])
    theirs = meshio.read(target.split()[0])
    assert len(theirs.cells) == 1 and len(theirs.cells[0]) == ours.GetNumberOfCells()
    assert (theirs.points == vtk_points(ours)).all()


@pytest.mark.parametrize(
    "target", ["b.vtu", "b.vtu --polyhedra", *(f"b.vtk {f}" for f in LEGACY_FLAGS)]
)
def test_polyhedra_beside_standard_cells(target):
    run(f"grid --cells 3,3,3 ! cut --normal 1,2,3 --offset 2.1 ! write {target}")
    name = target.split()[0]
    assert vtk_sizes(vtk_read(name)).sum() == approx(27) and vtk_sizes(vtk_read(name)).min() > 0
    kinds = {kind for kind, _ in vtk_cells(vtk_read(name))}
    assert kinds == {42} if "--polyhedra" in target else kinds >= {12, 42}
    for mode in LEGACY_MODES:
        vtk_write(vtk_read(name), "c.vtk", **mode)
        call("convert c.vtk d.vtu --strict")
        assert vtk_sizes(vtk_read("d.vtu")) == approx(vtk_sizes(vtk_read("c.vtk")))


def test_meshio_gives_each_polyhedron_its_own_data():
    run("grid --cells 2,2,2 ! cut --normal 1,1,1 --offset 1.4 ! write a.vtu")
    grid = vtk_read("a.vtu")
    add(grid.GetCellData(), "nodes", np.array([len(nodes) for _, nodes in vtk_cells(grid)]))
    vtk_write(grid, "a.vtu")
    call("convert a.vtu b.vtu --polyhedra")
    mesh = meshio.read("b.vtu")
    assert len(mesh.cells) > 1
    for block, nodes in zip(mesh.cells, mesh.cell_data["nodes"], strict=True):
        assert [len(set(np.concatenate(cell))) for cell in block.data] == list(nodes)


@pytest.mark.parametrize("ghosts", [0, 1])
def test_pieces_in_a_series(ghosts):
    source = vtk.vtkRTAnalyticSource()
    source.SetWholeExtent(0, 4, 0, 3, 0, 2)
    cells = vtk.vtkAppendFilter()
    cells.SetInputConnection(source.GetOutputPort())
    writer = vtk.vtkXMLPUnstructuredGridWriter()
    writer.SetInputConnection(cells.GetOutputPort())
    writer.SetFileName("a.pvtu")
    writer.SetNumberOfPieces(3)
    writer.SetEndPiece(2)
    writer.SetGhostLevel(ghosts)
    writer.Write()
    Path("a.pvd").write_text(
        '<VTKFile type="Collection"><Collection>'
        '<DataSet timestep="2.5" file="a.pvtu"/></Collection></VTKFile>'
    )
    for name in ["a.pvtu", "a.pvd"]:
        call(f"convert {name} b.vtu")
        grid = vtk_read("b.vtu")
        assert vtk_sizes(grid) == approx(np.ones(24))
        assert grid.GetPointData().GetScalars().GetName() == "RTData"


@pytest.mark.parametrize("kind", ["vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid"])
@pytest.mark.parametrize("binary", [False, True])
def test_structured_legacy_files(kind, binary):
    data = getattr(vtk, kind)()
    data.SetDimensions(4, 3, 2)
    axes = [np.arange(count) * step for count, step in [(4, 0.5), (3, 2.0), (2, 3.0)]]
    points = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], -1).reshape(-1, 3)
    if kind == "vtkImageData":
        data.SetSpacing(0.5, 2, 3)
    elif kind == "vtkRectilinearGrid":
        for name, axis in zip("XYZ", axes, strict=True):
            getattr(data, f"Set{name}Coordinates")(numpy_to_vtk(axis, deep=True))
    else:
        data.SetPoints(vtk_grid(points, []).GetPoints())
    add(data.GetCellData(), "number", np.arange(6))
    writer = vtk.vtkDataSetWriter()
    writer.SetInputData(data)
    writer.SetFileName("a.vtk")
    writer.SetFileType(1 + binary)
    writer.Write()
    call("convert a.vtk b.vtu --strict")
    grid = vtk_read("b.vtu")
    assert (vtk_points(grid) == points).all() and vtk_sizes(grid) == approx([3] * 6)
    assert [grid.GetCell(i).GetBounds() for i in range(6)] == [
        data.GetCell(i).GetBounds() for i in range(6)
    ]
    assert list(vtk_to_numpy(grid.GetCellData().GetArray("number"))) == list(range(6))


def test_fields_turn_as_in_vtk():
    grid = mixed()
    random = np.random.default_rng(1).random
    for data, rows in [(grid.GetPointData(), 13), (grid.GetCellData(), 12)]:
        add(data, "U", random((rows, 3)))
        add(data, "E", random((rows, 3)))
        add(data, "rgb colour", random((rows, 3)))
        add(data, "stress", random((rows, 9)))
        data.SetActiveVectors("U")
        data.SetActiveTensors("stress")
    vtk_write(grid, "a.vtu")
    run("--strict read a.vtu ! transform --rotate 0,30,0 --translate 1,2,3 ! write b.vtu")
    turn = vtk.vtkTransform()
    turn.RotateY(30)
    turn = np.array([[turn.GetMatrix().GetElement(i, j) for j in range(3)] for i in range(3)])
    after = vtk_read("b.vtu")
    assert vtk_cells(after) == vtk_cells(grid)
    for side in ["GetPointData", "GetCellData"]:
        old, new = (getattr(data, side)() for data in (grid, after))
        pairs = {
            name: [vtk_to_numpy(data.GetArray(name)) for data in (old, new)]
            for name in ["U", "E", "rgb colour", "stress"]
        }
        for name in ["U", "E"]:
            assert pairs[name][1] == approx(pairs[name][0] @ turn.T)
        assert pairs["rgb colour"][1] == approx(pairs["rgb colour"][0])
        stress = turn @ pairs["stress"][0].reshape(-1, 3, 3) @ turn.T
        assert pairs["stress"][1] == approx(stress.reshape(-1, 9))


def test_a_stage_that_drops_extra_nodes_says_so():
    vtk_write(vtk_grid(vtk_places(24, 10), [(24, range(10))]), "a.vtu")
    assert "extra nodes" in run("read a.vtu ! cut --normal 1,0,0 --offset 0.5 ! write b.vtu")
    grid = vtk_read("b.vtu")
    assert sorted(kind for kind, _ in vtk_cells(grid)) == [10, 13]
    assert grid.GetNumberOfPoints() == 7 and vtk_sizes(grid).sum() == approx(1 / 6)


def test_a_point_cloud():
    Path("a.obj").write_text("v 0 0 0\nv 1 2 3\n")
    for name in ["b.vtu", "b.vtk", "b.vtp"]:
        call(f"convert a.obj {name} --strict")
        assert vtk_cells(vtk_read(name)) == [(1, [0]), (1, [1])]
    assert meshio.read("b.vtu").points.tolist() == [[0, 0, 0], [1, 2, 3]]
