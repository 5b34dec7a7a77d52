"""The Python package beside trimesh and NumPy. Install its wheel in the peers' environment first."""

import harness

READ = """
import sys, time, {module}
start = time.perf_counter()
mesh = {read}
sums = mesh.{points}.sum(), mesh.faces.sum()
print("seconds", time.perf_counter() - start, "triangles", len(mesh.faces))
"""
OURS = READ.format(
    module="numpy, cellwright", read="cellwright.read(sys.argv[1])", points="positions"
)
TRIMESH = READ.format(
    module="trimesh", read="trimesh.load_mesh(sys.argv[1], process=False)", points="vertices"
)
IMPORT = (
    "import time; start = time.perf_counter(); {}; print('seconds', time.perf_counter() - start)"
)
# The package loads its stages, and NumPy, when a name of it is first used.
IMPORTS = ["import numpy", "from cellwright import *"]
CALLS = """
import time, cellwright
cube, start = cellwright.cube(), time.perf_counter()
for _ in range(1000):
    cube.transform(scale=2)
print("seconds", (time.perf_counter() - start) / 1000)
"""
MOST_IMPORT_MILLISECONDS = 50


def main() -> None:
    """Prints each figure beside its target."""
    options = harness.arguments(__doc__)
    python, torus = options.peers / "venv/bin/python", options.peers / "torus.obj"
    ours, theirs = harness.race([[python, "-c", s, torus] for s in (OURS, TRIMESH)], options.runs)
    assert harness.value(ours, "triangles") == harness.value(theirs, "triangles")
    seconds = [harness.value(runs, "seconds") for runs in (ours, theirs)]
    harness.compare("OBJ into arrays, seconds beside trimesh", seconds[0], seconds[1], 0.1)
    print(f"MiB: {harness.mebibytes(ours):.0f} against {harness.mebibytes(theirs):.0f}")

    imports = harness.race([[python, "-c", IMPORT.format(s)] for s in IMPORTS], 3 * options.runs)
    alone, both = (1000 * harness.value(runs, "seconds") for runs in imports)
    verdict = "ok" if both - alone <= MOST_IMPORT_MILLISECONDS else "SHORT"
    more = f"{both - alone:.0f} more (at most {MOST_IMPORT_MILLISECONDS})"
    print(f"import, ms: {both:.0f} against NumPy's {alone:.0f}, {more} {verdict}")

    (calls,) = harness.race([[python, "-c", CALLS]], options.runs)
    print(f"a stage on a cube, ms: {1000 * harness.value(calls, 'seconds'):.2f}")


if __name__ == "__main__":
    main()
