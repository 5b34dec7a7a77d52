"""Ten times the cells in `relax`, `diffuse`, `inflate` and `moss-leaf`: CPU time on one thread.

Each input is made beforehand, so a figure is that of reading it and running the stage. Where the
cells do not grow by exactly ten, the ratio is brought to ten by its power law.
"""

import json
import math
import shlex
import statistics
import tempfile
from pathlib import Path

from harness import Command, arguments, compare, race, run

TARGET = 15
UNEVEN = "! set 'rest_length = measure * (0.9 + 0.2 * random)' --dim 1"
DROP = "! set 'concentration = x + y + z < 3'"
SHEET, BLOCK = "grid --cells {0},{0}", "grid --cells {0},{0},{0}"
TISSUE = "divide --cells {0}"

# A name, the pipeline that makes the input, the stage, and the sizes.
CASES = [
    ("triangles", f"{SHEET} ! triangulate {UNEVEN}", "relax --multigrid", [22, 70, 222]),
    ("tetrahedra", f"{BLOCK} ! tetrahedralize {UNEVEN}", "relax --multigrid", [6, 13, 28]),
    (
        "taut squares",
        f"{SHEET} {UNEVEN}",
        "relax --multigrid --pin-border --scale 0.8",
        [32, 100, 316],
    ),
    ("taut tissue", TISSUE, "relax --multigrid --pin-border --scale 0.5", [1000, 10000]),
    ("turgid tissue", f"{TISSUE} --growth 1", "relax --pressure 0.1", [1000, 10000]),
    ("triangles, by default", f"{SHEET} ! triangulate {UNEVEN}", "relax", [22, 70]),
    ("floppy squares", f"{SHEET} {UNEVEN}", "relax", [16, 50]),
    ("floppy cubes", f"{BLOCK} {UNEVEN}", "relax", [10, 22]),
    ("floppy tissue", f"{TISSUE} {UNEVEN}", "relax", [1000, 10000]),
    ("squares", SHEET, "diffuse", [32, 100, 316]),
    ("cubes", BLOCK, "diffuse", [10, 22, 46]),
    ("tissue", TISSUE, "diffuse", [1000, 10000]),
    ("vertices of triangles", f"{SHEET} ! triangulate {DROP}", "diffuse", [22, 70, 222]),
    ("vertices of cubes", f"{BLOCK} {DROP}", "diffuse", [10, 22, 46]),
    ("sphere", "icosphere --levels {0}", "inflate --multigrid", [3, 5]),
    ("sphere, by default", "icosphere --levels {0}", "inflate", [3, 5]),
    ("fine sphere", "icosphere --levels {0}", "inflate --multigrid", [4, 6]),
    ("box", f"{BLOCK} ! boundary ! transform --scale {{1}}", "inflate --multigrid", [9, 28]),
]
LEAVES = ["moss-leaf", "moss-leaf --multigrid", "moss-leaf --tapered"]


def report(name: str, commands: list[Command], runs: int) -> None:
    """Compares each size with the one before it."""
    results = race(commands, runs)
    times = [statistics.median(each.cpu_seconds for each in result) for result in results]
    outputs = [result[0].output for result in results]
    infos = [json.JSONDecoder().raw_decode(text, text.index("{"))[0] for text in outputs]
    cells = [info["cells"][-1] for info in infos]
    for i in range(1, len(commands)):
        tenfold = (times[i] / times[i - 1]) ** (1 / math.log10(cells[i] / cells[i - 1]))
        label = f"{name}, {cells[i - 1]} to {cells[i]} cells ({times[i]:.3g} s)"
        compare(label, tenfold * times[i - 1], times[i - 1], TARGET)


def main() -> None:
    options = arguments(__doc__)

    def command(pipeline: str) -> Command:
        return [options.cellwright, "run", "--threads", "1", *shlex.split(pipeline)]

    with tempfile.TemporaryDirectory() as folder:
        for name, source, stage, sizes in CASES:
            files = [shlex.quote(str(Path(folder, f"{size}.flip"))) for size in sizes]
            for size, file in zip(sizes, files, strict=True):
                run(command(f"{source.format(size, 2 / size)} ! write {file}"))
            commands = [command(f"read {file} ! {stage} ! info --json") for file in files]
            report(f"{stage.split()[0]}, {name}", commands, options.runs)
    for leaf in LEAVES:
        for sizes in [[200, 2000]] + ([] if leaf == "moss-leaf" else [[500, 5000]]):
            commands = [command(f"{leaf} --cells {size} ! info --json") for size in sizes]
            report(leaf, commands, options.runs)


if __name__ == "__main__":
    main()
