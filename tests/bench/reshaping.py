"""`simplify` beside gltfpack and `remesh` beside MeshLab, each also at ten times the size.

Needs the peers gltfpack and pymeshlab.
"""

import math
import tempfile
from pathlib import Path

from harness import Command, Run, arguments, compare, mebibytes, race, run, seconds

MAKE_TORUS = Path(__file__).parent / "peers" / "make_torus.py"

MESHLAB_REMESH = """
import sys, pymeshlab
meshes = pymeshlab.MeshSet()
meshes.load_new_mesh(sys.argv[1])
meshes.meshing_isotropic_explicit_remeshing(targetlen=pymeshlab.PureValue(float(sys.argv[3])))
meshes.save_current_mesh(sys.argv[2])
"""

# One judge serves both sides.
JUDGE = """
import sys, numpy as np, pymeshlab
meshes = pymeshlab.MeshSet()
for path in sys.argv[1:]:
    meshes.load_new_mesh(path)
corners = meshes.current_mesh().vertex_matrix()[meshes.current_mesh().face_matrix()]
edges = np.sort(np.linalg.norm(corners - np.roll(corners, 1, 1), axis=2), axis=1)
a, b, c = edges.T
angles = np.degrees(np.arccos(np.clip((b * b + c * c - a * a) / (2 * b * c), -1, 1)))
ways = [dict(sampledmesh=0, targetmesh=1), dict(sampledmesh=1, targetmesh=0)]
found = [meshes.get_hausdorff_distance(**way, sampleface=True, samplenum=200000) for way in ways]
print(f"triangles={len(corners)} distance={max(way['max'] for way in found)}")
print(f"mean_edge={edges.mean()} spread={edges.std() / edges.mean()}")
print(f"least_angle={angles.min()} mean_least_angle={angles.mean()}")
"""


def judge(python: Path, source: Path, result: Path) -> Run:
    """MeshLab's Hausdorff distance, and the figures of the result's triangles."""
    return run([python, "-c", JUDGE, source, result])


def compare_times(ours: list[Run], theirs: list[Run], target: float) -> None:
    """Prints the wall times against their target, and what else the runs took."""
    compare("  s", seconds(ours), seconds(theirs), target)
    cpu = [min(one.cpu_seconds for one in runs) for runs in (ours, theirs)]
    memory = f"{mebibytes(ours):.0f} MiB against {mebibytes(theirs):.0f}"
    print(f"  {cpu[0]:.2f} s of CPU against {cpu[1]:.2f}; {memory}")


def simplify(program: Path, python: Path, folder: Path, side: int, runs: int) -> None:
    """A torus to a tenth of its triangles, from GLB to GLB."""
    torus, ours, theirs = (folder / f"{name}.glb" for name in ("torus", "ours", "theirs"))
    source = torus.with_suffix(".ply")
    run([python, MAKE_TORUS, str(side), source])
    run([program, "convert", source, torus])
    stage = ["simplify", "--ratio", "0.1"]
    commands: list[Command] = [
        [program, "run", "read", torus, "!", *stage, "!", "write", ours],
        ["gltfpack", "-noq", "-si", "0.1", "-i", torus, "-o", theirs],
    ]
    print(f"simplify {2 * side * side} triangles beside gltfpack")
    our_runs, their_runs = race(commands, runs)
    compare_times(our_runs, their_runs, 1.2)
    distances = []
    for result in (ours, theirs):
        run([program, "convert", result, result.with_suffix(".ply")])
        distances.append(judge(python, source, result.with_suffix(".ply")).value("distance"))
    compare("  distance", distances[0], distances[1], 1)
    print(f"  reported: {our_runs[0].value('up to')}")


def remesh(program: Path, python: Path, folder: Path, side: int, size: float, runs: int) -> None:
    """A torus to one length of edge, from PLY to PLY."""
    source, ours, theirs = (folder / f"{name}.ply" for name in ("torus", "ours", "theirs"))
    run([python, MAKE_TORUS, str(side), source])
    commands: list[Command] = [
        [program, "run", "read", source, "!", "remesh", "--size", str(size), "!", "write", ours],
        [python, "-c", MESHLAB_REMESH, source, theirs, str(size)],
    ]
    print(f"remesh {2 * side * side} triangles to edges of {size:.3g} beside MeshLab")
    our_runs, their_runs = race(commands, runs)
    compare_times(our_runs, their_runs, 0.5)
    verdicts = [judge(python, source, result) for result in (ours, theirs)]
    for name in ("distance", "spread"):
        compare(f"  {name}", verdicts[0].value(name), verdicts[1].value(name), 1)
    for name in ("triangles", "mean_edge", "least_angle", "mean_least_angle"):
        print(f"  {name}: {verdicts[0].value(name):.6g} against {verdicts[1].value(name):.6g}")


def main() -> None:
    """Times whole processes. The larger size runs once."""
    options = arguments(__doc__)
    python = options.peers / "venv/bin/python"
    for growth, runs in [(1.0, options.runs), (math.sqrt(10), 1)]:
        with tempfile.TemporaryDirectory() as folder:
            simplify(options.cellwright, python, Path(folder), round(1000 * growth), runs)
            remesh(
                options.cellwright, python, Path(folder), round(200 * growth), 0.04 / growth, runs
            )


if __name__ == "__main__":
    main()
