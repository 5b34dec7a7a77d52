"""Cellwright, a modelling workbench on cell complexes.

>>> import cellwright as cw
>>> cw.cube().catmull_clark(levels=3).positions.shape
(386, 3)

A stage that makes a model is a function here, and one that changes a model is a method of `Scene`.
"""

TYPE_CHECKING = False

if TYPE_CHECKING:
    from cellwright._api import *
    from cellwright._stages import *
else:
    # The command starts through this package too, and must not wait for NumPy or get its threads.
    def __getattr__(name: str) -> object:
        if name.startswith("_") and name not in ("__all__", "__version__"):
            raise AttributeError(f"module 'cellwright' has no attribute {name!r}")
        # From deep among our imports, CPython would map and unmap its stack 1,600 times for NumPy.
        __import__("numpy")
        from cellwright._api import look_up

        return look_up(name)

    def __dir__() -> list[str]:
        return __getattr__("__all__")
