"""Gmsh's, Medit's and TetGen's files, and the tags that travel between them and VTK's."""

import subprocess
from collections import Counter
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from kit import call, run
from pytest import approx
from solvers import (
    gmsh_elements,
    gmsh_groups,
    gmsh_nodes,
    gmsh_part,
    gmsh_save,
    gmsh_session,
    vtk_cells,
    vtk_points,
    vtk_read,
    vtk_sizes,
)
from vtk.util.numpy_support import vtk_to_numpy

MODES = [(version, binary) for version in (2.2, 4.1) for binary in (False, True)]
FLAGS = [f"--msh-version {version} {'' if binary else '--ascii'}" for version, binary in MODES]


def part(path="a.msh", order=1, mode=(4.1, True), **options):
    with gmsh_session() as model:
        gmsh_part(model, order)
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        if "Partitions" in path:
            model.mesh.partition(3)
        gmsh_save(path, *mode)


def elements(path):
    """With the numbers of the elements, of their nodes, and of their entities."""
    with gmsh_session(path) as model:
        points = {node: tuple(point) for node, point in gmsh_nodes(model).items()}
        own = {entity: gmsh_elements(model, *entity) for entity in model.getEntities()}
        return points, {entity: listed for entity, listed in own.items() if listed}


def cell_array(grid, name):
    return vtk_to_numpy(grid.GetCellData().GetArray(name))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("order", [1, 2])
def test_msh_comes_back(mode, order):
    part(order=order, mode=mode)
    for flags in FLAGS:
        call(f"convert a.msh b.msh --strict {flags}")
        assert gmsh_groups("b.msh") == gmsh_groups("a.msh")
        assert elements("b.msh") == elements("a.msh")
        before, after = (meshio.read(name, "gmsh") for name in ["a.msh", "b.msh"])
        for kind, tags in before.cell_data_dict["gmsh:physical"].items():
            assert list(after.cell_data_dict["gmsh:physical"][kind]) == list(tags)


@pytest.mark.parametrize("options", [{"SaveAll": 1}, {"SaveAll": 1, "SaveParametric": 1}])
def test_elements_outside_all_groups_stay(options):
    part(**options)
    for flags in FLAGS:
        call(f"convert a.msh b.msh --strict {flags}")
        assert gmsh_groups("b.msh") == gmsh_groups("a.msh")
        assert elements("b.msh") == elements("a.msh")
        assert len(meshio.read("b.msh", "gmsh").points) == len(elements("a.msh")[0])


