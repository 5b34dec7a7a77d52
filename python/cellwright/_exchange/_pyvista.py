"""PyVista's datasets."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from cellwright import _arrays
from cellwright._arrays import GivenField, Lists, pack, pack_lists, values_of, view, view_lists
from cellwright._exchange import _pieces
from cellwright._exchange._pieces import POLYHEDRON, Piece
from cellwright._types import Array

if TYPE_CHECKING:
    from cellwright._native import Field, Frame

# In the order of VTK's numbers for them.
_ROLES = (
    *("Scalars", "Vectors", "Normals", "TCoords", "Tensors", "GlobalIds", "PedigreeIds"),
    *("EdgeFlag", "Tangents", "RationalWeights", "HigherOrderDegrees", "ProcessIds"),
)
_TREES = "vtkMultiBlockDataSet", "vtkPartitionedDataSet"
_EMPTY, _POINTS = 0, 2
_POLYGONAL = {"verts": (1, 2), "lines": (3, 4), "faces": (5, 7, 9), "strips": (6,)}


def give(frame: "Frame") -> Any:
    """Every array is a copy, since VTK would write to it."""
    pyvista, cells = _pieces.need("pyvista"), _pieces.cells_of("to_pyvista", frame, "vtk")
    points, types = view(cells["points"], 3).copy(), view(cells["types"])
    nodes = view_lists(cells["nodes"])
    if not len(points):
        mesh = pyvista.PolyData()
    elif cells["is_polygonal"]:
        chosen = {name: np.isin(types, numbers) for name, numbers in _POLYGONAL.items()}
        lists = {name: _sized(nodes[rows]) for name, rows in chosen.items() if rows.any()}
        mesh = pyvista.PolyData(points, **lists)
    else:
        if POLYHEDRON in types:
            streams = iter(view_lists(cells["streams"]))
            pairs = zip(types.tolist(), nodes, strict=True)
            rows = [next(streams) if number == POLYHEDRON else own for number, own in pairs]
            nodes = Lists(np.cumsum([0, *map(len, rows)]), np.concatenate(rows))
        mesh = pyvista.UnstructuredGrid(_sized(nodes), types.astype(np.uint8), points)
    _fill(pyvista, mesh.GetPointData(), cells["point_data"])
    _fill(pyvista, mesh.GetCellData(), cells["cell_data"])
    _fill(pyvista, mesh.GetFieldData(), cells["field_data"])
    return mesh


def _sized(lists: Lists) -> Array:
    """Each list with its length before it."""
    return np.insert(lists.items.astype(np.int64), lists.offsets[:-1].astype(int), lists.sizes)


def _fill(pyvista: Any, data: Any, fields: "list[Field]") -> None:
    for field in fields:
        if field["labels"]:
            array = pyvista._vtk.vtkStringArray()
            array.SetName(field["name"])
            for text in values_of(field).tolist():
                array.InsertNextValue(text)
        else:
            array = pyvista.convert_array(values_of(field), name=field["name"], deep=True)
        data.AddArray(array)
        for role in field["roles"]:
            data.SetActiveAttribute(field["name"], _ROLES.index(role))


def take(mesh: Any) -> "Frame":
    """Cells keep their types and their order."""
    pyvista, lost = _pieces.need("pyvista"), list[str]()
    if not hasattr(mesh, "IsA") or not (mesh.IsA("vtkDataSet") or any(map(mesh.IsA, _TREES))):
        raise _pieces.refuse("from_pyvista", "a dataset of PyVista's", mesh)
    mesh = pyvista.wrap(mesh)
    blocks = list(_blocks(pyvista, mesh, ""))
    pieces = [_piece(pyvista, name, block, lost) for name, block in blocks]
    whole = {f.name: f for f in _fields(pyvista, mesh.GetFieldData(), lost, None)}
    for _, block in blocks:
        for field in _fields(pyvista, block.GetFieldData(), lost, None):
            if whole.setdefault(field.name, field) != field:
                lost.append(f"the field data `{field.name}` of some blocks")
    _pieces.report("from_pyvista", lost)
    return _pieces.frame_of("from_pyvista", pieces, list(whole.values()))


def _blocks(pyvista: Any, mesh: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(mesh, pyvista.MultiBlock):
        for key, block in zip(mesh.keys(), mesh, strict=True):
            yield from _blocks(pyvista, block, f"{name}/{key}" if name else key or "")
    elif isinstance(mesh, pyvista.PartitionedDataSet):
        for part in mesh:
            yield from _blocks(pyvista, part, name)
    elif mesh is not None:
        yield name, mesh


def _piece(pyvista: Any, name: str, mesh: Any, lost: list[str]) -> Piece:
    grid = mesh if isinstance(mesh, pyvista.UnstructuredGrid) else mesh.cast_to_unstructured_grid()
    points, types, nodes = _arrays.coordinates(grid.points, "points"), np.zeros(0), Lists([0], [])
    if grid.n_cells:
        lists = grid.GetCells().GetOffsetsArray(), grid.GetCells().GetConnectivityArray()
        nodes = _arrays.indices(Lists(*map(pyvista.convert_array, lists)), "cells", len(points), 0)
        types = np.array(grid.celltypes)
        # A hidden cell has lost its type. With any that fits, the engine leaves it out as hidden.
        if "vtkGhostType" in grid.array_names:
            types[(types == _EMPTY) & (nodes.sizes > 0)] = _POINTS
    streams, ids = [], pyvista._vtk.vtkIdList()
    for cell in np.flatnonzero(types == POLYHEDRON).tolist():
        grid.GetFaceStream(cell, ids)
        streams.append([ids.GetId(i) for i in range(ids.GetNumberOfIds())])
    return Piece(
        name,
        pack(points),
        pack(types, np.uint32),
        pack_lists(nodes),
        pack_lists(_pieces.of_rows(streams)),
        _fields(pyvista, grid.GetPointData(), lost, len(points)),
        _fields(pyvista, grid.GetCellData(), lost, len(types)),
    )


def _fields(pyvista: Any, data: Any, lost: list[str], rows: int | None) -> list[GivenField]:
    arrays, roles = {}, dict[str, list[str]]()
    for index in range(data.GetNumberOfArrays()):
        array = data.GetAbstractArray(index)
        name = array.GetName() or f"array {index}"
        # PyVista notes there which arrays are booleans, complex numbers and so on.
        if name.startswith("_PYVISTA_") and rows is None:
            continue
        if array.IsA("vtkStringArray"):
            texts = [array.GetValue(row) for row in range(array.GetNumberOfValues())]
            arrays[name] = np.array(texts, object)
        elif array.IsNumeric():
            arrays[name] = pyvista.convert_array(array)
        else:
            lost.append(f"`{name}`, which is a {array.GetClassName()}")
        for number, role in enumerate(_ROLES if rows is not None else ()):
            if number < data.NUM_ATTRIBUTES and data.GetAbstractAttribute(number) is array:
                roles.setdefault(name, []).append(role)
    fields = _pieces.fields(arrays, lost, rows)
    return [field._replace(roles=roles.get(field.name, [])) for field in fields]
