"""The stage `tetrahedralize` beside TetGen, on a surface and on one with 16 times its faces.

Needs the peer tetgen, and Keenan Crane's `spot.obj` in the peers' folder.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from harness import Command, Run, arguments, compare, mebibytes, race, run, seconds

# TetGen's default quality, and no more files than we write. With Y it may not split the surface.
SWITCHES = ["-pqF", "-pqYF"]


def figure(report: Run, label: str) -> float:
    """The number after a label in TetGen's statistics."""
    if found := re.search(rf"{label}: +([.0-9e+-]+)", report.output):
        return float(found[1])
    raise KeyError(f"no {label} in:\n{report.output}")


def quality(nodes: Path) -> str:
    """TetGen's verdict on a mesh, so that one judge serves both."""
    report = run(["tetgen", "-rVNEF", nodes.with_suffix("")])
    count = figure(report, "Mesh tetrahedra")
    least, most = figure(report, "Smallest dihedral"), figure(report, "Largest dihedral")
    return f"{count:.0f} tetrahedra, with dihedral angles from {least:.1f} to {most:.1f}"


def main() -> None:
    """Times both whole processes, from an OFF file to a .node and an .ele file."""
    options = arguments(__doc__)
    program = [options.cellwright, "run"]
    spot = options.peers / "spot.obj"
    if not spot.exists():
        sys.exit(f"{spot} is missing")

    with tempfile.TemporaryDirectory() as folder:
        for levels, runs in [("1", options.runs), ("3", 1)]:
            surface, result = Path(folder, f"spot{levels}.off"), Path(folder, f"ours{levels}.node")
            run([*program, "read", spot, "!", "loop", "--levels", levels, "!", "write", surface])
            fill: Command = [*program, "read", surface, "!", "tetrahedralize", "!", "write", result]
            copies = {s: Path(shutil.copy(surface, Path(folder, f"peer{s}.off"))) for s in SWITCHES}
            peers: list[Command] = [["tetgen", switches, copy] for switches, copy in copies.items()]
            ours, *others = race([fill, *peers], runs)
            print(f"spot at level {levels}: {mebibytes(ours):.0f} MiB, {quality(result)}")
            for (switches, copy), theirs in zip(copies.items(), others, strict=True):
                compare(f"  s beside tetgen {switches}", seconds(ours), seconds(theirs), 1)
                print(f"    {mebibytes(theirs):.0f} MiB, {quality(copy.with_suffix('.1.node'))}")


if __name__ == "__main__":
    main()
