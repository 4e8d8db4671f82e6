"""Runs real MPI programs under Open MPI and under lapse-run, and prints a table of whether they agree."""

import argparse
import contextlib
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import zip_longest
from pathlib import Path

from cases import Case, all_cases

# With hundreds of ranks to a core, mpirun may see a rank end before it has heard of its MPI_Finalize.
MPIRUN = "mpirun --oversubscribe --mca mpi_yield_when_idle 1 --mca orte_allowed_exit_without_sync 1"


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Run:
    lines: list[str]
    seconds: float


def shell(command: str, folder: Path, seconds: float) -> str:
    with subprocess.Popen(
        command, shell=True, cwd=folder, text=True, errors="replace", start_new_session=True,
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
    ) as process:
        try:
            out, err = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            raise Failure(f"took over {seconds:.0f} s: {command}") from None
        finally:
            # Both launchers end their ranks on this signal.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
    if process.returncode != 0:
        raise Failure(f"status {process.returncode}: {command}\n{err[-2000:]}")
    return out


def run(case: Case, launcher: str, prepared: Path, limit: float) -> Run:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shell(f"cp -a '{prepared}/.' .", folder, limit)
        start = time.monotonic()
        shell(f"{launcher} -n {case.ranks} {case.command} >output", folder, limit)
        seconds = time.monotonic() - start
        lines = shell(case.results, folder, limit).splitlines()
    if not lines:
        raise Failure(f"no results from: {case.results}")
    return Run(lines, seconds)


def same_word(native: str, simulated: str, tolerance: float) -> bool:
    try:
        close = math.isclose(float(native), float(simulated), rel_tol=tolerance, abs_tol=tolerance * 1e-3)
    except ValueError:
        close = False
    return close or native == simulated


def check_agreement(native: Run, simulated: Run, tolerance: float) -> None:
    for expected, actual in zip_longest(native.lines, simulated.lines, fillvalue=""):
        words = zip_longest(expected.split(), actual.split(), fillvalue="")
        if not all(same_word(a, b, tolerance) for a, b in words):
            raise Failure(f"Open MPI: {expected}\nLAPSE:    {actual}")


def judge(case: Case, launcher: str, limit: float) -> str:
    """The rest of the case's row. Raises a Failure if LAPSE does not give the native results."""
    with tempfile.TemporaryDirectory() as name:
        prepared = Path(name)
        shell(case.prepare, prepared, limit)
        try:
            native = run(case, MPIRUN, prepared, limit)
        except Failure:
            if case.may_fail_natively:
                return f"{'':>9}{'':>9}  skipped: fails under Open MPI"
            raise
        simulated = run(case, launcher, prepared, limit)
    check_agreement(native, simulated, case.tolerance)
    return f"{native.seconds:7.1f} s{simulated.seconds:7.1f} s  {len(native.lines)} lines agree"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, required=True, help="the folder of LAPSE's commands")
    parser.add_argument("--quick", action="store_true", help="only the cases that scripts/test runs")
    parser.add_argument("-j", type=int, help="passed to lapse-run")
    parser.add_argument("--limit", type=float, default=600, help="seconds for each run")
    parser.add_argument("patterns", nargs="*", default=["*"], help="of the names of cases")
    options = parser.parse_args()
    os.environ.update(
        PATH=f"{options.bin.resolve()}:{os.environ['PATH']}",
        PROGRAMS=str(Path(__file__).resolve().with_name("programs")),
        OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
        OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1",
    )
    cases = [
        case for case in all_cases()
        if (case.quick or not options.quick) and any(fnmatch(case.name, one) for one in options.patterns)
    ]
    if not cases:
        parser.error("no case has such a name")

    print(f"{'Program':<20}{'Ranks':>5}{'Open MPI':>10}{'LAPSE':>9}")
    failures = 0
    for case in cases:
        try:
            row = judge(case, f"lapse-run -j {options.j}" if options.j else "lapse-run", options.limit)
        except Failure as failure:
            row = f"{'':>18}  FAILED\n{failure}"
            failures += 1
        print(f"{case.name:<20}{case.ranks:>5} {row}", flush=True)
    print(f"{failures} of {len(cases)} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
