"""Python's values as the texts that flags take, and models that are in no file."""

import functools
import json
import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cellwright import _native, _work
from cellwright._arrays import unicode
from cellwright._catalog import TEXT, Parameter, Stage, identifier
from cellwright._errors import UsageError

if TYPE_CHECKING:
    from tempfile import TemporaryDirectory

    from cellwright._scene import Scene


class Keywords:
    """What one call of a stage was given."""

    def __init__(
        self, stage: Stage, arguments: tuple[object, ...], keywords: Mapping[str, object]
    ) -> None:
        self.stage = stage
        self.texts: dict[str, str] = {}
        self.scenes: dict[str, Scene] = {}
        self.toml: str | None = None
        given = _bound(stage, arguments, keywords)
        # The format decides what its options take, so it comes first.
        self.file = given.pop("file", None) if stage.word in ("read", "write") else None
        if self.file is not None:
            self.file = _path(self.file, f"{stage.identifier}: `file`")
        names = sorted(given, key=lambda name: name != "format")
        self.items = [self._keyword(name, given[name]) for name in names]

    def _keyword(self, name: str, value: object) -> tuple[str, list[str]]:
        parameter, where = self.stage.parameters.get(name), f"{self.stage.identifier}: `{name}`"
        if parameter is None:
            return name, [""]
        if parameter.is_input:
            values = value if parameter.schema["is_further"] else [value]
            values = values if isinstance(values, list | tuple) else [values]
            return parameter.name, [self._input(one, parameter, where) for one in values]
        if parameter.schema["is_path"]:
            return parameter.name, [unicode(_path(value, where), where)]
        kind = parameter.schema["type"]
        if isinstance(value, Mapping) and kind == "list":
            return parameter.name, [f"{key}={_text(one, where)}" for key, one in value.items()]
        items = _items(value)
        if kind == "text" and sum(isinstance(one, str) for one in items) > 1:
            raise UsageError(f"{where} takes one text, not several")
        return parameter.name, [_text(one, where) for one in items]

    def _input(self, value: object, parameter: Parameter, where: str) -> str:
        from cellwright._scene import Scene

        if isinstance(value, Scene) and not self.stage.schema["presets"]:
            # The same scene twice has one name, so that a stage can tell.
            names = [name for name, scene in self.scenes.items() if scene is value]
            name = names[0] if names else f"<scene {len(self.scenes) + 1}>"
            self.scenes[name] = value
            return name
        if isinstance(value, Mapping):
            self.toml = _toml(value, where)
            return self._model(self.toml)
        if isinstance(value, _Text) or isinstance(value, str) and "\n" in value:
            return self._model(unicode(value, where))
        return unicode(_path(value, where), where)

    def _model(self, text: str) -> str:
        """Its name follows from its text, since a run goes on only with the model that it had."""
        import hashlib
        import tempfile

        name = f"<model {hashlib.sha256(text.encode()).hexdigest()[:12]}>"
        if self.stage.schema["is_bundled"]:
            self.texts[name] = text
            return name
        # Another's plugin may open its file by any means.
        path = os.path.join(_folder().name, name.strip("<>").replace(" ", "-") + ".toml")
        with tempfile.NamedTemporaryFile(dir=_folder().name, delete=False) as file:
            file.write(text.encode())
        os.replace(file.name, path)
        return path

    def reword(self, message: str) -> str:
        """A message of the engine's, in the terms of this call."""
        message = re.sub(r"standard (input|output): ", "", self.stage.reword(message))

        def place(found: re.Match[str]) -> str:
            if self.toml is None or not found[1]:
                return f"<model>{found[1] or ''}"
            key = _key_at(self.toml, int(found[2]))
            return f"<model>, at `{key}`" if key else "<model>"

        return re.sub(r"<model [0-9a-f]+>(:(\d+)(?::\d+)?)?", place, message)


class _Text(str):
    """A model, though it may have only one line."""


@functools.cache
def _folder() -> "TemporaryDirectory[str]":
    import tempfile

    return tempfile.TemporaryDirectory(prefix="cellwright-")


