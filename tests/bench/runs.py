"""Long pipelines, and what partial files and checkpoints cost a simulator."""

import tempfile
from pathlib import Path

import harness

STAGES = 1500


def main() -> None:
    options = harness.arguments(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "a.flip")

        def ratio(name: str, first: str, second: str, limit: float) -> None:
            commands = [[options.cellwright, "run", *line.split()] for line in (first, second)]
            one, other = harness.race(commands, options.runs)
            harness.compare(name, harness.seconds(one), harness.seconds(other), limit)

        long, short = ("polygon" + " ! transform" * count for count in (10 * STAGES, STAGES))
        ratio(f"seconds for {10 * STAGES} stages, against {STAGES}", long, short, 12)
        frames = "auxin --frames 200 ! write"
        nowhere = f"{frames} /dev/null --format flip"
        ratio("200 frames to a file, against a device", f"{frames} {target}", nowhere, 2)
        plain = f"auxin --time 400 ! write {target}"
        saving = plain.replace("!", "--checkpoint 0.2 !")
        ratio("five checkpoints a second, against none", saving, plain, 1.3)


if __name__ == "__main__":
    main()
