"""The types that stages take."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Path: TypeAlias = str | os.PathLike[str]
Model: TypeAlias = Path | Mapping[str, Any]
"""A file, a text of several lines, or what its TOML would hold."""
Numbers: TypeAlias = float | Sequence[float] | Array
Text: TypeAlias = str | Numbers
"""Numbers stand for themselves, joined by commas."""
Texts: TypeAlias = str | Sequence[Text] | Mapping[str, Text]
"""A mapping stands for texts of the form NAME=VALUE."""
Dim: TypeAlias = int | Literal["corners"]
