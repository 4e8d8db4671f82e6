#!/usr/bin/env python3
"""Times lapse-run against SimGrid's SMPI on one core, and two hosts against one.

The two sides of a row run in turn, and the row gives the median of the pairs' ratios, since the speed
of a shared machine drifts too much for separate batches. Times are whole-command wall times.
"""
import argparse
import os
import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PATTERNS = [
    (64, "ring 4000"), (64, "halo 400 1024"), (64, "poll 200 1024"), (64, "farm 800"),
    (64, "alltoall 20 1024"), (512, "halo 20 1024"), (256, "allreduce 100"), (256, "farm 200"),
]
RELAXATIONS = ["256 1200", "256 1200 uneven timers"]

# The same machine as star.json. A route has two links, so each has half of the latency.
PLATFORM = """<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="star" prefix="node" suffix="" radical="0-{last}" speed="1Gf" bw="12.5GBps" lat="500ns"
           sharing_policy="SPLITDUPLEX"/>
</platform>
"""
SMPI_SETTINGS = ["host-speed:1Gf", "coll-selector:ompi", "bw-factor:0:1", "lat-factor:0:1",
                 "simulate-computation:no"]


def run(command: list[str], cores: int) -> tuple[float, str]:
    """Returns the wall time and the checksum of a command that is kept to so many cores."""
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    start = time.perf_counter()
    done = subprocess.run(["taskset", "-c", allowed, *command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{shlex.join(command)} failed:\n{done.stderr}")
    return time.perf_counter() - start, done.stdout.splitlines()[0]


def compare(name: str, slow: list[str], fast: list[str], fast_cores: int, pairs: int) -> None:
    times = []
    for _ in range(pairs):
        (slow_time, slow_checksum), (fast_time, fast_checksum) = run(slow, 1), run(fast, fast_cores)
        if slow_checksum != fast_checksum:
            raise SystemExit(f"{name}: {slow_checksum} differs from {fast_checksum}")
        times.append((slow_time, fast_time, slow_time / fast_time))
    slow_time, fast_time, ratio = (statistics.median(column) for column in zip(*times))
    print(f"| {name} | {slow_time:.2f} s | {fast_time:.2f} s | {ratio:.2f} |", flush=True)


def smpirun(ranks: int, work: Path) -> list[str]:
    (work / "platform.xml").write_text(PLATFORM.format(last=ranks - 1))
    (work / "hosts").write_text("".join(f"node{node}\n" for node in range(ranks)))
    return ["smpirun", "-np", str(ranks), "-platform", f"{work}/platform.xml", "-hostfile", f"{work}/hosts",
            "--log=root.thres:error", *(f"--cfg=smpi/{setting}" for setting in SMPI_SETTINGS)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=5, help="runs of each side of a row")
    parser.add_argument("--table", choices=["smpi", "hosts"], help="print only this one")
    parser.add_argument("--model", choices=["delay", "packet"], action="append", help="default: both")
    options = parser.parse_args()
    models = options.model or ["delay", "packet"]

    def lapse_run(ranks: int, model: str, hosts: int) -> list[str]:
        return [f"{ROOT}/build/bin/lapse-run", "-n", str(ranks), "-j", str(hosts),
                "--machine", f"{ROOT}/benchmarks/star.json", "--set", f"network.model={model}"]

    with tempfile.TemporaryDirectory() as folder:
        def build(compiler: str, source: str) -> str:
            program = f"{folder}/{source}-{Path(compiler).name}"
            subprocess.run([compiler, "-O2", f"{ROOT}/examples/{source}.c", "-o", program], check=True)
            return program

        if options.table != "hosts":
            subprocess.run([f"{ROOT}/scripts/install-packages", "benchmark"], check=True)
            theirs, ours = build("smpicc", "patterns"), build(f"{ROOT}/build/bin/lapse-cc", "patterns")
            print("| `patterns`, one core | SMPI | LAPSE | Times faster |\n|---|---|---|---|")
            for ranks, pattern in PATTERNS:
                compare(f"`{pattern}`, {ranks} ranks",
                        [*smpirun(ranks, Path(folder)), theirs, *pattern.split()],
                        [*lapse_run(ranks, models[-1], 1), ours, *pattern.split()], 1, options.pairs)
        if options.table != "smpi":
            relax = build(f"{ROOT}/build/bin/lapse-cc", "relax")
            print("\n| `relax`, 64 ranks | `-j 1`, one core | `-j 2`, two cores | Times faster |")
            print("|---|---|---|---|")
            for model in models:
                for arguments in RELAXATIONS:
                    one, two = ([*lapse_run(64, model, hosts), relax, *arguments.split()] for hosts in (1, 2))
                    compare(f"`{arguments}`, {model} model", one, two, 2, options.pairs)


if __name__ == "__main__":
    main()
