"""Runs commands in turn, and compares their wall times.

The speed of a shared machine drifts too much for separate batches. So the sides of a comparison take turns,
and a ratio is the median of the turns' ratios.
"""
import argparse
import os
import shlex
import statistics
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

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


Table = Callable[[Any], None]


def read_options(purpose: str | None, tables: list[Table], turns: int) -> tuple[list[Table], int, Path]:
    """Returns the tables to print, the number of turns, and the folder of our commands."""
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("--turns", type=int, default=turns, help="turns that the sides of a row take")
    parser.add_argument("--table", choices=by_name, action="append", help="print only this one")
    parser.add_argument("--bin", type=Path, default=Path(__file__).resolve().parent.parent / "build" / "bin",
                        help="where the commands are")
    options = parser.parse_args()
    return [by_name[name] for name in options.table or by_name], options.turns, options.bin.resolve()


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
          flush=True)
