"""Showing how far long work has come."""

import importlib
import sys
import time
from collections.abc import Callable
from typing import Any

_QUIET_SECONDS = 0.5
_WIDTH = 30


class Bar:
    """A line on standard error, or in a notebook's cell, once the work has taken a while."""

    def __init__(self, choice: bool | Callable[[str, float], object] | None) -> None:
        self._choice, self._started, self._line = choice, time.monotonic(), ""
        self._is_in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self._output: Any = None

    def show(self, progress: tuple[str, float] | None) -> None:
        """Takes what is at work, and the fraction that it has done."""
        if progress and callable(self._choice):
            self._choice(*progress)
        elif progress and time.monotonic() - self._started > _QUIET_SECONDS and self._is_wanted():
            place, fraction = progress
            place = "".join(c if c.isprintable() else "?" for c in place)
            self._draw(f"{place} [{'=' * round(fraction * _WIDTH):{_WIDTH}}] {fraction:4.0%}")

    def clear(self) -> None:
        """Makes room for other output."""
        self._draw("")

    def _is_wanted(self) -> bool:
        if self._choice is None and sys.stderr:
            return self._is_in_notebook or sys.stderr.isatty()
        return bool(self._choice)

    def _draw(self, line: str) -> None:
        if line == self._line:
            return
        if not self._is_in_notebook:
            text = f"\r{line:{len(self._line)}}" if self._line else f"\r{line}"
            print(text, end="" if line else "\r", file=sys.stderr, flush=True)
        elif self._output:
            self._output.update({"text/plain": line}, raw=True)
        else:
            display = importlib.import_module("IPython.display").display
            self._output = display({"text/plain": line}, raw=True, display_id=True)
        self._line = line
