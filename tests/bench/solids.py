"""The stage `boolean` beside manifold3d, and the growth of `repair`. Needs the peer manifold3d."""

import math
import sys
import tempfile
from pathlib import Path

from harness import Command, arguments, compare, mebibytes, race, run, seconds, value

MANIFOLD = """
import sys, time, manifold3d, numpy, trimesh
meshes = [trimesh.load(path, process=False) for path in sys.argv[1:3]]
arrays = [(numpy.array(m.vertices), numpy.array(m.faces, dtype="u8")) for m in meshes]
start = time.perf_counter()
a, b = (manifold3d.Manifold(manifold3d.Mesh64(*pair)) for pair in arrays)
mesh = (a - b).to_mesh64()
print("boolean", time.perf_counter() - start)
solid = trimesh.Trimesh(mesh.vert_properties, mesh.tri_verts, process=False)
solid.export(sys.argv[3])
"""
VOLUME = "import sys, trimesh; print('volume', trimesh.load(sys.argv[1], process=False).volume)"


def main() -> None:
    """Times the operation alone, from arrays to arrays, and the whole process, on bumpy tori."""
    options = arguments(__doc__)
    program, python = [options.cellwright, "run", "--timings"], options.peers / "venv/bin/python"
    with tempfile.TemporaryDirectory() as folder:
        a, b, ours, theirs = (Path(folder, f"{name}.ply") for name in ("a", "b", "ours", "theirs"))
        for side, runs in [(224, options.runs), (708, min(options.runs, 3))]:
            torus = ["torus", "--rings", str(side), "--sides", str(side), "!", "triangulate", "!"]
            torus += ["set", "y = y + 0.02 * sin(40 * x) * cos(31 * z)", "!"]
            run([*program, *torus, "write", a])
            run([*program, *torus, "transform", "--rotate", "25,10,5", "!", "write", b])
            cut: Command = [*program, "read", a, "!", "boolean", b, "--op", "difference"]
            peer: Command = [python, "-c", MANIFOLD, a, b, theirs]
            mine, other = race([[*cut, "!", "write", ours], peer], runs)
            volumes = [run([python, "-c", VOLUME, path]).value("volume") for path in (ours, theirs)]
            if not math.isclose(volumes[0], volumes[1], rel_tol=1e-6):
                sys.exit(f"the volumes differ: {volumes}")
            print(
                f"{4 * side**2} triangles: {mebibytes(mine):.0f} MiB, {mebibytes(other):.0f} theirs"
            )
            compare("  boolean, s", value(mine, "boolean"), value(other, "boolean"), 2)
            compare("  whole process, s", seconds(mine), seconds(other), 2)

            holed: Command = ["select", "random > 0.001", "!", "merge", b, "--join", "!"]
            mended = run([*program, "read", a, "!", *holed, "repair", "!", "write", ours])
            print(f"  repair of both: {mended.value('repair'):.1f} s, {mended.mebibytes:.0f} MiB")


if __name__ == "__main__":
    main()
