#!/usr/bin/env python3
"""Prints the tables of docs/accuracy.md: predictions beside native runs under Open MPI."""
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterable

sys.dont_write_bytecode = True
from timing import ENVIRONMENT, heading, read_options, row  # noqa: E402

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = [
    "relax 16 75000",
    "relax 64 15000",
    "relax 512 300",
    "relax 2048 16",
    "proxies descent 96 4000",
    "proxies bodies 256 250",
    "proxies buckets 65536 400",
    "proxies wavefront 256 600",
    "proxies triad 4000000 24",
]
# With iterations for about a second at each size. TCP's eager limit lies between the last two.
SIZES = [1024, 16384, 131072]
PATTERNS = {
    "ring": [1200, 48, 6],
    "halo": [800, 50, 5],
    "poll": [800, 50, 5],
    "allreduce": [1500, 160, 16],
    "alltoall": [660, 44, 5],
    "farm": [700, 48, 3],
}


class Bench:
    def __init__(self, commands: Path, work: Path, turns: int) -> None:
        self.commands, self.work, self.turns = commands, work, turns

    def run(self, *words: object) -> str:
        command = [str(word) for word in words]
        done = subprocess.run(
            command, cwd=self.work, capture_output=True, text=True, env=ENVIRONMENT, stdin=subprocess.DEVNULL
        )
        if done.returncode != 0:
            raise SystemExit(f"{shlex.join(command)} failed:\n{done.stderr}")
        return done.stdout

    def lapse(self, *words: object) -> None:
        self.run(self.commands / "lapse", *words)

    def build(self, name: str) -> None:
        source = ROOT / ("benchmarks" if name == "proxies" else "examples") / f"{name}.c"
        self.run(self.commands / "lapse-cc", "-O2", source, "-o", name, "-lm")
        self.run("mpicc", "-O2", source, "-o", f"{name}-native", "-lm")

    def calibrate(self) -> str:
        self.lapse("calibrate", "-o", "here.json")
        return "here.json"

    def this_machine(self) -> str:
        return "here.json" if (self.work / "here.json").exists() else self.calibrate()

    def validate(self, machine: str, ranks: int, runs: int, *words: object) -> Any:
        self.lapse(
            "validate", "--machine", machine, "-n", ranks, "--runs", runs, "--json", "rows.json", *words
        )
        return json.loads((self.work / "rows.json").read_text())["rows"][0]

    def fit_and_judge(self, cases: Iterable[str], samples: dict[str, str]) -> dict[str, list[Any]]:
        """The machine's speed drifts. So each turn has its own calibration, each fit is judged at once, and
        a case's turns lie far apart.

        A case is fitted to itself, or to its entry in `samples`.
        """
        fit = ["fit", "--machine", self.this_machine(), "-o", "fitted.json", "-n", 1, "--runs", 1]
        turns: dict[str, list[Any]] = {case: [] for case in cases}
        for turn in range(self.turns):
            if turn != 0:
                self.calibrate()
            for case, found in turns.items():
                native = ["--native", f"./{case.split()[0]}-native"]
                self.lapse(*fit, *native, *f"./{samples.get(case, case)}".split())
                found.append(self.validate("fitted.json", 2, 1, *native, *f"./{case}".split()))
        return turns


def percent(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}.1f} %"


def report(name: str, turns: list[Any], *more: object) -> float:
    """Prints a row, and returns its error."""
    natives = [seconds for turn in turns for seconds in turn["native_seconds"]]
    measured = statistics.median(natives)
    error: float = statistics.median(turn["error"] for turn in turns)
    row(
        f"`{name}`",
        f"{statistics.median(turn['predicted_seconds'] for turn in turns):.3f} s",
        f"{measured:.3f} s",
        percent(error, "+"),
        percent((max(natives) - min(natives)) / measured),
        *more,
    )
    return error


def conclude(errors: list[float]) -> None:
    sizes = [abs(error) for error in errors]
    print(f"\nThe median error is {percent(statistics.median(sizes))}, and the worst {percent(max(sizes))}.")


