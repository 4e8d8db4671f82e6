#!/usr/bin/env python3
"""Prints the tables of docs/performance.md: LAPSE beside SimGrid's SMPI and native Open MPI."""
import argparse
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
from timing import Side, heading, row, take_turns  # noqa: E402

ROOT = Path(__file__).resolve().parent.parent
PATTERNS = [
    (64, "ring 4000"), (64, "halo 400 1024"), (64, "alltoall 20 1024"), (64, "poll 200 1024"),
    (512, "halo 20 1024"), (256, "allreduce 100"), (256, "farm 200"),
]
# The same for several seconds, and then with many ranks or large payloads.
LONG_PATTERNS = [
    (64, "ring 80000"), (64, "halo 12000 1024"), (64, "alltoall 1000 1024"), (64, "poll 8000 1024"),
    (512, "halo 1200 1024"), (256, "allreduce 7000"), (256, "farm 7000"),
    (4096, "ring 1200"), (4096, "farm 300"), (64, "halo 1800 32768"),
]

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


class Bench:
    def __init__(self, commands: Path, work: Path, turns: int, model: str) -> None:
        self.commands, self.work, self.turns, self.model = commands, work, turns, model
        self.lapse_cc = str(commands / "lapse-cc")
        # The same compiler, without the pass.
        self.plain_cc = self.ask("command") + [f"-I{folder}" for folder in self.ask("incdirs")]

    def ask(self, query: str) -> list[str]:
        return subprocess.check_output([self.lapse_cc, f"--showme:{query}"], text=True).split()

    def build(self, compiler: list[str], source: str, *flags: str) -> str:
        output = self.work / f"{Path(source).stem}-{Path(compiler[0]).name}"
        subprocess.run([*compiler, "-O2", ROOT / source, *flags, "-o", output], check=True)
        return str(output)

    def ours(self, ranks: int, cores: int, options: str, program: str, arguments: str) -> Side:
        return Side([str(self.commands / "lapse-run"), "-n", str(ranks), *options.split(), "--json",
                     f"{self.work}/result.json", "--machine", f"{ROOT}/benchmarks/star.json",
                     "--set", f"network.model={self.model}", program, *arguments.split()], cores)

    def last_cost(self) -> Any:
        return json.loads((self.work / "result.json").read_text())["simulation"]

    def smpi(self, ranks: int, program: str, arguments: str) -> Side:
        (self.work / "platform.xml").write_text(PLATFORM.format(last=ranks - 1))
        (self.work / "hosts").write_text("".join(f"node{node}\n" for node in range(ranks)))
        return Side(["smpirun", "-np", str(ranks), "-platform", f"{self.work}/platform.xml", "-hostfile",
                     f"{self.work}/hosts", "--log=root.thres:error",
                     *(f"--cfg=smpi/{setting}" for setting in SMPI_SETTINGS), program, *arguments.split()], 1)


def smpi(bench: Bench) -> None:
    subprocess.run([f"{ROOT}/scripts/install-packages", "benchmark"], check=True)
    theirs, ours = (bench.build([compiler], "examples/patterns.c") for compiler in ("smpicc", bench.lapse_cc))
    heading("`patterns`, one core", "SMPI", "Packed", "Times faster", "Isolated", "Times faster")
    ratios = []
    for ranks, pattern in PATTERNS:
        peer = bench.smpi(ranks, theirs, pattern)
        packed, isolated = (bench.ours(ranks, 1, mode, ours, pattern) for mode in ("--pack", "--isolate"))
        take_turns(bench.turns, packed, peer, isolated)
        ratios.append((peer.over(packed), peer.over(isolated)))
        row(f"`{pattern}`, {ranks} ranks", peer, packed, ratios[-1][0], isolated, ratios[-1][1])
    means = [statistics.geometric_mean(column) for column in zip(*ratios)]
    row("Geometric mean", "", "", means[0], "", means[1])


def on_a_core_each(side: Side) -> Side:
    first, second = (shlex.join(["taskset", "-c", str(core), *side.command])
                     for core in sorted(os.sched_getaffinity(0))[:2])
    return Side(["sh", "-c", f"{first} & {second} && wait $!"], 2)


def hosts(bench: Bench) -> None:
    """Cores slow each other down. Two separate runs of half the ranks show what is left to gain."""
    relax = bench.build([bench.lapse_cc], "examples/relax.c")
    heading("`relax`, 64 ranks", "`-j 1`, one core", "`-j 2`, two cores", "Times faster", "Separate halves",
            "Windows", "Events per window", "Waiting")
    for arguments in ("256 1200", "256 1200 uneven timers"):
        one, two = (bench.ours(64, cores, f"-j {cores}", relax, arguments) for cores in (1, 2))
        halves = on_a_core_each(bench.ours(32, 1, "-j 1", relax, arguments))
        for _ in range(bench.turns):
            halves.run()
            take_turns(1, one, two)
        cost = bench.last_cost()
        total = cost["application_seconds"] + cost["simulator_seconds"] + cost["waiting_seconds"]
        row(f"`{arguments}`", one, two, one.over(two), one.over(halves), f"{cost['windows']:,}",
            f"{cost['events_per_window']:.0f}", f"{100 * cost['waiting_seconds'] / total:.0f} %")


