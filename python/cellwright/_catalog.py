"""The stages that the engine has, and the names, signatures and docstrings that they get here."""

import inspect
import json
import keyword
import os
import re
from typing import Any

from cellwright import _native, _work
from cellwright._errors import Error, MissingFileError, UsageError
from cellwright._settings import Settings
from cellwright._types import Path

TEXT = "text"
"""The keyword for a model that is in no file."""


def identifier(name: str) -> str:
    """`crease_angle` for `crease-angle`, and `from_` for `from`."""
    name = name if name.isidentifier() else re.sub(r"\W", "_", name, flags=re.ASCII)
    return f"{'_' * name[:1].isdigit()}{name}{'_' * (keyword.iskeyword(name) or name == 'self')}"


class Parameter:
    """One field of a stage's schema."""

    def __init__(self, schema: dict[str, Any]) -> None:
        self.schema, self.name = schema, str(schema["name"])
        self.identifier = identifier(self.name)
        self.is_input = bool(schema["is_path"] and not schema["is_output"])
        self.default = schema["default"]


class Stage:
    """A stage, as its schema describes it."""

    def __init__(self, schema: dict[str, Any]) -> None:
        self.schema, self.name = schema, str(schema["name"])
        self.qualified = f"{schema['plugin']}:{self.name}" if schema["plugin"] else self.name
        self.word = self.name if schema["has_name"] else self.qualified
        self.identifier = identifier(self.name)
        self.spellings = self.word, self.qualified, identifier(self.word)
        self.parameters = {p.identifier: p for p in map(Parameter, schema["parameters"])}
        every = self.parameters.values()
        self.argument = next((p for p in every if p.name == schema["argument"]), None)
        self.further = next((p for p in every if p.schema["is_further"] and self.argument), None)
        self.is_function = schema["input"] != "required"
        # A simulator that needs no scene still goes on from one of its own.
        self.is_method = schema["input"] != "ignored" or bool(schema["is_simulator"])
        has_model = schema["presets"] and "file" in self.parameters
        self.takes_text = bool(has_model and TEXT not in self.parameters)

    def keywords(self) -> list[Parameter]:
        """The parameters that need their names."""
        return [p for p in self.parameters.values() if p not in (self.argument, self.further)]

    def signature(self, is_method: bool) -> inspect.Signature:
        """For `help` and for editors."""
        new = inspect.Parameter
        listed = [new("self", new.POSITIONAL_OR_KEYWORD)] if is_method else []
        if first := self.argument:
            listed.append(new(first.identifier, new.POSITIONAL_OR_KEYWORD, default=first.default))
        if self.further:
            listed.append(new(self.further.identifier, new.VAR_POSITIONAL))
        if self.takes_text:
            listed.append(new(TEXT, new.KEYWORD_ONLY, default=None))
        listed += (new(p.identifier, new.KEYWORD_ONLY, default=p.default) for p in self.keywords())
        return inspect.Signature(listed)

    def reword(self, text: str) -> str:
        """A text of the engine's, with keywords in place of this stage's flags."""

        def replace(found: re.Match[str]) -> str:
            name = identifier(found[1])
            return f"`{name}`" if name in self.parameters else found[0]

        return re.sub(r"(?<![\w`/-])--([a-z][a-z0-9-]*)", replace, text)

    def docstring(self) -> str:
        """In NumPy's style, with a line for each paragraph."""
        entries = [(p.identifier, p.schema["takes"], p.schema["about"]) for p in self.listed()]
        if self.takes_text:
            about = "The model itself. `file` takes a text of several lines too, or a dict."
            entries.insert(1, (TEXT, "text", about))
        lines = [f"{name} : {takes}\n    {about}".rstrip() for name, takes, about in entries]
        table = "\n".join(["\n\nParameters\n----------", *lines]) if lines else ""
        return self.reword(self.schema["about"] + table)

    def listed(self) -> list[Parameter]:
        """The parameters in the order of the signature."""
        return [p for p in (self.argument, self.further) if p] + self.keywords()


def _stages_of(engine: _native.Engine, is_strict: bool) -> list[Stage]:
    def refuse(warning: str) -> str:
        if is_strict:
            raise Error(warning.removeprefix("skipped "))
        return warning

    task = _native.stages(_native.Session(engine, Settings()))
    return [Stage(schema) for schema in json.loads(_work.result(task, Settings(), refuse))]


_libraries: list[str] = []
_stages = _stages_of(_work.engine, is_strict=False)


def load(library: Path) -> None:
    """Starts a new engine that has this plugin too. If it does not load, nothing changes."""
    global _stages
    if not isinstance(library, str | os.PathLike):
        raise UsageError(f"`library` takes a path, not a value of type `{type(library).__name__}`")
    if not os.path.exists(path := os.path.abspath(library)):
        raise MissingFileError(f"{library}: there is no such file")
    if path not in _libraries:
        _stages_of(_native.Engine([path], False), is_strict=True)
        engine = _native.Engine([*_libraries, path], True)
        _stages, _work.engine = _stages_of(engine, is_strict=False), engine
        _libraries.append(path)


def named() -> list[Stage]:
    """For each name the stage that it calls, or one that it might. `Scene.info` is no such call."""
    ranked = sorted(_stages, key=lambda stage: stage.word == stage.name)
    return list({stage.name: stage for stage in ranked if stage.name != "info"}.values())


def stage(word: str) -> Stage:
    """The stage called `stage` or `plugin:stage`."""
    for found in _stages:
        if word in found.spellings:
            return found
    if rivals := [f"`{s.qualified}`" for s in _stages if word in (s.name, s.identifier)]:
        hint = f"give {' or '.join(rivals)} to `apply`"
        raise UsageError(f"more than one plugin has a stage `{word}`", hint)
    import difflib

    words = [found.word for found in _stages] + [found.qualified for found in _stages]
    near = difflib.get_close_matches(str(word), words, 1)
    raise UsageError(f"there is no stage `{word}`", f"did you mean `{near[0]}`?" if near else None)
