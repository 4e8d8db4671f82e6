#!/usr/bin/env python3
"""Prints the tables of docs/paper.md: the first LAPSE's experiments, as far as two cores allow."""
import json
import shlex
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
from accuracy import Bench, conclude, report  # noqa: E402
from timing import Side, heading, read_options, row, take_turns  # noqa: E402

ROOT = Path(__file__).resolve().parent.parent
# Each with a high and a low ratio of computation to communication, and the paper's slowdown on 4 nodes.
CASES = {
    "sor 250 2500": 1.8,
    "sor 25 150000": 17.5,
    "solver 64 30": 1.9,
    "solver 16 1200": 3.0,
    "queues 2000 60000": 3.0,
    "queues 200 400000": 7.5,
    "render 1000 70": 17.4,
    "render 500 140": 15.1,
}
# On one node the solver's preconditioner is exact, so it takes more solves to run as long.
LONGER_FITS = {"solver 64 30": "solver 64 400", "solver 16 1200": "solver 16 10000"}

# The paper's own network model, which has no contention.
PARAGON = "--machine paragon --set network.model=delay"


class Paper(Bench):
    def build(self, name: str) -> None:
        """The native build has the same compilers and the NX layer, but not the pass."""
        sources = [("lapse-cc", f"{name}.c"), *([("lapse-fc", "subdomain.f90")] if name == "solver" else [])]
        for suffix in ("", "-native"):
            steps = [
                [wrapper, "-O2", "-c", f"{ROOT}/benchmarks/nx/{source}", "-o", f"{source}.o"]
                for wrapper, source in sources
            ]
            steps.append(["lapse-cc", *(step[-1] for step in steps), "-lm", "-o", name + suffix])
            for wrapper, *words in steps:
                command = shlex.split(self.run(self.commands / wrapper, "--showme", *words))
                self.run(*(word for word in command if not (suffix and word.startswith("-fpass-plugin"))))

    def native(self, case: str) -> Side:
        name, *arguments = case.split()
        return Side(["mpirun", "-n", "2", f"{self.work}/{name}-native", *arguments], 2)

    def ours(self, case: str, nodes: int, hosts: int, options: str = PARAGON) -> Side:
        """With no hosts, lapse-run chooses how to use two cores."""
        words = (
            f"-n {nodes} {f'-j {hosts}' if hosts else ''} {options} --json {self.work}/result.json".split()
        )
        return Side([f"{self.commands}/lapse-run", *words, *f"{self.work}/{case}".split()], hosts or 2)

    def last_result(self) -> Any:
        return json.loads((self.work / "result.json").read_text())


def error(paper: Paper) -> None:
    heading("Fitted on 1 node, run on 2", "Predicted", "Measured", "Error", "Native spread")
    conclude([report(case, turns) for case, turns in paper.fit_and_judge(CASES, LONGER_FITS).items()])


def slowdown(paper: Paper) -> None:
    heading("2 nodes", "Native", "Slowdown, `paragon`", "Slowdown, default machine", "The paper, 4 nodes")
    for case, theirs in CASES.items():
        native, paragon, default = paper.native(case), paper.ours(case, 2, 0), paper.ours(case, 2, 0, "")
        take_turns(paper.turns, paragon, native, default)
        row(f"`{case}`", native, paragon.over(native), default.over(native), f"{theirs:.1f}")


def run_ahead(paper: Paper) -> None:
    case = "queues 200 60000"
    heading(f"`{case}`, 2 nodes: run-ahead", "Slowdown", "Events per window and node", "The paper, 8 nodes")
    for events, theirs in ((2, "30.4; 0.3"), (4, ""), (8, ""), (16, "9.3; 8.0"), (1024, "")):
        native, ours = paper.native(case), paper.ours(case, 2, 2, f"{PARAGON} --run-ahead {events}")
        take_turns(paper.turns, native, ours)
        cost = paper.last_result()["simulation"]
        row(events, ours.over(native), f"{cost['rank_events'] / cost['windows'] / 2:.1f}", theirs)


def hosts(paper: Paper) -> None:
    heading("16 nodes of `paragon`", "1 host", "2 hosts", "Speedup", "Windows")
    for case in (
        "sor 250 800",
        "sor 25 5000",
        "solver 64 3",
        "solver 16 20",
        "queues 2000 15000",
        "queues 200 15000",
        "render 1000 2",
        "render 500 4",
    ):
        one, two = (paper.ours(case, 16, count) for count in (1, 2))
        take_turns(paper.turns, one, two)
        row(f"`{case}`", one, two, one.over(two), f"{paper.last_result()['simulation']['windows']:,}")


def quantum(paper: Paper) -> None:
    heading("16 nodes of `paragon`, 2 hosts", "WHOA", "Windows", "Quantum", "Windows", "Times as long")
    for case in ("sor 250 10", "sor 25 500", "solver 16 2", "queues 200 2000", "render 200 1"):
        cells: list[object] = []
        sides = [paper.ours(case, 16, 2, f"{PARAGON} --sync {sync}") for sync in ("whoa", "quantum")]
        results = []
        for _ in range(paper.turns):
            for side in sides:
                side.run()
                results.append(paper.last_result())
        if len({result["predicted_picoseconds"] for result in results}) != 1:
            raise SystemExit(f"the protocols disagree on {case}")
        for at, side in enumerate(sides):
            cells += [
                side,
                f"{statistics.median(one['simulation']['windows'] for one in results[at::2]):,.0f}",
            ]
        row(f"`{case}`", *cells, sides[1].over(sides[0]))


def scale(paper: Paper) -> None:
    heading("512 nodes of `paragon`, 2 hosts", "Predicted", "Wall time", "Memory")
    for case in ("sor 250 20", "sor 25 500"):
        side = paper.ours(case, 512, 2)
        side.run()
        result = paper.last_result()
        row(
            f"`{case}`",
            f"{result['predicted_seconds']:.3f} s",
            side,
            f"{result['simulation']['peak_memory_bytes'] / 1e6:.0f} MB",
        )


def main() -> None:
    tables, turns, commands = read_options(__doc__, [error, slowdown, run_ahead, hosts, quantum, scale], 3)
    with tempfile.TemporaryDirectory() as folder:
        paper = Paper(commands, Path(folder), turns)
        for name in ("sor", "solver", "queues", "render"):
            paper.build(name)
        for table in tables:
            table(paper)


if __name__ == "__main__":
    main()
