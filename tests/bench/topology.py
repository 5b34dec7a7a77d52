"""The kernel beside CGAL's combinatorial map. Needs the peers cgal_lcc and cgal_build."""

import ctypes
import sys
import time
from collections.abc import Callable
from statistics import median

from harness import Command, arguments, compare, race, run, value

PR_SET_THP_DISABLE = 41
EDITS = {
    "2d": ["split_edges", "split_faces"],
    "3d": ["split_edges", "split_faces", "find_cut_paths", "split_volumes"],
}
TRAVERSALS = {
    "2d": ["vertex_rings", "vertex_rings_by_hand"],
    "3d": ["vertex_rings", "volume_neighbours"],
}
# The name of the size, and the side of a grid with ten times the cells.
GRIDS = {"2d": ("bytes_per_face", "3162"), "3d": ("bytes_per_hexahedron", "108")}


def cool() -> None:
    """Waits until a virtual machine has given its free memory back to its host."""
    time.sleep(5)


def warm() -> None:
    """Has another process touch and free more memory than the next run needs."""
    run([sys.executable, "-c", "b'x' * (1500 << 20)"])


def race_edits(
    grid: str, ours: Command, peer: Command, prepare: Callable[[], None], runs: int
) -> None:
    """Prints the range of our time over the peer's, with and without the allocator's advice."""

    def seconds(command: Command, huge_pages: bool) -> float:
        prepare()
        # Linux then ignores the allocator's advice, here and in the processes that are started.
        ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, int(not huge_pages), 0, 0, 0)
        return value([run(command)], *(f"{edit}_seconds" for edit in EDITS[grid]))

    rounds = [(seconds(ours, True), seconds(ours, False), seconds(peer, True)) for _ in range(runs)]
    theirs = median(times[2] for times in rounds)
    for column, advice in enumerate(["with advice", "without"]):
        ratios = [times[column] / times[2] for times in rounds]
        name = f"{grid} edits, {prepare.__name__}, {advice}, {min(ratios):.2f} to {max(ratios):.2f}"
        compare(f"{name}; s", median(times[column] for times in rounds), theirs, 1)


def main() -> None:
    options = arguments(__doc__)
    bench = [options.cellwright.with_name("cellwright-bench"), "topology"]
    for grid, (size, larger_side) in GRIDS.items():
        peer = [options.peers / "cgal_lcc", "cmap", grid]
        ours, theirs = race([[*bench, grid], peer], options.runs)
        edits = [f"{edit}_seconds" for edit in EDITS[grid]]
        for prepare in (cool, warm):
            race_edits(grid, [*bench, grid], peer, prepare, options.runs)
        for name in TRAVERSALS[grid]:
            key = f"{name}_seconds"
            compare(f"{grid} {name}, s", value(ours, key), value(theirs, key), 1)
        compare(f"{grid} {size}", value(ours, size), value(theirs, size), 0.75)
        larger, theirs = race([[*bench, grid, larger_side], [*peer, larger_side]], 2)
        name, seconds = f"{grid} edits at ten times", value(larger, *edits)
        compare(f"{name}, s", seconds, value(ours, *edits), 12)
        compare(f"{name}, s beside the peer", seconds, value(theirs, *edits), 1)

    ours, theirs = race([[*bench, "build"], [options.peers / "cgal_build"]], options.runs)
    compare("build, s", value(ours, "build_seconds"), value(theirs, "build_seconds"), 0.4)


if __name__ == "__main__":
    main()
