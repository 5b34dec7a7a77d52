"""What the benchmark scripts share: running commands side by side and printing figures."""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    """One finished process."""

    seconds: float
    cpu_seconds: float
    mebibytes: float
    output: str

    def value(self, name: str) -> float:
        """The number in the output's `name=value` or `name value`."""
        if found := re.search(
            rf"(?:^| ){re.escape(name)}[= ] *([-+.0-9e]+)", self.output, re.MULTILINE
        ):
            return float(found[1])
        raise KeyError(f"no line for {name} in:\n{self.output}")


def arguments(description: str | None) -> argparse.Namespace:
    """The options of every benchmark script."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cellwright", type=Path, default=Path("target/release/cellwright"))
    parser.add_argument("--peers", type=Path, default=Path("peers"), help="peers and test meshes")
    parser.add_argument("--earlier", type=Path, help="an earlier build, where that is the peer")
    parser.add_argument("--runs", type=int, default=5)
    return parser.parse_args()


def run(command: Command) -> Run:
    """Runs a command to its end; the output is both of its streams."""
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if process.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{output}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


def race(commands: Sequence[Command], runs: int) -> list[list[Run]]:
    """Each command's runs. They take turns, so a drift in speed hits all alike."""
    rounds = [[run(command) for command in commands] for _ in range(runs)]
    return [list(column) for column in zip(*rounds, strict=True)]


def fresh_race(commands: Sequence[Command], out: Path, runs: int) -> list[list[Run]]:
    """Runs that each make a new file: replacing one would time the disk as it frees the old."""
    results: list[list[Run]] = [[] for _ in commands]
    for _ in range(runs):
        for command, result in zip(commands, results, strict=True):
            result.append(run(command))
            for file in out.iterdir():
                file.unlink()
    return results


def seconds(runs: Sequence[Run]) -> float:
    """The median wall time."""
    return statistics.median(run.seconds for run in runs)


def mebibytes(runs: Sequence[Run]) -> float:
    """The median peak resident size."""
    return statistics.median(run.mebibytes for run in runs)


def value(runs: Sequence[Run], *names: str) -> float:
    """The median of the sum of the named figures that the runs printed."""
    return statistics.median(sum(map(run.value, names)) for run in runs)


def compare(name: str, ours: float, theirs: float, target: float) -> None:
    """Prints a figure, its peer, and their ratio beside the highest that is wanted."""
    verdict = "ok" if ours <= target * theirs else "SHORT"
    ratio = f"{ours / theirs:.2f} (at most {target:.2f})"
    print(f"{name}: {ours:.4g} against {theirs:.4g}, ratio {ratio} {verdict}")