def _bound(
    stage: Stage, arguments: tuple[object, ...], keywords: Mapping[str, object]
) -> dict[str, Any]:
    """Values by their keywords. None stands for the default."""
    first, further = stage.argument, stage.further
    if further and len(arguments) == 1 and isinstance(arguments[0], list | tuple):
        arguments = tuple(arguments[0])
    if len(arguments) > (0 if not first else len(arguments) if further else 1):
        takes = f"only `{first.identifier}`" if first else "nothing"
        example = next(iter(stage.keywords()), None)
        hint = f"name the values, as in `{example.identifier}=...`" if example else None
        raise UsageError(f"{stage.identifier}: it takes {takes} without a keyword", hint)
    pairs: list[tuple[str, object]] = []
    pairs += [(first.identifier, arguments[0])] if first and arguments else []
    pairs += [(further.identifier, arguments[1:])] if further and arguments[1:] else []
    for name, value in keywords.items():
        if name == TEXT and stage.takes_text and value is not None:
            if not isinstance(value, str):
                raise UsageError(f"{stage.identifier}: `{TEXT}` takes a str; `file` takes a dict")
            name, value = "file", _Text(value)
        pairs.append((identifier(name), value))
    known = {*stage.parameters, *[TEXT] * stage.takes_text}
    given: dict[str, Any] = {}
    for name, value in pairs:
        if name in given and value is not None:
            raise UsageError(f"{stage.identifier}: `{name}` is given twice")
        if value is not None or name not in known:
            given[name] = value
    return given


def _items(value: object) -> list[Any]:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return [value.item()]
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | set | Mapping)
    return list(value) if is_list and isinstance(value, Iterable) else [value]


def _text(value: object, where: str) -> str:
    def spell(one: object) -> str:
        if isinstance(one, bool | np.bool_):
            return "true" if one else "false"
        if isinstance(one, int | np.integer):
            return str(int(one))
        if isinstance(one, float | np.floating):
            return str(one)
        if isinstance(one, str):
            return unicode(one, where)
        raise UsageError(f"{where} cannot take a value of type `{type(one).__name__}`")

    return ",".join(map(spell, _items(value)))


def _path(value: object, where: str) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise UsageError(f"{where} takes a path, not a value of type `{type(value).__name__}`")
    return os.fsdecode(value)


def _toml(model: Mapping[str, Any], where: str) -> str:
    def plain(value: Any, key: str) -> Any:
        if isinstance(value, Mapping):
            return {str(k): plain(one, str(k)) for k, one in value.items() if one is not None}
        if isinstance(value, np.ndarray | np.generic):
            return plain(value.tolist(), key)
        if isinstance(value, list | tuple | range):
            return [plain(one, key) for one in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, str | int) or isinstance(value, float) and np.isfinite(value):
            return value
        raise UsageError(f"{where}: a model cannot hold {value!r}, at `{key}`")

    try:
        text = json.dumps(plain(model, ""))
    except RecursionError:
        raise UsageError(f"{where}: the model holds itself, or lies too deep") from None
    return _work.result(_native.to_toml(_work.session(), text))


def _key_at(toml: str, line: int) -> str:
    """`fault[1].dip` for that line of a text that `_toml` has made."""
    lines, table, counts = toml.split("\n")[:line], "", dict[str, int]()
    for header in filter(None, (re.fullmatch(r"(\[+)(.*?)\]+", text) for text in lines)):
        table = header[2]
        if header[1] == "[[":
            counts = {name: n for name, n in counts.items() if not name.startswith(f"{table}.")}
            counts[table] = counts.get(table, -1) + 1
    for name in sorted(counts, key=len, reverse=True):
        if f"{table}.".startswith(f"{name}."):
            table = f"{name}[{counts[name]}]{table[len(name) :]}"
    key = re.match(r"([^\[]\S*) = ", lines[-1])
    return ".".join(filter(None, [table, key and key[1]]))
