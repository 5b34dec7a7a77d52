"""trimesh's meshes, point clouds and scenes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cellwright import _arrays
from cellwright._arrays import values_of, view
from cellwright._exchange import _pieces
from cellwright._exchange._pieces import NAMES, Piece
from cellwright._types import Array

if TYPE_CHECKING:
    from cellwright._native import Field, Frame


def give(frame: "Frame") -> Any:
    """A scene without volumes, whose faces are triangles. Nothing is merged or renumbered."""
    trimesh, cells = _pieces.need("trimesh"), _pieces.cells_of("to_trimesh", frame, "plain")
    points, lost = view(cells["points"], 3).copy(), []
    blocks = {NAMES.get(block[0]): block[1:] for block in _pieces.blocks_of(cells)}
    on_points = _named(cells["point_data"], slice(None))
    if len(points) and set(blocks) <= {"vertex"}:
        cloud = trimesh.PointCloud(points, colors=_colors(on_points))
        _pieces.report("to_trimesh", [f"attribute `{name}` on vertices" for name in on_points])
        return cloud
    rows, faces = blocks.pop("triangle", (np.zeros(0, int), np.zeros((0, 3), int)))
    lost += ["the lines and points"] if blocks else []
    on_faces = _named(cells["cell_data"], rows)
    normals = _taken(on_points, "normal", 3)
    mesh = trimesh.Trimesh(points, faces, vertex_normals=normals, process=False)
    # A mesh has one visual. What else might be one stays an attribute.
    if (colors := _colors(on_points)) is not None:
        mesh.visual = trimesh.visual.ColorVisuals(mesh, vertex_colors=colors)
    elif (colors := _colors(on_faces)) is not None:
        mesh.visual = trimesh.visual.ColorVisuals(mesh, face_colors=colors)
    elif (uv := _taken(on_points, "uv", 2)) is not None:
        mesh.visual = trimesh.visual.TextureVisuals(uv=uv)
    mesh.vertex_attributes.update(on_points)
    mesh.face_attributes.update(on_faces)
    mesh.metadata.update(_named(cells["field_data"], slice(None)))
    if "units" in mesh.metadata:
        mesh.metadata["units"] = str(mesh.metadata["units"][0])
    _pieces.report("to_trimesh", lost)
    return mesh


def _named(fields: "list[Field]", rows: Array | slice) -> dict[str, Array]:
    meanings = {"Normals": "normal", "TCoords": "uv"}
    names = (next((meanings[r] for r in f["roles"] if r in meanings), f["name"]) for f in fields)
    return {name: values_of(f)[rows].copy() for name, f in zip(names, fields, strict=True)}


def _taken(arrays: dict[str, Array], name: str, *widths: int) -> Array | None:
    is_there = name in arrays and arrays[name].ndim == 2 and arrays[name].shape[1] in widths
    return arrays.pop(name) if is_there else None


def _colors(arrays: dict[str, Array]) -> Array | None:
    """Takes the colours out, as bytes."""
    if (colors := _taken(arrays, "color", 3, 4)) is None:
        return None
    full = 1 if colors.dtype.kind == "f" else 65535 if colors.dtype == np.uint16 else 255
    return np.asarray(np.rint(np.clip(np.nan_to_num(colors) / full, 0, 1) * 255), np.uint8)


def take(mesh: Any) -> "Frame":
    """Each part of a scene is an object, in its place."""
    trimesh, lost = _pieces.need("trimesh"), list[str]()
    if isinstance(mesh, trimesh.Scene):
        parts = [(node, *mesh.graph[node]) for node in mesh.graph.nodes_geometry]
        placed = [
            (node, _placed(mesh.geometry[name], matrix, lost)) for node, matrix, name in parts
        ]
    elif isinstance(mesh, trimesh.Trimesh | trimesh.PointCloud):
        placed = [(mesh.metadata.get("name", ""), mesh)]
    else:
        raise _pieces.refuse("from_trimesh", "a Trimesh, a PointCloud or a Scene", mesh)
    pieces = []
    for name, part in placed:
        if isinstance(part, trimesh.Trimesh | trimesh.PointCloud):
            pieces.append(_piece(str(name), part, lost))
        else:
            lost.append(f"`{name}`, which is a {type(part).__name__}")
    notes = {k: v for k, v in mesh.metadata.items() if isinstance(v, np.ndarray) and v.ndim}
    whole = _pieces.fields(notes | ({"units": [mesh.units]} if mesh.units else {}), lost, None)
    _pieces.report("from_trimesh", lost)
    return _pieces.frame_of("from_trimesh", pieces, whole)


def _placed(part: Any, matrix: Array, lost: list[str]) -> Any:
    placed = part.copy().apply_transform(matrix)
    # Not every version of trimesh copies these.
    for kind in ("vertex_attributes", "face_attributes"):
        getattr(placed, kind, {}).update(arrays := getattr(part, kind, {}))
        if not np.array_equal(matrix[:3, :3], np.eye(3)):
            wide = [name for name, rows in arrays.items() if np.shape(rows)[1:] == (3,)]
            lost += [f"the turn of `{name}` with its node, if it is a vector" for name in wide]
    return placed


def _piece(name: str, mesh: Any, lost: list[str]) -> Piece:
    points, faces = _arrays.coordinates(mesh.vertices, "vertices"), getattr(mesh, "faces", [])
    on_points = dict(getattr(mesh, "vertex_attributes", {}))
    on_faces, visual = dict(getattr(mesh, "face_attributes", {})), mesh.visual
    if visual.kind == "vertex" and len(visual.vertex_colors):
        on_points["color"] = visual.vertex_colors
    elif visual.kind == "face":
        on_faces["color"] = visual.face_colors
    elif visual.kind == "texture":
        on_points.update({} if visual.uv is None else {"uv": visual.uv})
        lost += ["the material and its images; a .glb file would keep them"]
    # trimesh keeps the normals that it was given among those that it has worked out.
    if len(faces) and "vertex_normals" in mesh._cache:
        on_points.setdefault("normal", mesh.vertex_normals)
    return _pieces.of_blocks(name, points, [("triangle", faces)])._replace(
        point_data=_pieces.fields(on_points, lost, len(points)),
        cell_data=_pieces.fields(on_faces, lost, len(faces)),
    )
