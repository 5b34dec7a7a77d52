"""Waiting for the engine: its warnings, notes, progress and errors become Python's."""

import time
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, TypeVar

from cellwright import _native
from cellwright._errors import Error, MissingFileError, UsageError, warn
from cellwright._progress import Bar
from cellwright._settings import Settings, current

if TYPE_CHECKING:
    from cellwright._native import Frame, Sources, Task

T = TypeVar("T")

_POLL_MILLISECONDS = 50
_NO_SUCH_FILE = "(os error 2)"
# How long a cancelled job is waited for. It then ends by itself, and writes no further file.
_PATIENCE_SECONDS = 1.0

engine = _native.Engine([], True)


def session(settings: Settings | None = None) -> _native.Session:
    """The engine, with the settings that hold here."""
    return _native.Session(engine, settings or current())


def note(message: str) -> None:
    """At this level it is shown, unless the user has set up logging otherwise."""
    import logging

    logging.getLogger("cellwright").warning("note: %s", message)


def lose(message: str) -> None:
    """Warns of a loss outside the engine, as the engine would."""
    if current().strict:
        raise Error(message, "`strict` makes this warning an error")
    warn(message)


def result(
    task: "Task[T]",
    settings: Settings | None = None,
    reword: Callable[[str], str] = str,
    keep: "Callable[[Frame], object]" = id,
) -> T:
    """Waits for a task. `keep` takes its frames."""
    running = follow(task, settings or current(), reword)
    try:
        while True:
            keep(next(running)[0])
    except StopIteration as end:
        value: T = end.value
        return value
    finally:
        running.close()


def follow(
    task: "Task[T]", settings: Settings, reword: Callable[[str], str]
) -> "Generator[tuple[Frame, Sources], None, T]":
    """Yields a task's frames, and returns its result. Any exception cancels it."""
    bar = Bar(settings.progress)
    try:
        while True:
            kind, value = task.wait(_POLL_MILLISECONDS)
            if kind in ("nothing", "frame"):
                bar.show(task.progress())
            if kind != "nothing":
                bar.clear()
            if kind == "frame":
                yield value
            elif kind == "warning":
                warn(reword(value))
            elif kind == "note":
                note(reword(value))
            elif kind != "nothing":
                break
    except BaseException as reason:
        bar.clear()
        _cancel(task, reason)
        raise
    if kind == "failed":
        raise _error(reword, *value)
    done: T = value
    return done


def _error(reword: Callable[[str], str], is_usage: bool, message: str, hint: str | None) -> Error:
    is_missing = _NO_SUCH_FILE in message
    kind = MissingFileError if is_missing else UsageError if is_usage else Error
    for flag in ("strict", "max-cells"):
        hint = hint and hint.replace(f"--{flag}", f"the setting `{flag.replace('-', '_')}`")
    return kind(reword(message), hint and reword(hint))


def _cancel(task: "Task[Any]", reason: BaseException) -> None:
    task.cancel()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        kind, value = task.wait(_POLL_MILLISECONDS)
        # More than "interrupted" says where a simulator's frames are kept.
        if kind == "failed" and ";" in value[1]:
            reason.add_note(value[1])
        if kind in ("done", "failed"):
            return
