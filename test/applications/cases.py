"""The programs that compare.py runs, and which of their output must be the same as under Open MPI."""

import platform
import sysconfig
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Case:
    """The strings are shell commands, in which $PROGRAMS is the folder of our own programs."""

    name: str
    ranks: int
    command: str  # its standard output goes to the file `output`
    prepare: str = "true"
    results: str = "cat output"  # leaves out times, and fails if the program says that it did
    tolerance: float = 0  # relative, for sums whose order depends on timing
    quick: bool = False
    may_fail_natively: bool = False


def _built(name: str, source: str, flags: str, quick: bool = False) -> Case:
    compiler = "lapse-c++" if source.endswith(".cpp") else "lapse-cc"
    prepare = f'{compiler} -O1 "$PROGRAMS/{source}" -o program {flags}'
    return Case(name, 6, "./program", prepare, tolerance=1e-9, quick=quick)


def _hpcc() -> Case:
    checks = "Success|HPL_(RnormI|Xnorm1)|PTRANS_residual|MPIRandomAccess(_LCG)?_Errors|MPIFFT_(N|maxErr)"
    return Case(
        "hpcc", 4, "hpcc",
        prepare="sed 's/^1000 /100 /; s/^80 /20 /' /usr/share/doc/hpcc/examples/_hpccinf.txt >hpccinf.txt",
        results=f"grep -qx Success=1 hpccoutf.txt && grep -E '^({checks})=' hpccoutf.txt",
    )


def _scalapack() -> list[Case]:
    folder = Path(f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/scalapack/openmpi-tests")
    testers = sorted(folder.glob("x*")) + sorted(folder.glob("PBLAS/*tst")) or [folder / "xdlu"]
    # The totals of the solvers' testers, the rows of the PBLAS's summaries, and each verdict.
    verdicts = r"[0-9]+ +tests .*|\| +P[A-Z0-9]+( +[0-9]+){4}|\b(PASSED|FAILED)\b"
    return [
        Case(
            f"scalapack-{tester.name}", 4, str(tester),
            prepare=f"test -x {tester} && find {folder} -name '*.dat' -exec cp {{}} . ';'",
            results=f"grep -aoiE '{verdicts}' output | sort | uniq -c",
            may_fail_natively=True,
        )
        for tester in testers
    ]


def _lammps(example: str, script: str) -> Case:
    return Case(
        f"lammps-{example}", 256, "lmp -log none -in short",
        prepare=f"cp -rL /usr/share/lammps/examples/{example}/. . && gunzip -rq . && "
        f"sed -E 's/^run\\s.*/thermo_style one\\nthermo 10\\nrun 40/' {script} >short",
        results="sed -n '/^ *Step /,/^Loop time/p' output | grep -v '^Loop time'",
        tolerance=1e-6,
    )


def _gromacs() -> Case:
    # Debian's build needs an instruction that some virtual machines hide. There both runs are emulated.
    lacks_it = platform.machine() == "x86_64" and "rdtscp" not in Path("/proc/cpuinfo").read_text()
    # An emulated program cannot read another's memory.
    emulator = "env OMPI_MCA_btl_vader_single_copy_mechanism=none qemu-x86_64-static -cpu max " * lacks_it
    return Case(
        "gromacs", 4, f"{emulator}/usr/bin/gmx_mpi mdrun -s water.tpr -ntomp 1 -npme 1 -pin off -reprod",
        prepare='cp "$PROGRAMS"/water.* . && gmx solvate -cs spc216 -box 2.6 -o water.gro -p water.top && '
        "gmx grompp -f water.mdp -c water.gro -p water.top -o water.tpr",
        results="grep -A 4 'Energies (kJ/mol)' md.log",
        tolerance=1e-4,
    )


def all_cases() -> list[Case]:
    return [
        Case("mpi4py", 4, '/usr/bin/python3 "$PROGRAMS/objects.py"', quick=True),
        _built("hdf5", "hdf5.c", "$(pkg-config --cflags --libs hdf5-openmpi)", quick=True),
        _built("fftw", "fftw.c", "-lfftw3_mpi -lfftw3 -lm", quick=True),
        _built("boost", "boost.cpp", "-std=c++20 -DNDEBUG -lboost_mpi -lboost_serialization"),
        _built("hypre", "hypre.c", "-I/usr/include/hypre -lHYPRE -lm"),
        _hpcc(),
        _gromacs(),
        *(_lammps(example, f"in.{example}") for example in ("melt", "crack", "shear", "peptide")),
        _lammps("flow", "in.flow.couette"),
        *_scalapack(),
    ]
