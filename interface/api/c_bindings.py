"""Writes the C functions of the API table, and the declarations of the bodies that they call."""

from dataclasses import dataclass

from kinds import kind_named
from table import Function, Parameter


@dataclass(frozen=True)
class Passing:
    """A parameter's way from the C function to the body."""

    c_type: str
    body_type: str
    conversion: str


def _passing(parameter: Parameter) -> Passing:
    kind, name = kind_named(parameter.kind), parameter.name
    is_input = parameter.direction == "in"
    if parameter.length is not None:
        # mpi.h leaves the `const` off arrays of ranges.
        element = ("const " if is_input and parameter.kind != "range" else "") + kind.c_type
        if not parameter.length:
            return Passing(element + "*", element + "*", name)
        conversion = f'checked_array({name}, {parameter.length}, "{name}", {kind.null_error})'
        return Passing(element + "*", f"std::span<{element}>", conversion)
    if is_input:
        c_type = "const MPI_Status*" if parameter.kind == "status" else kind.c_type
        if parameter.raw or not kind.check:
            return Passing(c_type, c_type, name)
        conversion = kind.check.format(name, name=f'"{name}"', comm="communicator")
        return Passing(c_type, kind.body_type or c_type, conversion)
    c_type = kind.c_output or kind.c_type + "*"
    checked = f'checked_pointer({name}, "{name}", {kind.null_error})'
    if parameter.raw or parameter.kind == "buffer":
        return Passing(c_type, c_type, name)
    if parameter.kind == "string":
        return Passing(c_type, c_type, checked)
    return Passing(c_type, kind.c_type + "&", f"*static_cast<{kind.c_type}*>({checked})")


def _passed(function: Function) -> list[Parameter]:
    lengths = {parameter.length for parameter in function.parameters}
    return [parameter for parameter in function.parameters if parameter.name not in lengths]


def c_types(function: Function) -> list[str]:
    return [_passing(parameter).c_type for parameter in function.parameters]


def body_parameters(function: Function) -> list[tuple[str, str]]:
    """The type and the name of each."""
    return [(_passing(parameter).body_type, parameter.name) for parameter in _passed(function)]


def _communicator(function: Function) -> Parameter | None:
    """The one that ranks refer to."""
    inputs = (p for p in function.parameters if p.direction == "in" and not p.raw)
    return next((p for p in inputs if p.kind == "comm"), None)


def _culprit(function: Function) -> str:
    """An expression for the window, file or communicator whose handler gets the errors."""
    for parameter in function.parameters:
        if parameter.kind in ("win", "file") and parameter.direction != "out":
            name = parameter.name
            return name if parameter.direction == "in" else f"{name} ? *{name} : nullptr"
    if function.name in ("MPI_File_open", "MPI_File_delete", "MPI_Register_datarep"):
        return "MPI_FILE_NULL"
    comm = _communicator(function)
    return comm.name if comm else "nullptr"


def _statements(function: Function) -> list[str]:
    comm = _communicator(function)
    lines = [f"Communicator& communicator = Communicator::of({comm.name});"] if comm else []
    passed = _passed(function)
    lengths = [p for p in function.parameters if p not in passed and p.kind == "count"]
    lines += [_passing(length).conversion + ";" for length in lengths]
    arguments = []
    for parameter in passed:
        passing = _passing(parameter)
        if parameter is comm:
            arguments.append("communicator")
        elif passing.conversion == parameter.name:
            arguments.append(parameter.name)
        else:
            lines.append(f"{passing.body_type} {parameter.name}_ = {passing.conversion};")
            arguments.append(parameter.name + "_")
    listed = function.parameters
    for data, count, datatype in zip(listed, listed[1:], listed[2:]):
        if [p.kind for p in (data, count, datatype) if not p.raw] == ["buffer", "count", "datatype"]:
            guard = "if (target_rank != MPI_PROC_NULL) " * any(p.name == "target_rank" for p in listed)
            lines.append(f"{guard}check_buffer({data.name}, {count.name}, {datatype.name}_);")
    return lines + [f"return mpi::{function.body}({', '.join(arguments)});"]


def _definition(function: Function, implemented: bool) -> str:
    name = function.name
    listed = [_passing(p).c_type + (" " + p.name if implemented else "") for p in function.parameters]
    result = kind_named(function.result or "int").c_type
    statements = "".join(f"    {line}\n" for line in _statements(function))
    when = "When::anytime" if function.anytime else "When::running"
    if not implemented:
        inside = f'  stop_unimplemented("{name}");\n'
    elif function.result:
        inside = f'  const Entry entry("{name}", {when});\n{statements}'
    else:
        inside = f'  return call("{name}", {when}, {_culprit(function)}, [&] {{\n{statements}  }});\n'
    return (
        f"LAPSE_EXPORT {result} P{name}({', '.join(listed + ['...'] * function.variadic)}) {{\n{inside}}}\n"
        f'LAPSE_EXPORT decltype(P{name}) {name} __attribute__((weak, alias("P{name}")));\n'
    )


def definitions(functions: list[Function], bodies: set[str]) -> str:
    return (
        '#include "interface/api/arguments.hpp"\n#include "interface/api/bodies.hpp"\n'
        '#include "interface/api/call.hpp"\n\n#include <mpi-ext.h>\n\nusing namespace lapse::interface;\n\n'
        + "\n".join(_definition(function, function.body in bodies) for function in functions)
    )


def declarations(functions: list[Function]) -> str:
    lines = ["#pragma once", '#include "interface/api/types.hpp"', "namespace lapse::interface::mpi {"]
    for function in functions:
        result = kind_named(function.result).c_type if function.result else "void"
        listed = ", ".join(f"{kind} {name}" for kind, name in body_parameters(function))
        lines.append(f"{result} {function.body}({listed});")
    return "\n".join(lines + ["}", ""])
