"""The manual's code, the stubs, and notebooks."""

import base64
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import cellwright as cw
from cellwright import stubs


@pytest.mark.parametrize("page", ["../README.md", "python.md", "python-labels.md"])
def test_the_manuals_code_runs(page, checkout):
    shutil.copytree(checkout / "examples", "examples")
    blocks = re.findall(r"```python\n(.*?)```", (checkout / "docs" / page).read_text(), re.DOTALL)
    assert blocks
    # Dask's workers import the script, so each block that starts some has a file of its own.
    clusters = [block for block in blocks if "__main__" in block]
    for script in ["\n".join(block for block in blocks if block not in clusters), *clusters]:
        Path("page.py").write_text(script)
        line = [sys.executable, "-W", "error::UserWarning", "page.py"]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr


def test_the_stubs_are_current():
    shipped = Path(cw.__file__).with_name("_stages.pyi").read_text()
    assert shipped == stubs.text(), "run: python -m cellwright.stubs --print"


def test_a_type_checker_knows_the_stages():
    lines = [
        "import cellwright as cw",
        "count: int = len(cw.cube().catmull_clark(levels=3).transform(scale=(1, 2, 3)).faces)",
        "cw.tissue({'time': 1}, define={'a': 2}).boolean(cw.read('a.obj'), op='union').info()",
        "cw.cube().catmull_clark(level=3)",
        "cw.cube().loop(levels='3')",
        "cw.sds(preset='none')",
        "cw.cub()",
    ]
    Path("user.py").write_text("\n".join(lines))
    line = [sys.executable, "-m", "mypy", "--strict", "user.py"]
    said = subprocess.run(line, capture_output=True, text=True, check=False).stdout
    assert re.findall(r"user.py:(\d+): error", said) == ["4", "5", "6", "7"], said


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def test_a_notebook_shows_the_viewer_over_a_picture():
    name = '"></iframe><script>alert(1)</script>'
    code = f"""
import cellwright as cw
cw.cube().with_attribute({name!r}, range(6)).view(color_by={name!r}, size=(300, 200))
"""
    cells = map(nbformat.v4.new_code_cell, [code, "cw.divide(cells=5, frames=2)"])
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=list(cells))).execute()
    for cell in notebook.cells:
        (output,) = (one for one in cell.outputs if one.output_type == "execute_result")
        assert base64.b64decode(output.data["image/png"]).startswith(b"\x89PNG")
        tags = Tags(output.data["text/html"]).found
        assert [tag for tag, _ in tags] == ["div", "img", "iframe"]
        assert "allow-same-origin" not in tags[2][1]["sandbox"]
        assert "<canvas" in tags[2][1]["srcdoc"]
    assert list(cw.Scene.from_arrays([])._repr_mimebundle_()) == ["text/plain"]
    with pytest.raises(cw.UsageError, match="color-by"):
        cw.cube().view(colour_by="x")
