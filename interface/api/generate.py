"""Generates the library's exported symbols from the API table. The build runs it."""

import argparse
import re
from pathlib import Path

from c_bindings import declarations, definitions
from collective_forms import CollectiveForms
from output import write_cpp
from placeholders import placeholders
from table import read_table

_BODY = re.compile(r"^\w+ mpi::(\w+)\(", re.MULTILINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, required=True, help="the folder to write to")
    parser.add_argument("--open-mpi", type=Path, required=True, help="Open MPI's libmpi.so")
    parser.add_argument("--nm", default="nm")
    parser.add_argument("sources", type=Path, nargs="*", help="the files that may define bodies")
    options = parser.parse_args()

    functions = read_table(Path(__file__).with_name("functions.txt"))
    sources = [source.read_text() for source in options.sources]
    forms = CollectiveForms(functions, sources)
    bodies = forms.bodies() | {body for source in sources for body in _BODY.findall(source)}
    names = {prefix + function.name for function in functions for prefix in ("", "P")}
    write_cpp(options.output / "bodies.hpp", declarations(functions))
    write_cpp(options.output / "collective_forms.hpp", forms.declarations())
    write_cpp(options.output / "collective_forms.cpp", forms.definitions())
    write_cpp(options.output / "functions.cpp", definitions(functions, bodies))
    write_cpp(options.output / "placeholders.cpp", placeholders(options.nm, options.open_mpi, names))


if __name__ == "__main__":
    main()
