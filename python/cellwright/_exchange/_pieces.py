"""Cells by VTK's types, which is how the engine exchanges them."""

import importlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cellwright import _arrays, _native, _work
from cellwright._arrays import GivenField, Lists, Packed, pack, pack_lists, view, view_lists
from cellwright._errors import UsageError
from cellwright._types import Array

if TYPE_CHECKING:
    from cellwright._native import Cells, Frame

POLYGON, POLYHEDRON = 7, 42
_HIGHER = ["CURVE", "TRIANGLE", "QUADRILATERAL", "TETRAHEDRON", "HEXAHEDRON", "WEDGE", "PYRAMID"]
# meshio's name for each of VTK's types.
NAMES = {
    1: "vertex", 3: "line", 5: "triangle", POLYGON: "polygon", 9: "quad", 10: "tetra",
    12: "hexahedron", 13: "wedge", 14: "pyramid", 15: "penta_prism", 16: "hexa_prism",
    21: "line3", 22: "triangle6", 23: "quad8", 24: "tetra10", 25: "hexahedron20", 26: "wedge15",
    27: "pyramid13", 28: "quad9", 29: "hexahedron27", 30: "quad6", 31: "wedge12", 32: "wedge18",
    33: "hexahedron24", 34: "triangle7", 35: "line4", POLYHEDRON: "polyhedron",
    **{68 + i: f"VTK_LAGRANGE_{shape}" for i, shape in enumerate(_HIGHER)},
    **{75 + i: f"VTK_BEZIER_{shape}" for i, shape in enumerate(_HIGHER)},
}  # fmt: skip
_NUMBERS = {name: number for number, name in NAMES.items()}


class Piece(NamedTuple):
    """One object on its way to the engine."""

    name: str
    points: Packed
    types: Packed
    nodes: tuple[Packed, Packed]
    streams: tuple[Packed, Packed]
    point_data: Sequence[GivenField] = ()
    cell_data: Sequence[GivenField] = ()


def need(package: str) -> Any:
    """A package that Cellwright does not install."""
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        error.add_note(f"Cellwright does not install it: pip install {package}")
        raise


def refuse(place: str, wanted: str, given: object) -> UsageError:
    """The error for an object of another kind."""
    return UsageError(f"{place}: it takes {wanted}, not a value of type `{type(given).__name__}`")


def joined(parts: Sequence[Lists]) -> Lists:
    """Lists end to end."""
    sizes = np.concatenate([[0], *(part.sizes for part in parts)]).astype(np.int64)
    items = [np.zeros(0, np.uint32), *(part.items.astype(np.uint32) for part in parts)]
    return Lists(np.cumsum(sizes), np.concatenate(items))


def of_rows(rows: Sequence[Sequence[int]]) -> Lists:
    """Python's lists, which have been checked."""
    return Lists(np.cumsum([0, *map(len, rows)]), np.array([i for row in rows for i in row], int))


def of_blocks(name: str, points: Array, blocks: Iterable[tuple[str, Any]]) -> Piece:
    """Cells by meshio's names."""
    types, nodes, streams = [np.zeros(0, np.uint32)], [], []
    for kind, cells in blocks:
        if str(kind).startswith("polyhedron"):
            number = POLYHEDRON
            if not isinstance(cells, Iterable):
                raise UsageError(f"`{kind}` must have a list of faces for each cell")
            shells = [_arrays.indices(faces, kind, len(points), 3) for faces in cells]
            nodes.append(of_rows([np.unique(shell.items).tolist() for shell in shells]))
            streams += [[len(s), *(i for f in s.tolist() for i in (len(f), *f))] for s in shells]
        elif kind in _NUMBERS:
            number = _NUMBERS[kind]
            size = _native.nodes_of(number)
            nodes.append(_arrays.indices(cells, kind, len(points), size or 3, size))
        else:
            known = ", ".join(name for name in _NUMBERS if not name.startswith("VTK"))
            raise UsageError(f"cells of type `{kind}` cannot be taken", f"there are {known}")
        types.append(np.full(len(nodes[-1]), number, np.uint32))
    lists = pack_lists(joined(nodes)), pack_lists(of_rows(streams))
    return Piece(name, pack(points, np.float64), pack(np.concatenate(types)), *lists)


def fields(arrays: Mapping[Any, Any], lost: list[str], rows: int | None) -> list[GivenField]:
    """Another program's arrays. Those that no attribute can hold are added to `lost`."""
    taken = []
    for name, values in arrays.items():
        try:
            field = _arrays.field(name, values, allow_nan=True)
        except UsageError as error:
            lost.append(error.message)
            continue
        if rows in (None, field.rows):
            taken.append(field)
        else:
            lost.append(f"`{name}` has {field.rows} rows, not {rows}")
    return taken


def report(place: str, lost: Sequence[str]) -> None:
    """Warns of what was lost."""
    if lost:
        _work.lose(f"{place}: dropped: {'; '.join(dict.fromkeys(lost))}")


def frame_of(place: str, pieces: Sequence[Piece], whole: Sequence[GivenField] = ()) -> "Frame":
    """A scene with an object for each piece."""
    return _work.result(_native.from_pieces(_work.session(), place, pieces, whole))


def cells_of(place: str, frame: "Frame", holder: str) -> "Cells":
    """A scene as one piece. `Holder` of the engine says what the choices are."""
    return _work.result(_native.to_piece(_work.session(), place, frame, holder))


def blocks_of(cells: "Cells") -> Iterator[tuple[int, Array, Array]]:
    """For each type and size, as they first appear: the type, the cells' numbers and their nodes."""
    nodes = view_lists(cells["nodes"])
    keys = view(cells["types"]).astype(np.int64) << 32 | nodes.sizes
    distinct, firsts = np.unique(keys, return_index=True)
    for key in distinct[np.argsort(firsts)].tolist():
        chosen = np.flatnonzero(keys == key)
        places = nodes.offsets[chosen, None] + np.arange(key & 0xFFFF_FFFF)
        yield key >> 32, chosen, nodes.items[places].astype(np.int64)
