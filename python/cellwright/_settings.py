"""What the program's global flags say."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypedDict, Unpack

from cellwright._errors import UsageError

_RANGES = {"seed": (0, 2**64 - 1), "threads": (1, 1024), "max_cells": (1, 2**64 - 1)}


class Changes(TypedDict, total=False):
    """Some settings."""

    seed: int | None
    strict: bool
    threads: int | None
    max_cells: int | None
    progress: bool | Callable[[str, float], object] | None


class Settings(NamedTuple):
    """All of them."""

    seed: int | None = None
    strict: bool = False
    threads: int | None = None
    max_cells: int | None = None
    progress: bool | Callable[[str, float], object] | None = None


_defaults = Settings()
_local: ContextVar[Changes | None] = ContextVar("settings", default=None)


def current(changes: Changes | None = None) -> Settings:
    """The settings that hold here, with some changed."""
    return _defaults._replace(**_checked({**(_local.get() or {}), **(changes or {})}))


def configure(**changes: Unpack[Changes]) -> None:
    """Changes settings for the whole process. The keywords are those of `settings`."""
    global _defaults
    _defaults = _defaults._replace(**_checked(changes))


@contextmanager
def settings(**changes: Unpack[Changes]) -> Iterator[None]:
    """Changes settings within a `with` block, for this thread.

    seed
        The seed of every stage that is not given its own.
    strict
        Whether each warning is an error.
    threads
        How many a job uses; by default one for each core. Results do not depend on it.
    max_cells
        Refuse work of more cells than this; by default what fits in memory.
    progress
        True or False for a bar on standard error, or a function that takes the stage and the
        fraction done. By default there is a bar on a terminal and in a notebook.
    """
    _checked(changes)
    token = _local.set({**(_local.get() or {}), **changes})
    try:
        yield
    finally:
        _local.reset(token)


def _checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    checked = dict(changes)
    for name, value in changes.items():
        if name not in Settings._fields:
            known = ", ".join(Settings._fields)
            raise UsageError(f"there is no setting `{name}`", f"there are {known}")
        if name in _RANGES and value is not None:
            checked[name] = whole_number(value, name, *_RANGES[name])
        elif name == "strict" and not isinstance(value, bool):
            raise UsageError(f"`strict` takes True or False, not {value!r}")
        elif name == "progress" and not (isinstance(value, bool | None) or callable(value)):
            raise UsageError(f"`progress` takes True, False or a function, not {value!r}")
    return checked


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """The value, if it is a whole number in a range."""
    is_whole = hasattr(value, "__index__") or isinstance(value, float) and value.is_integer()
    if is_whole and not isinstance(value, bool) and least <= value <= most:
        return int(value)
    raise UsageError(f"`{name}` takes a whole number from {least} to {most}, not {value!r}")
