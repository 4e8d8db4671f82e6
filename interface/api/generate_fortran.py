"""Generates the Fortran bindings, or the parts of flang's modules, from the API table. The build runs it."""

import argparse
import re
from pathlib import Path

from fortran_bindings import declarations, definitions
from fortran_modules import handle_comparisons, handle_declarations, header, interfaces, sizeof_module
from fortran_table import fortran_functions
from output import write, write_cpp
from table import read_table

_BODY = re.compile(r"^\w+ body::(\w+)\(", re.MULTILINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["bindings", "modules"])
    parser.add_argument("output", type=Path, help="the folder to write to")
    parser.add_argument("inputs", type=Path, nargs="+", help="sources with bodies, or Open MPI's headers")
    options = parser.parse_args()

    functions = fortran_functions(read_table(Path(__file__).with_name("functions.txt")))
    inputs = "".join(path.read_text() for path in options.inputs)
    if options.what == "bindings":
        bodies = set(_BODY.findall(inputs))
        write_cpp(options.output / "bodies.hpp", declarations(functions, bodies))
        write_cpp(options.output / "bindings.cpp", definitions(functions, bodies))
    else:
        write(options.output / "interfaces.inc", interfaces(functions, False))
        write(options.output / "f08_interfaces.inc", interfaces(functions, True))
        write(options.output / "f08_handles.inc", handle_declarations(inputs))
        write(options.output / "f08_comparisons.inc", handle_comparisons())
        write(options.output / "explicit_mpif.h", header(functions, inputs))
        write(options.output / "sizeof.inc", sizeof_module())


if __name__ == "__main__":
    main()
