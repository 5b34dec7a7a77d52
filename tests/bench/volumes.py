"""VTU to VTU on a million hexahedra, beside VTK."""

import tempfile
from pathlib import Path

import harness


def main() -> None:
    """Prints the time and the bytes, and how time and memory grow with ten times the cells."""
    options = harness.arguments(__doc__)
    vtk = [options.peers / "venv/bin/python", Path(__file__).parent / "peers/vtk_grid.py"]
    with tempfile.TemporaryDirectory() as name:
        source, large, out = (Path(name) / own for own in ("grid.vtu", "large.vtu", "out"))
        out.mkdir()
        target = out / "grid.vtu"
        convert: harness.Command = [options.cellwright, "convert", source, target]
        for label, flags in [("bare", []), ("with fields", ["--fields"])]:
            harness.run([*vtk, "make", "100", "100", "100", source, *flags])
            commands: list[harness.Command] = [convert, [*vtk, "convert", source, target]]
            sizes = []
            for command in commands:
                harness.run(command)
                sizes.append(target.stat().st_size)
            ours, theirs = harness.fresh_race(commands, out, options.runs)
            times = harness.seconds(ours), harness.value(theirs, "seconds")
            harness.compare(f"{label}, seconds beside VTK", *times, 0.5)
            harness.compare(f"{label}, bytes", sizes[0], sizes[1], 1)

        harness.run([*vtk, "make", "200", "200", "250", large, "--fields"])
        commands = [convert, [options.cellwright, "convert", large, target]]
        small, big = harness.fresh_race(commands, out, options.runs)
        for unit, figure in (("seconds", harness.seconds), ("MiB", harness.mebibytes)):
            harness.compare(f"{unit} of ten million beside one", figure(big), figure(small), 12)


if __name__ == "__main__":
    main()
