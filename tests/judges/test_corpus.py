"""Other people's models, where there is a folder of them beside the checkout."""

import json
import subprocess

import pytest
from kit import HERE, PROGRAM, validate

CORPUS = HERE.parents[2] / "shared/corpus"


@pytest.mark.skipif(not CORPUS.is_dir(), reason="../shared/corpus is not here")
@pytest.mark.parametrize(
    "flags",
    [
        ["--to", "glb"],
        ["--to", "gltf"],
        ["--to", "glb", "--compress"],
        ["--to", "glb", "--through", "transform --from-up z --to-up y --fit 1"],
    ],
)
def test_the_validator_finds_no_error(flags):
    command = [PROGRAM, "convert", CORPUS, "--out-dir", "out", "--json", *flags]
    rows = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    written = [row["output"] for row in rows if row["status"] == "converted"]
    assert len(written) > 0.8 * len(rows)
    validate(*written)
