"""Runs commands in turn, and compares their wall times.

The speed of a shared machine drifts too much for separate batches. So the sides of a comparison take turns,
and a ratio is the median of the turns' ratios.
"""
import os
import shlex
import statistics
import subprocess
import time
from dataclasses import dataclass, field

ENVIRONMENT = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@dataclass
class Side:
    command: list[str]
    cores: int
    times: list[float] = field(default_factory=list)

    def run(self) -> str:
        """Returns the first line of output, which is a checksum."""
        allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:self.cores]))
        start = time.perf_counter()
        done = subprocess.run(["taskset", "-c", allowed, *self.command], capture_output=True, text=True,
                              env=ENVIRONMENT)
        self.times.append(time.perf_counter() - start)
        if done.returncode != 0:
            raise SystemExit(f"{shlex.join(self.command)} failed:\n{done.stderr}")
        return done.stdout.splitlines()[0]

    def over(self, other: "Side") -> float:
        return statistics.median(mine / theirs for mine, theirs in zip(self.times, other.times))

    def __str__(self) -> str:
        return f"{statistics.median(self.times):.2f} s"


def take_turns(turns: int, *sides: Side) -> None:
    for _ in range(turns):
        if len({side.run() for side in sides}) != 1:
            raise SystemExit(f"the checksums differ for {shlex.join(sides[0].command)}")


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
          flush=True)
