"""Every cell type and its order of nodes, as VTK and Gmsh themselves define them."""

import gmsh
import meshio
import numpy as np
import pytest
import vtk
from kit import call, run
from pytest import approx
from solvers import (
    gmsh_elements,
    gmsh_nodes,
    gmsh_save,
    gmsh_session,
    vtk_cells,
    vtk_grid,
    vtk_places,
    vtk_points,
    vtk_read,
    vtk_sizes,
    vtk_write,
)

# It keeps the sign of a volume, and no symmetry of a cell.
SKEW = np.array([[2, 0.25, 0.5], [-0.5, 3, 0.125], [0.25, 0.5, 5]])

FIXED = {1: 1, 3: 2, 5: 3, 9: 4, 10: 4, 12: 8, 13: 6, 14: 5, 15: 10, 16: 12, 21: 3, 22: 6, 23: 8}
FIXED |= {24: 10, 25: 20, 26: 15, 27: 13, 28: 9, 29: 27, 30: 6, 31: 12, 32: 18, 33: 24, 34: 7}
FIXED |= {35: 4, 37: 19}
COUNTS = [
    lambda n: n,
    lambda n: n * (n + 1) // 2,
    lambda n: n**2,
    lambda n: n * (n + 1) * (n + 2) // 6,
    lambda n: n**3,
    lambda n: n * n * (n + 1) // 2,
]
LAGRANGE = [(68 + i, count(n)) for i, count in enumerate(COUNTS) for n in (2, 3, 4, 5, 6)]
BEZIER = [(75 + i, count(4)) for i, count in enumerate(COUNTS)]
VTK_TYPES = [*FIXED.items(), *LAGRANGE, *BEZIER]
IN_GMSH = [(k, n) for k, n in VTK_TYPES if k not in (15, 16) and (k != 73 or n <= 18)]

# The highest orders at which Gmsh tells where the nodes lie: of all, and of those on edges only.
SHAPES = {name: (9, 9) for name in ["Line", "Triangle", "Quadrangle", "Tetrahedron"]}
SHAPES |= {"Hexahedron": (9, 3), "Prism": (2, 2), "Pyramid": (9, 2)}
GMSH_TYPES = [
    (shape, on_edges, order)
    for shape, highest in SHAPES.items()
    for on_edges in (False, True)
    for order in (1, 2, 3, 4, 5, 6, 9)
    if order <= highest[on_edges]
]


def reference(kind, count):
    """A straight cell. VTK's own coordinates of a pyramid are those of a collapsed cube."""
    places = vtk_places(kind, count)
    if kind in (14, 27):
        places[:, :2] *= 1 - places[:, 2:]
    return places


def one_cell(kind, count, path, **settings):
    vtk_write(vtk_grid(reference(kind, count) @ SKEW, [(kind, range(count))]), path, **settings)


def assert_straight(places, points):
    """The points are the places under one linear map, which does not mirror a volume."""
    known = np.column_stack([places[:, np.ptp(places, axis=0) > 0], np.ones(len(places))])
    fit = np.linalg.lstsq(known, points, rcond=None)[0]
    assert known @ fit == approx(points, abs=1e-6)
    assert len(fit) < 4 or np.linalg.det(fit[:3]) > 0


def gmsh_places(kind):
    _, dim, _, count, places, _ = gmsh.model.mesh.getElementProperties(kind)
    return np.pad(places[: count * dim].reshape(count, dim), ((0, 0), (0, 3 - dim)))


def assert_straight_in_gmsh(path):
    """Returns the nodes of the one element."""
    with gmsh_session(path) as model:
        [(_, kind, nodes)] = gmsh_elements(model)
        points = gmsh_nodes(model)
        assert_straight(gmsh_places(kind), np.array([points[node] for node in nodes]))
        return len(nodes)


def assert_straight_in_vtk(path):
    grid = vtk_read(path)
    [(kind, nodes)] = vtk_cells(grid)
    assert_straight(reference(kind, len(nodes)), vtk_points(grid)[nodes])
    assert grid.GetCell(0).GetCellDimension() < 3 or vtk_sizes(grid)[0] > 0
    return len(nodes)


@pytest.mark.parametrize(("kind", "count"), VTK_TYPES)
def test_a_vtk_cell_comes_back(kind, count):
    one_cell(kind, count, "a.vtu")
    one_cell(kind, count, "a.vtk", FileType=2)
    call("convert a.vtu a.flip --strict")
    for source, target in [("a.vtu", "b.vtk"), ("a.vtk", "b.vtu"), ("a.flip", "c.vtu")]:
        call(f"convert {source} {target} --strict")
        assert vtk_cells(vtk_read(target)) == [(kind, list(range(count)))]
        call(f"convert {target} d.vtu --strict")
        assert vtk_cells(vtk_read("d.vtu")) == [(kind, list(range(count)))]
        assert (vtk_points(vtk_read(target)) == vtk_points(vtk_read("a.vtu"))).all()


