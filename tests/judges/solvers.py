"""Finite-element meshes as VTK and Gmsh make and see them."""

from contextlib import contextmanager
from pathlib import Path

import gmsh
import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy


def vtk_read(path):
    """Fails if VTK has anything to say."""
    reader = {
        ".vtu": vtk.vtkXMLUnstructuredGridReader,
        ".vtp": vtk.vtkXMLPolyDataReader,
        ".vtk": vtk.vtkDataSetReader,
    }[Path(path).suffix]()
    log = vtk.vtkStringOutputWindow()
    vtk.vtkOutputWindow.SetInstance(log)
    reader.SetFileName(str(path))
    reader.Update()
    assert log.GetOutput() == ""
    return reader.GetOutput()


def vtk_write(data, path, **settings):
    is_surface = isinstance(data, vtk.vtkPolyData)
    if Path(path).suffix == ".vtk":
        writer = vtk.vtkPolyDataWriter() if is_surface else vtk.vtkUnstructuredGridWriter()
    else:
        writer = vtk.vtkXMLPolyDataWriter() if is_surface else vtk.vtkXMLUnstructuredGridWriter()
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    assert writer.Write()


def vtk_grid(points, cells):
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetData(numpy_to_vtk(np.array(points, float), deep=True))
    for kind, nodes in cells:
        grid.InsertNextCell(kind, len(nodes), list(nodes))
    return grid


def vtk_points(data):
    return vtk_to_numpy(data.GetPoints().GetData())


def vtk_cells(data):
    """The type and the nodes of each cell."""
    cells = []
    for cell in range(data.GetNumberOfCells()):
        ids = vtk.vtkIdList()
        data.GetCellPoints(cell, ids)
        cells.append((data.GetCellType(cell), [ids.GetId(i) for i in range(ids.GetNumberOfIds())]))
    return cells


def vtk_sizes(data, name="Volume"):
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(data)
    sizes.Update()
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name)).copy()


def vtk_arrays(data):
    """By name: the type, the role, the components' names and the values of each array."""
    arrays = {}
    for index in range(data.GetNumberOfArrays()):
        array = data.GetAbstractArray(index)
        role = data.IsArrayAnAttribute(index) if hasattr(data, "IsArrayAnAttribute") else -1
        names = [array.GetComponentName(i) for i in range(array.GetNumberOfComponents())]
        values = [array.GetVariantValue(i).ToString() for i in range(array.GetNumberOfValues())]
        if isinstance(array, vtk.vtkDataArray) and not isinstance(array, vtk.vtkBitArray):
            numbers = vtk_to_numpy(array)
            values = (numbers.dtype.name, numbers.tobytes())
        arrays[array.GetName()] = (isinstance(array, vtk.vtkBitArray), role, names, values)
    return arrays


def vtk_places(kind, count):
    """Where the nodes of a type lie in VTK's reference cell."""
    cell = vtk_grid(np.zeros((count, 3)), [(kind, range(count))]).GetCell(0)
    return np.array(cell.GetParametricCoords()).reshape(-1, 3)[:count]


@contextmanager
def gmsh_session(path=None):
    """Fails if Gmsh warns."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.logger.start()
        if path:
            gmsh.open(str(path))
            assert [line for line in gmsh.logger.get() if not line.startswith("Info")] == []
        yield gmsh.model
    finally:
        gmsh.logger.stop()
        gmsh.finalize()


def gmsh_save(path, version=4.1, binary=True):
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", binary)
    gmsh.write(str(path))


def gmsh_nodes(model):
    numbers, points, _ = model.mesh.getNodes()
    return dict(zip(numbers, points.reshape(-1, 3), strict=True))


def gmsh_elements(model, dim=-1, entity=-1):
    """The number, the type and the nodes of each element."""
    return [
        (int(number), int(kind), tuple(map(int, own)))
        for kind, numbers, nodes in zip(*model.mesh.getElements(dim, entity), strict=True)
        for number, own in zip(numbers, nodes.reshape(len(numbers), -1), strict=True)
    ]


def gmsh_groups(path):
    """For each physical group with its name, the types and the points of its elements."""
    with gmsh_session(path) as model:
        points = gmsh_nodes(model)
        return {
            (dim, tag, model.getPhysicalName(dim, tag)): {
                (kind, *(tuple(points[node].round(12)) for node in nodes))
                for entity in model.getEntitiesForPhysicalGroup(dim, tag)
                for _, kind, nodes in gmsh_elements(model, dim, entity)
            }
            for dim, tag in model.getPhysicalGroups()
            if tag != 0
        }


def gmsh_part(model, order=1):
    """Meshes a block with a hole beside a plain one, with groups in every dimension."""
    model.occ.addBox(0, 0, 0, 1, 1, 1)
    model.occ.addCylinder(0.5, 0.5, 0, 0, 0, 1, 0.2)
    model.occ.cut([(3, 1)], [(3, 2)])
    model.occ.fragment([(3, 1)], [(3, model.occ.addBox(1, 0, 0, 1, 1, 1))])
    model.occ.synchronize()

    def at(dim, x):
        box = (x - 0.01, -1, -1, x + 0.01, 2, 2)
        return [tag for _, tag in model.getEntitiesInBoundingBox(*box, dim)]

    model.addPhysicalGroup(3, [1], 10, "steel plate")
    model.addPhysicalGroup(3, [2], 20, "Füllung")
    model.addPhysicalGroup(2, at(2, 0), 1, "inlet")
    model.addPhysicalGroup(2, at(2, 1), 2)
    model.addPhysicalGroup(2, at(2, 2), 10, "outlet")
    model.addPhysicalGroup(1, at(1, 2), 5, "rim")
    model.addPhysicalGroup(0, at(0, 0)[:1], 7, "anchor")
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.4)
    model.mesh.generate(3)
    model.mesh.setOrder(order)
