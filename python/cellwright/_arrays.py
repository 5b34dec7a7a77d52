"""Arrays: views of the engine's columns, and checked copies of what users give."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, overload

import numpy as np

from cellwright._errors import UsageError
from cellwright._types import Array

if TYPE_CHECKING:
    from cellwright._native import Column, Field

Packed: TypeAlias = tuple[str, bytes]
"""The engine's name for a type of number, and the bytes."""

MOST_COORDINATES = 8
_MOST_WIDTH = 1 << 16
_MOST_ITEMS = 2**32 - 1


class Lists:
    """Lists of several lengths. List `i` is `items[offsets[i]:offsets[i + 1]]`."""

    __slots__ = ("items", "offsets")

    def __init__(self, offsets: Sequence[int] | Array, items: Sequence[float] | Array) -> None:
        self.offsets: Array = np.asarray(offsets)
        self.items: Array = np.asarray(items)
        ends = self.offsets
        is_flat = ends.ndim == self.items.ndim == 1 and ends.dtype.kind in "iu" and len(ends)
        if not is_flat or ends[0] or ends[-1] != len(self.items) or (ends[1:] < ends[:-1]).any():
            raise UsageError("`offsets` must be whole numbers that rise from 0 to len(items)")

    @property
    def sizes(self) -> Array:
        """The length of each list."""
        return np.diff(self.offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | Array) -> "Lists": ...
    def __getitem__(self, index: Any) -> "Array | Lists":
        starts, ends = self.offsets[:-1][index], self.offsets[1:][index]
        if np.ndim(starts) == 0:
            return self.items[starts:ends]
        sizes = (ends - starts).astype(np.int64)
        offsets = np.cumsum(np.append(0, sizes))
        places = np.arange(offsets[-1]) + np.repeat(starts.astype(np.int64) - offsets[:-1], sizes)
        return Lists(offsets, self.items[places])

    def __iter__(self) -> Iterator[Array]:
        return (self.items[start:end] for start, end in itertools.pairwise(self.offsets.tolist()))

    def __repr__(self) -> str:
        return f"Lists(offsets={self.offsets!r}, items={self.items!r})"

    def tolist(self) -> list[list[Any]]:
        """As Python's lists."""
        return [one.tolist() for one in self]


def view(column: "Column", width: int = 1) -> Array:
    """A column's own numbers, read-only."""
    array = np.asarray(column)
    return array if width == 1 else array.reshape(-1, width)


def view_lists(columns: "tuple[Column, Column]") -> Lists:
    """The same, for offsets and items."""
    lists = Lists.__new__(Lists)
    lists.offsets, lists.items = map(view, columns)
    return lists


def common_size(lists: Lists, size_of_none: int) -> int | None:
    """The length of the lists, if they are of one."""
    if len(lists) == 0:
        return size_of_none
    sizes = lists.sizes
    return int(sizes[0]) if sizes.min() == sizes.max() else None


def rectangular(lists: Lists, size: int | None) -> Array | Lists:
    """A row for each list, if they have a common size."""
    return lists if size is None else lists.items.reshape(len(lists), size)


def values_of(field: "Field") -> Array:
    """An attribute's rows. Texts and lists are objects."""
    values = view(field["values"], field["width"])
    table: Sequence[object] | None = field["labels"]
    if field["lists"]:
        table = list(view_lists(field["lists"]))
    if table is not None:
        values = np.fromiter(table, object, len(table))[values]
        values.flags.writeable = False
    return values


def pack(array: Array, dtype: Any = None) -> Packed:
    """For the engine to copy."""
    array = np.asarray(array, dtype or array.dtype.newbyteorder("="))
    return f"{array.dtype.kind}{array.dtype.itemsize * 8}", array.tobytes()


def pack_lists(lists: Lists) -> tuple[Packed, Packed]:
    """The same, for lists of indices."""
    if len(lists.items) > _MOST_ITEMS:
        raise UsageError(f"cells can have at most {_MOST_ITEMS} corners in all")
    return pack(lists.offsets, np.uint32), pack(lists.items, np.uint32)


def as_array(given: Any, name: str) -> Array:
    """Refuses what NumPy would take with a loss, or not at all."""
    if np.ma.is_masked(given):
        raise UsageError(f"`{name}` has masked values", "fill them first")
    try:
        return np.asarray(given)
    except (ValueError, TypeError):
        raise UsageError(f"the rows of `{name}` are not all of one length") from None


def unicode(text: str, where: str) -> str:
    """Refuses the lone surrogates that stand for bytes of another encoding."""
    try:
        text.encode()
    except UnicodeError:
        raise UsageError(f"{where} takes only valid Unicode, not {text!r}") from None
    return str(text)


def _refuse_unfinite(array: Array, name: str, hint: str | None = None) -> None:
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(array))[0]
        raise UsageError(f"row {where[0]} of `{name}` has {array[tuple(where)]}", hint)