@pytest.mark.parametrize(("kind", "count"), IN_GMSH)
def test_a_vtk_cell_in_gmsh(kind, count):
    one_cell(kind, count, "a.vtu")
    warnings = call("convert a.vtu a.msh")
    kept = assert_straight_in_gmsh("a.msh")
    assert (kept < count) == ("extra nodes" in warnings)
    has_no_like = kind in (30, 31, 33, 34, 35, 37) or kind >= 75
    assert kept == count or has_no_like


@pytest.mark.parametrize(("kind", "count"), [row for row in VTK_TYPES if row[0] != 37])
def test_a_mirrored_cell_stays_positive(kind, count):
    one_cell(kind, count, "a.vtu")
    warnings = run("read a.vtu ! transform --scale -1,1,1 ! write b.vtu")
    assert (assert_straight_in_vtk("b.vtu") < count) == ("extra nodes" in warnings)


@pytest.mark.parametrize(("shape", "on_edges", "order"), GMSH_TYPES)
def test_a_gmsh_element(shape, on_edges, order):
    with gmsh_session() as model:
        kind = model.mesh.getElementType(shape, order, on_edges)
        points = gmsh_places(kind) @ SKEW
        count, dim = len(points), model.mesh.getElementProperties(kind)[1]
        entity, nodes = model.addDiscreteEntity(dim), range(1, count + 1)
        model.mesh.addNodes(dim, entity, nodes, points.ravel())
        model.mesh.addElementsByType(entity, kind, [], nodes)
        gmsh_save("a.msh")
    call("convert a.msh b.msh --strict")
    assert assert_straight_in_gmsh("b.msh") == count

    warnings = call("convert a.msh b.vtu")
    kept = assert_straight_in_vtk("b.vtu")
    assert (kept < count) == ("extra nodes" in warnings)
    has_no_like = order > 1 if shape == "Pyramid" else order > 2 and on_edges
    assert kept == count or has_no_like

    warnings = run("read a.msh ! transform --scale 1,-1,1 ! write c.msh")
    assert (assert_straight_in_gmsh("c.msh") < count) == ("extra nodes" in warnings)


@pytest.mark.parametrize("kind", [3, 5, 9, 10, 12, 21, 22, 24])
def test_a_medit_element_in_gmsh(kind):
    one_cell(kind, FIXED[kind], "a.vtu")
    call("convert a.vtu a.mesh --strict")
    with gmsh_session("a.mesh"):
        gmsh.write("b.mesh")
    assert assert_straight_in_gmsh("a.mesh") == FIXED[kind]
    call("convert b.mesh b.vtu")
    assert assert_straight_in_vtk("b.vtu") == FIXED[kind]


@pytest.mark.parametrize(("kind", "name"), [(13, "wedge"), (14, "pyramid")])
def test_a_medit_element_that_only_meshio_reads(kind, name):
    one_cell(kind, FIXED[kind], "a.vtu")
    call("convert a.vtu a.mesh --strict")
    assert meshio.read("a.mesh").cells_dict[name].tolist() == [list(range(FIXED[kind]))]


@pytest.mark.parametrize(("kind", "count", "like"), [(8, 4, 9), (11, 8, 12)])
def test_pixels_and_voxels(kind, count, like):
    vtk_write(vtk_grid(vtk_places(kind, count), [(kind, range(count))]), "a.vtu")
    call("convert a.vtu b.vtu --strict")
    assert assert_straight_in_vtk("b.vtu") == count
    assert vtk_cells(vtk_read("b.vtu"))[0][0] == like


def test_a_lagrange_hexahedron_of_an_old_file():
    one_cell(vtk.VTK_LAGRANGE_HEXAHEDRON, 64, "a.vtu")
    with open("a.vtu", "rb") as new, open("old.vtu", "wb") as old:
        text = new.read()
        start = text.index(b' version="', text.index(b"<VTKFile")) + 10
        old.write(text[:start] + b"1.0" + text[start + 3 :])
    call("convert old.vtu b.vtu")
    assert vtk_cells(vtk_read("b.vtu")) == vtk_cells(vtk_read("old.vtu"))
    assert vtk_cells(vtk_read("b.vtu")) != vtk_cells(vtk_read("a.vtu"))
