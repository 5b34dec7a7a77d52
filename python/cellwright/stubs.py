"""Writes type stubs for every stage, those of installed plugins too: python -m cellwright.stubs"""

import argparse
import json
import pathlib
import textwrap
from typing import Any

from cellwright import _catalog
from cellwright._catalog import TEXT, Parameter, Stage
from cellwright._scene import Scene

_WIDTH = 100
_HEAD = '''"""The stages, as `python -m cellwright.stubs` writes them from their schemas."""

from typing import Literal

from cellwright._scene import Scene
from cellwright._types import Model, Numbers, Path, Text, Texts
'''


def _type(stage: Stage, parameter: Parameter) -> str:
    schema: dict[str, Any] = parameter.schema
    if schema["is_path"]:
        is_plain = not parameter.is_input or not stage.schema["plugin"]
        return "Path" if is_plain else "Model" if stage.schema["presets"] else "Path | Scene"
    if schema["type"] == "choice":
        return f"Literal[{', '.join(json.dumps(name) for name, _ in schema['choices'])}]"
    if schema["type"] == "list":
        return "Numbers" if schema["item"]["type"] == "number" else "Texts"
    if schema["type"] == "number":
        return "int" if schema["whole"] else "float"
    return "bool" if schema["type"] == "boolean" else "Text"


def _definition(stage: Stage, is_method: bool) -> str:
    def declared(parameter: Parameter) -> str:
        is_simple = isinstance(parameter.default, bool | int | float | None)
        default = repr(parameter.default) if is_simple else "..."
        return f"{parameter.identifier}: {_type(stage, parameter)} | None = {default}"

    listed = ["self"] * is_method + [declared(first) for first in [stage.argument] if first]
    keywords = [f"{TEXT}: str | None = None"] * stage.takes_text
    keywords += map(declared, stage.keywords())
    if stage.further:
        listed.append(f"*{stage.further.identifier}: {_type(stage, stage.further)}")
    elif keywords:
        listed.append("*")
    lines = "".join(f"    {one},\n" for one in listed + keywords)
    about = stage.reword(stage.schema["about"])
    about = about.replace("\\", "\\\\").replace('"""', "'''")
    paragraphs = (textwrap.fill(part, _WIDTH - 11) for part in about.split("\n\n"))
    docstring = textwrap.indent('"""' + "\n\n".join(paragraphs) + '\n"""', "    ")
    text = f"def {stage.identifier}({lines and chr(10) + lines}) -> Scene:\n{docstring}\n"
    return textwrap.indent(text, "    " * is_method)


def text() -> str:
    """The file `_stages.pyi`."""
    from cellwright._api import __all__ as own

    stages = sorted(_catalog.named(), key=lambda stage: stage.identifier)
    functions = [s for s in stages if s.is_function and s.identifier not in own]
    taken = {name for base in Scene.__mro__ if base.__name__ != "_Stages" for name in vars(base)}
    methods = [s for s in stages if s.is_method and s.identifier not in taken]
    names = "".join(f'    "{stage.identifier}",\n' for stage in functions)
    parts = [_HEAD, f"__all__ = [\n{names}]\n"]
    parts += [_definition(stage, is_method=False) for stage in functions]
    parts += ["class _Stages:\n" + "\n".join(_definition(stage, True) for stage in methods)]
    return "\n".join(parts)


def main() -> None:
    """Replaces the package's own stubs, or prints them."""
    parser = argparse.ArgumentParser(prog="python -m cellwright.stubs", description=__doc__)
    parser.add_argument("--print", action="store_true", help="print them, and write no file")
    if parser.parse_args().print:
        print(text(), end="")
        return
    file = pathlib.Path(__file__).with_name("_stages.pyi")
    draft = file.with_suffix(".new")
    draft.write_text(text(), encoding="utf-8")
    print(draft.replace(file))


if __name__ == "__main__":
    main()
