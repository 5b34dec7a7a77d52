"""The stage `check` beside MeshLab, on 2 million triangles and on 20. Needs the peer pymeshlab."""

import tempfile
from pathlib import Path

from harness import Command, arguments, compare, mebibytes, race, run, seconds, value

MESHLAB = """
import sys, time, pymeshlab
meshes = pymeshlab.MeshSet()
meshes.load_new_mesh(sys.argv[1])
start = time.perf_counter()
facts = meshes.get_topological_measures()
meshes.compute_selection_by_self_intersections_per_face()
print("check", time.perf_counter() - start)
print("holes", facts["number_holes"])
print("crossing_cells", meshes.current_mesh().selected_face_number())
"""
MOST_SECONDS = 3


def main() -> None:
    """Times the diagnosis alone, and the whole process, on a bumpy torus."""
    options = arguments(__doc__)
    program = [options.cellwright, "run", "--timings"]

    def check(path: Path) -> Command:
        return [*program, "read", path, "!", "check", "--require", "printable", "!", "info"]

    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.ply"), Path(folder, "large.ply")
        for path, side in [(small, "1000"), (large, "3162")]:
            torus = ["torus", "--rings", side, "--sides", side, "!", "triangulate"]
            bumps = ["set", "y = y + 0.02 * sin(40 * x) * cos(31 * z)"]
            run([*program, *torus, "!", *bumps, "!", "write", path])

        meshlab: Command = [options.peers / "venv/bin/python", "-c", MESHLAB, small]
        ours, theirs = race([check(small), meshlab], options.runs)
        for count in ("holes", "crossing_cells"):
            if value(ours, count) != value(theirs, count):
                print(f"{count} differs: {value(ours, count)} against {value(theirs, count)}")
        compare("check, s beside MeshLab", value(ours, "check"), value(theirs, "check"), 0.5)
        compare("check, s beside the goal", value(ours, "check"), MOST_SECONDS, 1)
        compare("with reading and info, s", seconds(ours), seconds(theirs), 0.5)
        compare("with reading and info, MiB", mebibytes(ours), mebibytes(theirs), 1)
        ours, larger = race([check(small), check(large)], min(options.runs, 2))
        compare("check at ten times, s", value(larger, "check"), value(ours, "check"), 13)


if __name__ == "__main__":
    main()