def coordinates(given: Any, name: str, most: int = MOST_COORDINATES) -> Array:
    """Points of `f64`, with three coordinates or more."""
    points = as_array(given, name)
    points = points.reshape(0, 3) if points.shape == (0,) else points
    if points.dtype.kind not in "iuf":
        raise UsageError(f"`{name}` must hold real numbers, not {points.dtype}")
    if points.ndim != 2 or not 2 <= points.shape[1] <= most:
        shapes = f"(n, 2) to (n, {most})" if most > 3 else "(n, 2) or (n, 3)"
        raise UsageError(f"`{name}` must have the shape {shapes}, not {points.shape}")
    with np.errstate(over="ignore"):
        points = points.astype(np.float64, copy=False)
    _refuse_unfinite(points, name)
    return np.pad(points, [(0, 0), (0, 1)]) if points.shape[1] == 2 else points


def indices(given: Any, name: str, count: int, least: int, most: int | None = None) -> Lists:
    """Lists of `least` to `most` numbers of points, of which there are `count`."""
    lists = given if isinstance(given, Lists) else _lists(given, name)
    items, sizes = lists.items, lists.sizes
    if items.size and items.dtype.kind not in "iu":
        raise UsageError(f"`{name}` must hold whole numbers, not {items.dtype}")
    wrong = np.flatnonzero((sizes < least) | (sizes > (most or _MOST_ITEMS)))
    if wrong.size:
        needed = least if most == least else f"{least} or more"
        raise UsageError(f"row {wrong[0]} of `{name}` has {sizes[wrong[0]]} points, not {needed}")
    if items.size and (items.min() < 0 or items.max() >= count):
        first = np.flatnonzero((items < 0) | (items >= count))[0]
        row = np.searchsorted(lists.offsets, first, "right") - 1
        hint = "points count from 0" if items.min() == 1 and items.max() == count else None
        raise UsageError(f"row {row} of `{name}` uses point {items[first]} of {count}", hint)
    return lists


def _lists(given: Any, name: str) -> Lists:
    is_listed = isinstance(given, list | tuple) or getattr(given, "dtype", None) == np.object_
    rows = list(given) if is_listed else []
    if rows and all(hasattr(row, "__len__") for row in rows) and len(set(map(len, rows))) > 1:
        items = as_array(list(itertools.chain.from_iterable(rows)), name)
        if items.ndim == 1:
            return Lists(np.cumsum([0, *map(len, rows)]), items)
    array = as_array(rows if is_listed else given, name)
    if array.ndim != 2 and array.shape != (0,):
        raise UsageError(f"`{name}` must have a row for each cell, not the shape {array.shape}")
    return Lists(np.arange(len(array) + 1) * array.shape[-1], array.reshape(-1))


class GivenField(NamedTuple):
    """An attribute on its way to the engine."""

    name: str
    rows: int
    width: int
    values: Packed
    labels: list[str] | None = None
    roles: Sequence[str] = ()


def field(name: Any, given: Any, allow_nan: bool) -> GivenField:
    """Numbers or texts, with a row for each cell. A row that is a matrix is laid out flat."""
    if not isinstance(name, str) or not name:
        raise UsageError(f"an attribute's name must be a text that is not empty, not {name!r}")
    array = as_array(given, name)
    if array.dtype == np.object_ and all(isinstance(one, int | float) for one in array.flat):
        array = as_array(array.tolist(), name)
    if array.ndim == 0:
        raise UsageError(f"`{name}` must have a row for each cell, and is one value")
    rows, width = len(array), int(np.prod(array.shape[1:]))
    if not 1 <= width <= _MOST_WIDTH:
        raise UsageError(f"a row of `{name}` must have 1 to {_MOST_WIDTH} numbers, not {width}")
    if array.dtype.kind in "OSUT":
        texts = array.reshape(-1).tolist()
        texts = [t.decode(errors="surrogateescape") if isinstance(t, bytes) else t for t in texts]
        if width > 1 or not all(isinstance(text, str) for text in texts):
            raise UsageError(f"`{name}` must hold numbers, or one text in each row")
        numbers = {"": 0}
        codes = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.uint32)
        return GivenField(name, rows, 1, pack(codes), [unicode(t, f"`{name}`") for t in numbers])
    if array.dtype.kind not in "biuf" or array.dtype.itemsize > 8:
        raise UsageError(f"`{name}` must hold real numbers or texts, not {array.dtype}")
    if not allow_nan:
        _refuse_unfinite(array, name, "`allow_nan=True` keeps it")
    widened = {"b1": np.uint8, "f2": np.float32}.get(f"{array.dtype.kind}{array.dtype.itemsize}")
    return GivenField(name, rows, width, pack(array, widened))
