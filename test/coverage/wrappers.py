"""Writes a wrapper for each function of the API table, which records its first call."""

import sys
from pathlib import Path

from c_bindings import c_types
from kinds import kind_named
from output import write_cpp
from table import Function, read_table


def wrapper(function: Function) -> str:
    name, names = function.name, [parameter.name for parameter in function.parameters]
    listed = [f"{c_type} {own}" for c_type, own in zip(c_types(function), names)]
    listed += ["..."] * function.variadic
    return (
        f"{kind_named(function.result or 'int').c_type} {name}({', '.join(listed)}) {{\n"
        f'  static const auto real = reinterpret_cast<decltype(&{name})>(lapse::test::record("{name}"));\n'
        f"  return real({', '.join(names)});\n}}\n"
    )


if __name__ == "__main__":
    table, output = map(Path, sys.argv[1:])
    head = '#include <mpi.h>\n#include "test/coverage/recorder.hpp"\nusing RankRange = int[3];\n'
    write_cpp(output, head + 'extern "C" {\n' + "".join(map(wrapper, read_table(table))) + "}\n")
    output.touch()
