"""Whether diffusion sets the thickness of a limb that grows by the three rules of SDS.

It prints a table. Where there is Matplotlib, it also draws docs/images/sds-diffusion.png.
"""

import csv
import importlib
import importlib.util
import math
import re
import statistics
import tempfile
from pathlib import Path

import harness

DIFFUSIONS = (0.05, 0.1, 0.2, 0.4, 0.8)
# The radius at which cells divide, and how many make a body of slightly smaller ones.
CELL_SIZES = ((0.13, 800), (0.18, 300))
BODIES = 3
LENGTH = 5
PICTURE = Path(__file__).resolve().parents[2] / "docs/images/sds-diffusion.png"

Point = tuple[float, ...]
Series = dict[float, list[list[tuple[float, float]]]]


def shape(cellwright: Path, stored: Path) -> tuple[float, float]:
    """A limb's length from the body's surface, and its mean width between the base and the dome."""
    table = stored.with_suffix(".csv")
    harness.run([cellwright, "run", "read", stored, "!", "write", table, "--dim", "0"])
    middle = points(table)[0]
    skin = ["!", "boundary", "!", "write", str(table), "--dim", "0"]
    harness.run([cellwright, "run", "read", stored, *skin])
    cells = [(math.dist(point, middle), point) for point in points(table)]
    reach = max(distance for distance, _ in cells)
    widths = []
    for step in range(int((reach - 2.6) / 0.3)):
        ring = [point for distance, point in cells if 0 <= distance - 1.8 - 0.3 * step < 0.3]
        centre = [statistics.mean(axis) for axis in zip(*ring, strict=True)]
        widths.append(2 * statistics.mean(math.dist(point, centre) for point in ring))
    return reach - 1, statistics.mean(widths) if widths else math.nan


def points(table: Path) -> list[Point]:
    with table.open() as file:
        return [tuple(float(row[axis]) for axis in "xyz") for row in csv.DictReader(file)]


def grow(cellwright: Path, model: Path) -> tuple[float, float]:
    """The width of a limb that has passed LENGTH, and its mean speed."""
    stored, source = model.with_suffix(".flip"), ["sds", str(model)]
    for time in range(4, 400, 4):
        harness.run([cellwright, "run", *source, "--time", str(time), "!", "write", stored])
        last = stored.replace(model.with_name("last.flip"))
        source = ["read", str(last), "!", "sds", str(model)]
        length, width = shape(cellwright, last)
        if length > LENGTH:
            return width, length / time
    raise RuntimeError("the limb has stalled")


def draw(series: Series) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")
    figure, panels = pyplot.subplots(1, 2, figsize=(8, 3), layout="constrained")
    for index, label in enumerate(("width, in body radii", "speed, in body radii a unit of time")):
        panel = panels[index]
        for radius, rows in series.items():
            values = [[run[index] for run in runs] for runs in rows]
            means = [statistics.mean(runs) for runs in values]
            panel.plot(DIFFUSIONS, means, "o-", label=f"cells divide at {radius}")
            panel.fill_between(DIFFUSIONS, [*map(min, values)], [*map(max, values)], alpha=0.2)
        panel.set(xscale="log", xlabel="diffusion", ylabel=label, ylim=0)
        panel.set_xticks(DIFFUSIONS, [str(diffusion) for diffusion in DIFFUSIONS])
        panel.minorticks_off()
    panels[0].legend(loc="lower right")
    figure.savefig(PICTURE, dpi=110)


def main() -> None:
    cellwright = harness.arguments(__doc__).cellwright
    preset = harness.run([cellwright, "example", "sds", "morphogen-limb"]).output
    series: Series = {}
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.toml")
        for radius, cells in CELL_SIZES:
            for diffusion in DIFFUSIONS:
                runs = []
                for body in range(BODIES):
                    text = re.sub(r"radius > [\d.]+", f"radius > {radius}", preset)
                    text = re.sub(r"diffusion = [\d.]+", f"diffusion = {diffusion}", text)
                    model.write_text(re.sub(r"cells = \d+", f"cells = {cells + 20 * body}", text))
                    runs.append(grow(cellwright, model))
                series.setdefault(radius, []).append(runs)
                width, speed = (statistics.mean(values) for values in zip(*runs, strict=True))
                print(f"{radius=}, {diffusion=}: {width=:.2f}, {speed=:.3f}")
    if importlib.util.find_spec("matplotlib"):
        draw(series)


if __name__ == "__main__":
    main()