@pytest.mark.parametrize("middle", ["b.vtu", "b.vtk", "b.flip"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_groups_and_their_names_pass_through(middle, order):
    part(order=order)
    call(f"convert a.msh {middle} --strict")
    call(f"convert {middle} c.msh --strict")
    assert gmsh_groups("c.msh") == gmsh_groups("a.msh")


def test_groups_in_vtk_and_meshio():
    part()
    call("convert a.msh b.vtu --strict")
    call("convert a.msh b.vtk --strict")
    grid = vtk_read("b.vtu")
    tags, volumes, areas = cell_array(grid, "tag"), vtk_sizes(grid), vtk_sizes(grid, "Area")
    assert volumes[tags == 20].sum() == approx(1) and volumes.min() >= 0
    assert [areas[tags == tag].sum() for tag in (1, 2, 10)] == approx([1, 1, 1])
    for name in ["b.vtu", "b.vtk"]:
        assert list(np.concatenate(meshio.read(name).cell_data["tag"]).ravel()) == list(tags)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("middle", ["b.mesh", "b.node"])
def test_tags_pass_through_formats_without_names(middle, order):
    part(order=order)
    assert "names" in call(f"convert a.msh {middle}")
    call(f"convert {middle} c.msh")

    def unnamed(path):
        return {key[:2]: own for key, own in gmsh_groups(path).items() if key[0] > 0}

    assert unnamed("c.msh") == unnamed("a.msh")


def test_medit_in_gmsh_and_meshio():
    part("a.mesh", SaveElementTagType=2)
    call("convert a.mesh b.mesh --strict")
    assert elements("b.mesh") == elements("a.mesh")
    before, after = meshio.read("a.mesh"), meshio.read("b.mesh")
    for kind, tags in before.cell_data_dict["medit:ref"].items():
        assert (after.cells_dict[kind] == before.cells_dict[kind]).all()
        assert list(after.cell_data_dict["medit:ref"][kind]) == list(tags)


@pytest.mark.parametrize("mode", MODES)
def test_an_element_in_several_groups(mode):
    with gmsh_session() as model:
        gmsh_part(model)
        model.addPhysicalGroup(3, [1, 2], 30, "all")
        model.addPhysicalGroup(3, [2], 40)
        count = len(gmsh_elements(model, 3))
        gmsh_save("a.msh", *mode)
    call("convert a.msh b.vtu --strict")
    assert (vtk_sizes(vtk_read("b.vtu")) > 0).sum() == count
    for flags in FLAGS:
        call(f"convert b.vtu c.msh --strict {flags}")
        assert gmsh_groups("c.msh") == gmsh_groups("a.msh")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("ghosts", [0, 1])
def test_partitions(mode, ghosts):
    part("whole.msh")
    part("Partitions.msh", mode=mode, PartitionCreateGhostCells=ghosts)
    sums = []
    for name in ["whole", "Partitions"]:
        call(f"convert {name}.msh b.vtu")
        grid = vtk_read("b.vtu")
        tags, sizes = cell_array(grid, "tag"), [vtk_sizes(grid), vtk_sizes(grid, "Area")]
        sums.append([size[tags == tag].sum() for size in sizes for tag in (1, 2, 10, 20)])
    assert sums[1] == approx(sums[0])
    assert set(cell_array(grid, "partition")[sizes[0] > 0]) == {1, 2, 3}


def test_the_file_of_one_partition_has_no_ghosts():
    part("whole.msh")
    part("Partitions.msh", PartitionCreateGhostCells=1, PartitionSplitMeshFiles=1)
    volumes = []
    for name in ["whole", "Partitions_1", "Partitions_2", "Partitions_3"]:
        call(f"convert {name}.msh b.vtu")
        volumes.append(vtk_sizes(vtk_read("b.vtu")).sum())
    assert sum(volumes[1:]) == approx(volumes[0])


@pytest.mark.parametrize("mode", MODES)
def test_views_and_their_steps(mode):
    with gmsh_session() as model:
        gmsh_part(model)
        gmsh_save("a.msh", *mode)
    with gmsh_session("a.msh") as model:
        points, cells = gmsh_nodes(model), gmsh_elements(model, 3)
        flow, centre = gmsh.view.add("flow field"), gmsh.view.add("centre")
        centres = [np.mean([points[node] for node in nodes], 0)[:1] for _, _, nodes in cells]
        for step, time in enumerate([0.5, 2.0]):
            values = [time * point for point in points.values()]
            gmsh.view.addModelData(flow, step, "a", "NodeData", list(points), values, time)
        gmsh.view.addModelData(centre, 0, "a", "ElementData", [c[0] for c in cells], centres, 0.5)
        gmsh.option.setNumber("Mesh.MshFileVersion", mode[0])
        gmsh.option.setNumber("Mesh.Binary", mode[1])
        gmsh.view.write(flow, "views.msh")
        gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
        gmsh.view.write(centre, "views.msh", append=True)
    call("convert views.msh b.pvd")
    frames = sorted(Path().glob("**/b*.vtu"))
    for path, time in zip(frames, [0.5, 2.0], strict=True):
        grid = vtk_read(path)
        flow = vtk_to_numpy(grid.GetPointData().GetArray("flow field"))
        assert flow == approx(time * vtk_points(grid))
    grid = vtk_read(frames[0])
    for (kind, nodes), x in zip(vtk_cells(grid), cell_array(grid, "centre"), strict=True):
        assert kind != 10 or x == approx(vtk_points(grid)[nodes, 0].mean())

    for flags in FLAGS:
        call(f"convert {frames[0]} c.msh {flags}")
        with gmsh_session("c.msh") as model:
            _, nodes, values, time, _ = gmsh.view.getModelData(gmsh.view.getTags()[0], 0)
            points = gmsh_nodes(model)
            assert np.array(values) == approx(time * np.array([points[node] for node in nodes]))
    # meshio cannot read data on elements of several types in version 2.2, which came first here.
    mesh = meshio.read("c.msh", "gmsh")
    assert mesh.point_data["flow field"] == approx(0.5 * mesh.points)


def test_tags_survive_a_cut():
    part()
    run("read a.msh ! cut --normal 0,1,0 --offset 0.123 ! write b.vtu")
    grid = vtk_read("b.vtu")
    tags = cell_array(grid, "tag")
    assert vtk_sizes(grid)[tags == 20].sum() == approx(1)
    assert [vtk_sizes(grid, "Area")[tags == tag].sum() for tag in (1, 2, 10)] == approx([1, 1, 1])
    assert vtk_sizes(grid, "Length")[tags == 5].sum() == approx(4)


def tetgen(*arguments):
    subprocess.run(["tetgen", *arguments], check=True, capture_output=True)


@pytest.mark.parametrize("order", [1, 2])
def test_tetgen_both_ways(order):
    corners = [(x, y, z) for z in (0, 3) for y in (0, 2) for x in (0, 1)]
    sides = ["1 3 4 2", "5 6 8 7", "1 2 6 5", "3 7 8 4", "1 5 7 3", "2 4 8 6"]
    Path("a.smesh").write_text(
        "8 3 0 0\n"
        + "".join(f"{n} {x} {y} {z}\n" for n, (x, y, z) in enumerate(corners, 1))
        + "6 1\n"
        + "".join(f"4 {side} {marker}\n" for marker, side in enumerate(sides, 11))
        + "0\n1\n1 0.5 1 1 77 0\n"
    )
    tetgen(f"-pqAa0.1{'o2' * (order - 1)}", "a.smesh")
    call("convert a.1.node b.node --strict")
    for name in ["a.1", "b"]:
        call(f"convert {name}.node b.vtu")
        grid = vtk_read("b.vtu")
        areas, markers = vtk_sizes(grid, "Area"), cell_array(grid, "marker")
        assert [areas[markers == m].sum() for m in range(11, 17)] == approx([2, 2, 3, 3, 6, 6])
        assert vtk_sizes(grid).sum() == approx(6)
        assert vtk_sizes(grid, "Length").sum() == approx(24)
        assert (
            Counter(k for k, _ in vtk_cells(grid)).keys() == [{3, 5, 10}, {21, 22, 24}][order - 1]
        )
    if order == 1:
        tetgen("-rqa0.02", "b")
        call("convert b.1.node c.vtu")
        grid = vtk_read("c.vtu")
        areas, markers = vtk_sizes(grid, "Area"), cell_array(grid, "marker")
        assert [areas[markers == m].sum() for m in range(11, 17)] == approx([2, 2, 3, 3, 6, 6])