def programs(bench: Bench) -> None:
    heading(
        "Fitted on 1 rank, run on 2", "Predicted", "Measured", "Error", "Native spread", "Error without a fit"
    )
    machine = bench.this_machine()
    for name in {case.split()[0] for case in PROGRAMS}:
        bench.build(name)
    errors = []
    for case, turns in bench.fit_and_judge(PROGRAMS, {}).items():
        words = f"--machine {machine} -n 2 --json plain.json ./{case}".split()
        bench.run(bench.commands / "lapse-run", *words)
        unfitted = json.loads((bench.work / "plain.json").read_text())["predicted_seconds"]
        measured = statistics.median(turn["measured_seconds"] for turn in turns)
        errors.append(report(case, turns, percent(unfitted / measured - 1, "+")))
    conclude(errors)


def lammps(bench: Bench) -> None:
    heading("LAMMPS on 2 ranks, measured clock", "Predicted", "Measured", "Error", "Native spread")
    examples = Path("/usr/share/lammps/examples")
    turns: dict[Path, list[Any]] = {examples / "melt/in.melt": [], examples / "flow/in.flow.couette": []}
    for _ in range(bench.turns):
        machine = bench.calibrate()
        for path, found in turns.items():
            found.append(bench.validate(machine, 2, 3, "lmp", "-in", path, "-log", "none", "-screen", "none"))
    for path, found in turns.items():
        report(path.name, found)


def testbed(bench: Bench) -> None:
    hosts = os.environ.get("TESTBED_HOSTFILE")
    if hosts is None:
        subprocess.run(
            [
                ROOT / "scripts/testbed",
                "8",
                "50mbit",
                sys.executable,
                __file__,
                "--table",
                "testbed",
                "--turns",
                str(bench.turns),
                "--bin",
                bench.commands,
            ],
            check=True,
        )
        return
    heading("`patterns`, 8 nodes, 50 Mbit/s", "Predicted", "Measured", "Error", "Native spread")
    bench.build("patterns")
    turns: dict[str, list[Any]] = {
        f"{pattern} {count} {size}": []
        for pattern, counts in PATTERNS.items()
        for size, count in zip(SIZES, counts)
    }
    # The nodes share this machine's cores, whose speed drifts. So each turn has its own calibration.
    for _ in range(bench.turns):
        bench.lapse("calibrate", "--hostfile", hosts, "-o", "testbed.json")
        for case, found in turns.items():
            words = ["--hostfile", hosts, "--oversubscribe", bench.work / "patterns", *case.split()]
            found.append(bench.validate("testbed.json", 8, 1, *words))
    conclude([report(case, found) for case, found in turns.items()])


def crowding(bench: Bench) -> None:
    """Every rank computes the same however many there are, so any growth is the measured clock's error."""
    heading("Measured clock, computation of a rank", "2 ranks", "16 ranks", "256 ranks")
    bench.build("relax")
    for side, sweeps in ((16, 2000), (64, 300), (256, 40)):
        times: dict[int, list[float]] = {2: [], 16: [], 256: []}
        for _ in range(bench.turns):
            for ranks, found in times.items():
                bench.run(
                    bench.commands / "lapse-run",
                    "-n",
                    ranks,
                    "-j",
                    1,
                    "--json",
                    "result.json",
                    "./relax-native",
                    side,
                    sweeps,
                )
                found.append(json.loads((bench.work / "result.json").read_text())["computing_seconds"])
        row(
            f"`relax {side} {sweeps}`",
            f"{1e3 * statistics.median(times[2]):.2f} ms",
            *(
                percent(statistics.median(a / b for a, b in zip(times[ranks], times[2])) - 1, "+")
                for ranks in (16, 256)
            ),
        )


def main() -> None:
    tables, turns, commands = read_options(__doc__, [programs, lammps, testbed, crowding], 5)
    subprocess.run([ROOT / "scripts/install-packages", "accuracy"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(commands, Path(folder), turns)
        for table in tables:
            table(bench)


if __name__ == "__main__":
    main()