def default_hosts(bench: Bench) -> None:
    """The sides mostly do the same, so it takes more turns to tell a difference from noise."""
    patterns = bench.build([bench.lapse_cc], "examples/patterns.c")
    heading("`patterns`, two cores", "`-j 1`", "Default", "Hosts chosen", "Times as long", "A message")
    for ranks, arguments in LONG_PATTERNS:
        one, default = (bench.ours(ranks, 2, option, patterns, arguments) for option in ("-j 1", ""))
        chosen = set()
        for _ in range(2 * bench.turns + 1):
            take_turns(1, one, default)
            chosen.add(bench.last_cost()["hosts"])
        messages = json.loads((bench.work / "result.json").read_text())["messages"]
        row(f"`{arguments}`, {ranks} ranks", one, default, " or ".join(map(str, sorted(chosen))),
            default.over(one), f"{1e6 * statistics.median(default.times) / messages:.2f} µs")


def native(bench: Bench) -> None:
    heading("2 ranks, two cores", "Open MPI", "LAPSE", "Times as long")
    for name, arguments in (("relax", "512 5000"), ("patterns", "ring 3000000")):
        source = f"examples/{name}.c"
        theirs = Side(["mpirun", "-n", "2", bench.build(bench.plain_cc, source, *bench.ask("link")),
                       *arguments.split()], 2)
        ours = bench.ours(2, 2, "", bench.build([bench.lapse_cc], source), arguments)
        take_turns(bench.turns, theirs, ours)
        row(f"`{name} {arguments}`", theirs, ours, ours.over(theirs))


def counting(bench: Bench) -> None:
    heading("Counting, 16 loops", "Geometric mean", "The three worst")
    for flags in ("-O2", "-O3 -march=native"):
        # Where a loop falls in the cache's lines would otherwise matter more than counting does.
        common = ["-c", *flags.split(), "-falign-functions=64", "-falign-loops=64"]
        objects = [bench.build(compiler, "benchmarks/loops.c", *common, f"-DTABLE={table}")
                   for compiler, table in ((bench.plain_cc, "plain"), ([bench.lapse_cc], "counted"))]
        program = bench.build(bench.plain_cc, "benchmarks/time_loops.c", *objects, "-lm")
        lines = subprocess.check_output([program], text=True).splitlines()
        ratios = sorted(((float(ratio), name) for name, ratio in map(str.split, lines)), reverse=True)
        mean = statistics.geometric_mean(ratio for ratio, _ in ratios)
        row(f"`{flags}`", f"{100 * (mean - 1):+.1f} %",
            ", ".join(f"`{name}` {100 * (ratio - 1):+.0f} %" for ratio, name in ratios[:3]))


def memory(bench: Bench) -> None:
    patterns = bench.build([bench.lapse_cc], "examples/patterns.c")
    backlog = bench.build([bench.lapse_cc], "benchmarks/backlog.c")
    heading("Two hosts", "Wall time", "Memory", "Ten times as many", "Memory")
    cases = [(512, patterns, "patterns halo", 300), (64, patterns, "patterns poll", 1000),
             (256, patterns, "patterns farm", 300), (2, backlog, "backlog stream", 100000),
             (2, backlog, "backlog pending", 10000)]
    for ranks, program, name, count in cases:
        cells: list[object] = []
        for scale in (1, 10):
            side = bench.ours(ranks, 2, "-j 2", program, f"{name.split()[1]} {scale * count}")
            side.run()
            cells += [side, f"{bench.last_cost()['peak_memory_bytes'] / 1e6:.0f} MB"]
        row(f"`{name} {count}`, {ranks} ranks", *cells)


def scale(bench: Bench) -> None:
    patterns = bench.build([bench.lapse_cc], "examples/patterns.c")
    heading("`patterns halo 3`, two cores", "Wall time", "For each rank", "Memory")
    for ranks, turns in ((16384, bench.turns), (1048576, 1)):
        side = bench.ours(ranks, 2, "", patterns, "halo 3")
        take_turns(turns, side)
        row(f"{ranks:,} ranks", side, f"{1e6 * statistics.median(side.times) / ranks:.0f} µs",
            f"{bench.last_cost()['peak_memory_bytes'] / 2**30:.2f} GiB")


def main() -> None:
    tables = {table.__name__: table
              for table in (smpi, hosts, default_hosts, native, counting, memory, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=3, help="turns that the sides of a row take")
    parser.add_argument("--table", choices=tables, action="append", help="print only this one")
    parser.add_argument("--model", choices=["delay", "packet"], action="append", help="default: packet")
    parser.add_argument("--bin", type=Path, default=ROOT / "build" / "bin", help="where the commands are")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for model in options.model or ["packet"]:
            bench = Bench(options.bin.resolve(), Path(folder), options.pairs, model)
            for name in options.table or tables:
                tables[name](bench)


if __name__ == "__main__":
    main()
