"""The arrays of a scene, or of one of its objects."""

from typing import TYPE_CHECKING

from cellwright import _native, _work
from cellwright._arrays import (
    MOST_COORDINATES,
    Lists,
    common_size,
    rectangular,
    values_of,
    view,
    view_lists,
)
from cellwright._errors import UsageError
from cellwright._settings import whole_number
from cellwright._types import Array, Dim

if TYPE_CHECKING:
    from cellwright._native import Field
    from cellwright._scene import Scene

CORNERS: Dim = "corners"


def cells_called(dim: Dim) -> str:
    """`vertices` for 0, and so on."""
    names: dict[Dim, str] = {CORNERS: "corners", 0: "vertices", 1: "edges", 2: "faces"}
    return names.get(dim, "volumes" if dim == 3 else f"{dim}-cells")


class Cells:
    """Positions, cells and attributes. The arrays are read-only, and view the scene's own memory."""

    __slots__ = ("_face_size",)
    _face_size: int | None

    def _mesh(self, with_edges: bool = False) -> _native.Mesh:
        raise NotImplementedError

    @property
    def dimension(self) -> int:
        """The highest dimension that has cells."""
        return len(self._mesh().counts()) - 1

    @property
    def positions(self) -> Array:
        """x, y and z of each vertex. Further coordinates are the attribute `hyper`."""
        return view(self._mesh().positions(), 3)

    @property
    def edges(self) -> Array:
        """The two vertices of each line, and of each side of a face."""
        return view(self._mesh(with_edges=True).edges(), 2)

    @property
    def faces(self) -> Array | Lists:
        """The vertices of each face: an (m, k) array if all have k, and else `Lists`."""
        faces = view_lists(self._mesh().faces())
        # Or a loop over `scene.faces[i]` would look at every face for each.
        if not hasattr(self, "_face_size"):
            self._face_size = common_size(faces, 3)
        return rectangular(faces, self._face_size)

    def cells(self, dim: int | None = None) -> Array | Lists:
        """The vertices of each cell of a dimension, by default the highest, in the form of `faces`.

        Tetrahedra, pyramids, wedges and hexahedra have them in VTK's order, and other cells above
        faces in rising order. Those are copies, since such a cell is stored by its `boundaries`.
        """
        dim = self._cell_dim(dim)
        if dim in (1, 2):
            return self.edges if dim == 1 else self.faces
        cells = view_lists(_work.result(_native.corners(_work.session(), self._mesh(), dim)))
        return rectangular(cells, common_size(cells, dim + 1))

    def boundaries(self, dim: int = 3) -> Lists:
        """For each volume, or higher cell, the cells that bound it.

        An item is twice such a cell's number, plus 1 if it faces inwards.
        """
        dim = self._cell_dim(whole_number(dim, "dim", 3, MOST_COORDINATES))
        return view_lists(self._mesh().boundaries()[dim - 3])

    def attributes(self, dim: Dim | None = None) -> dict[str, Array]:
        """Those of the cells of a dimension, by default the highest, or of the faces' "corners"."""
        return {field["name"]: values_of(field) for field in self._fields(self._dim(dim))}

    def attribute(self, name: str, dim: Dim | None = None) -> Array:
        """One attribute. `dim` is needed only if cells of several dimensions have it."""
        dims = self._dims_of(name) if dim is None else [self._dim(dim)]
        if len(dims) > 1:
            places = " and ".join(map(cells_called, dims))
            raise UsageError(f"`{name}` is on {places}", f"give `dim`, as in `dim={dims[0]!r}`")
        for field in self._fields(dims[0]) if dims else []:
            if field["name"] == name:
                return values_of(field)
        known = ", ".join(dict.fromkeys(field["name"] for field in self._mesh().fields()))
        place = "" if dim is None else f" on {cells_called(dims[0])}"
        raise UsageError(f"there is no attribute `{name}`{place}", f"there are: {known or 'none'}")

    def _fields(self, dim: Dim) -> "list[Field]":
        fields = self._mesh(with_edges=dim == 1).fields()
        return [field for field in fields if field["dim"] == (None if dim == CORNERS else dim)]

    def _dims_of(self, name: str) -> list[Dim]:
        dims = (field["dim"] for field in self._mesh().fields() if field["name"] == name)
        return [CORNERS if dim is None else dim for dim in dims]

    def _dim(self, dim: Dim | None) -> Dim:
        return CORNERS if isinstance(dim, str) and dim == CORNERS else self._cell_dim(dim)

    def _cell_dim(self, dim: object) -> int:
        return self.dimension if dim is None else whole_number(dim, "dim", 0, self.dimension)


class Object(Cells):
    """One object of a scene, in its own coordinates. Its `edges` are those that it stores."""

    __slots__ = ("_number", "_own", "_scene", "name")

    def __init__(self, scene: "Scene", number: int, name: str, mesh: _native.Mesh) -> None:
        self._scene, self._number, self.name, self._own = scene, number, name, mesh

    def __getstate__(self) -> "tuple[Scene, int]":
        return self._scene, self._number

    def __setstate__(self, state: "tuple[Scene, int]") -> None:
        self._scene, self._number = state
        found = self._scene.objects[self._number]
        self.name, self._own = found.name, found._own

    def _mesh(self, with_edges: bool = False) -> _native.Mesh:
        return self._own

    def __repr__(self) -> str:
        return f"<Object {self.name!r}: {census([self._own])}>"


def census(meshes: list[_native.Mesh]) -> str:
    """How many cells some meshes have. Edges count only where they are the highest."""
    totals: dict[int, int] = {0: 0}
    for counts in (mesh.counts() for mesh in meshes):
        for dim, count in enumerate(counts):
            if dim != 1 or len(counts) == 2:
                totals[dim] = totals.get(dim, 0) + count
    return ", ".join(f"{cells_called(dim)} {count}" for dim, count in sorted(totals.items()))
