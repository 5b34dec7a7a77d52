"""meshio's meshes."""

from typing import TYPE_CHECKING, Any, Final

import numpy as np

from cellwright import _arrays
from cellwright._arrays import view, view_lists
from cellwright._errors import UsageError
from cellwright._exchange import _pieces
from cellwright._exchange._pieces import NAMES, POLYHEDRON
from cellwright._types import Array

if TYPE_CHECKING:
    from cellwright._native import Field, Frame

_DATA: Final = "point_data", "cell_data", "field_data"
# It is about the geometry that the cells were made from, and lists no cells.
_NO_SET = "gmsh:bounding_entities"


def give(frame: "Frame") -> Any:
    """Cells are grouped by type and size. meshio cannot write texts, so they stay numbers."""
    meshio, cells = _pieces.need("meshio"), _pieces.cells_of("to_meshio", frame, "unmixed")
    streams, blocks, chosen, lost = view_lists(cells["streams"]), [], [], []
    for number, rows, nodes in _pieces.blocks_of(cells):
        block: tuple[str, Any] = NAMES.get(number, ""), nodes
        if number == POLYHEDRON:
            block = f"polyhedron{nodes.shape[1]}", [_faces(streams[row]) for row in rows]
        try:
            blocks.append(meshio.CellBlock(*block))
            chosen.append(rows)
        except KeyError:
            lost.append(f"the cells of VTK's type {number}, which meshio lacks")
    _pieces.report("to_meshio", lost)

    def numbers(field: "Field") -> Array:
        return view(field["values"], field["width"])

    labels = {kind: {f["name"]: f["labels"] for f in cells[kind] if f["labels"]} for kind in _DATA}
    return meshio.Mesh(
        view(cells["points"], 3).copy(),
        blocks,
        point_data={field["name"]: numbers(field).copy() for field in cells["point_data"]},
        cell_data={f["name"]: [numbers(f)[rows] for rows in chosen] for f in cells["cell_data"]},
        field_data={field["name"]: numbers(field).copy() for field in cells["field_data"]},
        info={"labels": labels} if any(labels.values()) else None,
    )


def _faces(stream: Array) -> list[Array]:
    faces, start = [], 1
    for _ in range(stream[0]):
        end = start + 1 + int(stream[start])
        faces.append(stream[start + 1 : end].astype(np.int64))
        start = end
    return faces


def take(mesh: Any) -> "Frame":
    """Sets become attributes, as meshio's own writers make them."""
    if not isinstance(mesh, _pieces.need("meshio").Mesh):
        raise _pieces.refuse("from_meshio", "a meshio.Mesh", mesh)
    points, lost = _arrays.coordinates(mesh.points, "points", most=3), []
    piece = _pieces.of_blocks("", points, [(block.type, block.data) for block in mesh.cells])
    sizes = [len(block) for block in mesh.cells]

    point_data, cell_data = dict(mesh.point_data), {}
    for name, parts in mesh.cell_data.items():
        try:
            cell_data[name] = np.concatenate(parts)
        except ValueError:
            lost.append(f"`{name}` differs in shape from block to block")
    for name, members in mesh.point_sets.items():
        point_data[_free(name, point_data)] = _marks(name, len(points), members)
    for name, parts in mesh.cell_sets.items():
        if name != _NO_SET and sizes:
            cell_data[_free(name, cell_data)] = np.concatenate(
                [_marks(name, *pair) for pair in zip(sizes, parts, strict=False)]
            )

    labels = mesh.info.get("labels", {}) if isinstance(mesh.info, dict) else {}
    data = {"point_data": point_data, "cell_data": cell_data, "field_data": dict(mesh.field_data)}
    for kind, arrays in data.items():
        for name, texts in labels.get(kind, {}).items():
            if name in arrays and np.isin(arrays[name], range(len(texts))).all():
                arrays[name] = np.array(texts, object)[np.asarray(arrays[name], int)]
    piece = piece._replace(
        point_data=_pieces.fields(point_data, lost, len(points)),
        cell_data=_pieces.fields(cell_data, lost, sum(sizes)),
    )
    whole = _pieces.fields({k: np.atleast_1d(v) for k, v in data["field_data"].items()}, lost, None)
    lost += ["Gmsh's periodic nodes"] if mesh.gmsh_periodic else []
    _pieces.report("from_meshio", lost)
    return _pieces.frame_of("from_meshio", [piece], whole)


def _marks(name: str, count: int, members: Any) -> Array:
    marks, members = np.zeros(count, np.uint8), np.asarray([] if members is None else members)
    try:
        marks[members if members.size else []] = 1
    except IndexError as error:
        raise UsageError(f"from_meshio: the set `{name}`: {error}") from None
    return marks


def _free(name: str, taken: dict[str, Any]) -> str:
    return _free(f"{name}_", taken) if name in taken else name
