"""What the package offers, beside its stages.

To keep this import short, a module that only rare work needs is imported where it is used.
"""

import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Unpack

from cellwright import _calls, _catalog, _native, _work
from cellwright._arrays import Lists
from cellwright._cells import Object
from cellwright._errors import CellwrightWarning, Error, MissingFileError, UsageError
from cellwright._notebook import View
from cellwright._scene import Scene
from cellwright._settings import Changes, configure, settings
from cellwright._stages import _Stages

if TYPE_CHECKING:
    from cellwright._calls import Pipeline
    from cellwright._types import Path

__version__ = _native.VERSION
__all__ = [
    "CellwrightWarning",
    "Error",
    "Lists",
    "MissingFileError",
    "Object",
    "Scene",
    "UsageError",
    "View",
    "__version__",
    "apply",
    "configure",
    "example",
    "frames",
    "load_plugin",
    "run",
    "settings",
]


def run(pipeline: "Pipeline", **changes: Unpack[Changes]) -> Scene:
    """Runs stages as they are typed after `cellwright run`, and returns the scene that they make.

    The pipeline is a text, a list of words, or the path of a pipeline file. The keywords are those
    of `settings`.
    """
    return _calls.run(pipeline, None, changes)


def frames(pipeline: "Pipeline", **changes: Unpack[Changes]) -> Iterator[Scene]:
    """Runs a pipeline as `run` does, and yields each frame as it is made, without keeping it.

    The run waits while the loop's body works, and is cancelled if the loop is left.
    """
    return _calls.frames(pipeline, changes)


def apply(stage: str, /, *arguments: object, **keywords: object) -> Scene:
    """Runs a stage that needs no scene, by its name or as `plugin:stage`."""
    return _calls.call(_catalog.stage(stage), None, arguments, keywords)


def example(stage: str, preset: str | None = None) -> str:
    """The model file of one of a stage's presets, or of its first."""
    word, name = _catalog.stage(stage).word, None if preset is None else str(preset)
    return _work.result(_native.preset(_work.session(), word, name))


def load_plugin(library: "Path") -> None:
    """Adds the stages and formats of a shared library, which is native code and is trusted.

    Plugins that are installed, or on `CELLWRIGHT_PLUGIN_PATH`, are there without this.
    """
    with _lock:
        _catalog.load(library)
        _publish()


_lock = threading.RLock()
_OWN = {name: globals()[name] for name in __all__}


def _publish() -> None:
    package = vars(sys.modules["cellwright"])
    functions = {
        stage.identifier: _calls.function(stage) for stage in _catalog.named() if stage.is_function
    }
    for stage in _catalog.named():
        if stage.is_method:
            setattr(_Stages, stage.identifier, _calls.method(stage))
    package.update({**functions, **_OWN, "__all__": sorted({*functions, *_OWN})})


def look_up(name: str) -> object:
    """A name of the package. The first one that is asked for makes them all."""
    package = vars(sys.modules["cellwright"])
    if name in package:
        return package[name]
    where = f"; it is a method, as in `scene.{name}()`" if hasattr(Scene, name) else ""
    raise AttributeError(f"module 'cellwright' has no attribute {name!r}{where}", name=name)


for _own in _OWN.values():
    if callable(_own):
        _own.__module__ = "cellwright"
_publish()
