"""Where the stages' methods are put. `_stages.pyi` lists them, with the functions."""


class _Stages:
    __slots__ = ()
