"""Conversion of a torus of two million triangles, beside the fastest peer on each route."""

import argparse
import struct
import tempfile
from pathlib import Path

import harness

PYMESHLAB = """
import sys, pymeshlab
meshes = pymeshlab.MeshSet()
meshes.load_new_mesh(sys.argv[1])
meshes.save_current_mesh(sys.argv[2], save_vertex_color=False, save_vertex_normal=False,
    save_vertex_coord=False, save_face_color=False, save_wedge_texcoord=False)
"""
TRIMESH = "import sys, trimesh; trimesh.load(sys.argv[1], process=False).export(sys.argv[2])"
ROUTES = [
    ("obj", "ply", "pymeshlab"),
    ("obj", "glb", "gltfpack"),
    ("ply", "obj", "pymeshlab"),
    ("ply", "glb", "trimesh"),
    ("glb", "ply", "assimp"),
]


def peer_command(peer: str, python: Path, source: Path, target: Path) -> harness.Command:
    """How a peer converts one file."""
    if peer == "gltfpack":
        return ["gltfpack", "-noq", "-i", source, "-o", target]
    if peer == "assimp":
        return ["assimp", "export", source, target, "-fplyb"]
    return [python, "-c", PYMESHLAB if peer == "pymeshlab" else TRIMESH, source, target]


def write_grid(path: Path, side: int) -> None:
    """A bumpy square of side * side vertices, as binary PLY."""
    with path.open("wb") as file:
        file.write(
            f"ply\nformat binary_little_endian 1.0\nelement vertex {side * side}\n"
            "property float x\nproperty float y\nproperty float z\n"
            f"element face {2 * (side - 1) ** 2}\nproperty list uchar int vertex_indices\n"
            "end_header\n".encode()
        )
        vertex, pair = struct.Struct("<3f").pack, struct.Struct("<B3iB3i").pack
        for y in range(side):
            file.write(b"".join(vertex(x / 7, y / 7, x * y % 11 / 13) for x in range(side)))
        for start in range(0, side * (side - 1), side):
            row = range(start, start + side - 1)
            quads = ((a, a + 1, a + side + 1, a + side) for a in row)
            file.write(b"".join(pair(3, a, b, c, 3, a, c, d) for a, b, c, d in quads))


def compress(options: argparse.Namespace, out: Path) -> None:
    """Prints the time and the bytes of `--compress`, beside those of `gltfpack -c`."""
    for start in ("obj", "glb"):
        source, target = options.peers / f"torus.{start}", out / "torus.glb"
        commands: list[harness.Command] = [
            [options.cellwright, "convert", source, target, "--compress"],
            ["gltfpack", "-c", "-i", source, "-o", target],
        ]
        sizes = []
        for command in commands:
            harness.run(command)
            sizes.append(target.stat().st_size)
        ours, theirs = map(harness.seconds, harness.fresh_race(commands, out, options.runs))
        harness.compare(f"{start} to compressed glb, seconds beside gltfpack", ours, theirs, 1)
        harness.compare(f"{start} to compressed glb, bytes", sizes[0], sizes[1], 1.2)


def main() -> None:
    """Prints the time and memory of each route, and how they grow with ten times the triangles."""
    options = harness.arguments(__doc__)
    convert = [options.cellwright, "convert"]
    with tempfile.TemporaryDirectory() as name:
        scratch, out = Path(name), Path(name) / "out"
        out.mkdir()
        for start, end, peer in ROUTES:
            source, target = options.peers / f"torus.{start}", out / f"torus.{end}"
            theirs = peer_command(peer, options.peers / "venv/bin/python", source, target)
            ours, other = harness.fresh_race(
                [[*convert, source, target], theirs], out, options.runs
            )
            route = f"{start} to {end}"
            times = harness.seconds(ours), harness.seconds(other)
            harness.compare(f"{route}, seconds beside {peer}", *times, 0.25)
            harness.compare(f"{route}, MiB", harness.mebibytes(ours), 160, 1)
            if options.earlier:
                pair: list[harness.Command] = [
                    [program, "convert", source, target]
                    for program in (options.cellwright, options.earlier)
                ]
                new, old = map(harness.seconds, harness.fresh_race(pair, out, 4 * options.runs))
                harness.compare(f"{route}, seconds beside the earlier build", new, old, 1.1)
        compress(options, out)

        sides = (633, 2000)
        for side in sides:
            write_grid(scratch / f"{side}.ply", side)
            for end in ("obj", "glb"):
                harness.run([*convert, scratch / f"{side}.ply", scratch / f"{side}.{end}"])
        for start, goal, _ in [*ROUTES, ("obj", "glb --compress", "")]:
            end, *flags = goal.split()
            commands: list[harness.Command] = [
                [*convert, scratch / f"{side}.{start}", out / f"grid.{end}", *flags]
                for side in sides
            ]
            small, large = harness.fresh_race(commands, out, options.runs)
            for unit, figure in (("seconds", harness.seconds), ("MiB", harness.mebibytes)):
                label = f"{start} to {goal}, {unit} of 8 million triangles beside 0.8"
                harness.compare(label, figure(large), figure(small), 12)


if __name__ == "__main__":
    main()
