"""Holds the API table against the library, the manual, and the calls that the tests were seen to make."""

import argparse
import re
import sys
from itertools import groupby
from pathlib import Path

from table import Function, read_table

# These only refuse, so Open MPI is no oracle for them.
LEFT_OUT = "Dynamic processes"
TABLE = re.compile(r"(?<=<!-- coverage -->\n).*?(?=<!-- end of coverage -->)", re.DOTALL)


def coverage_table(functions: list[Function], implemented: set[str]) -> str:
    rows = ["| Area | Functions | Implemented | Left out |", "|---|--:|--:|---|"]
    for area, members in groupby(functions, lambda function: function.area):
        names = [function.name for function in members]
        missing = [f"`{name}`" for name in names if name not in implemented]
        rows.append(f"| {area} | {len(names)} | {len(names) - len(missing)} | {', '.join(missing)} |")
    return "\n".join([*rows, f"| All | {len(functions)} | {len(implemented)} | |", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("generated", type=Path, help="the library's functions.cpp")
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("--check-calls", type=Path, help="the recorder's list")
    job.add_argument("--check-manual", type=Path)
    job.add_argument("--write-manual", type=Path)
    options = parser.parse_args()

    functions = read_table(options.table)
    bodiless = set(re.findall(r'stop_unimplemented\("(\w+)"\)', options.generated.read_text()))
    implemented = {function.name for function in functions if function.area != LEFT_OUT} - bodiless
    if options.check_calls:
        if uncalled := sorted(implemented - set(options.check_calls.read_text().split())):
            sys.exit(f"No program that is compared with Open MPI calls {', '.join(uncalled)}")
        return
    manual = options.check_manual or options.write_manual
    text, tables = TABLE.subn(coverage_table(functions, implemented), manual.read_text())
    if tables != 1:
        sys.exit(f"{manual} has no marks around its coverage table")
    if options.write_manual:
        manual.write_text(text)
    elif text != manual.read_text():
        sys.exit(f"{manual} is out of date: run `cmake --build build --target coverage_table`")


if __name__ == "__main__":
    main()
