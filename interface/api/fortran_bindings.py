"""Writes the functions of mpif.h, which the `mpi` and `mpi_f08` modules call too.

A binding converts its arguments with the help of interface/fortran/arguments.hpp and calls the C function.
One that needs more has a body in interface/fortran/, which gets Fortran's arguments as they are.
"""

from fortran_table import HANDLES, has_c_ptr_form, has_ierror
from table import Function, Parameter

_C_TYPES = {
    "aint": "MPI_Aint",
    "offset": "MPI_Offset",
    "large_count": "MPI_Count",
    "double": "double",
    "range": "RankRange",
}

# The bytes of each type for which MPI_Sizeof has a procedure. A complex type is named for its parts.
_SIZES = {"character": 1, "logical": 4}
_SIZES |= {f"int{bits}": bits // 8 for bits in (8, 16, 32, 64)}
_SIZES |= {f"real{bits}": bits // 8 for bits in (32, 64, 128)}
_SIZES |= {f"complex{bits}": bits // 4 for bits in (32, 64, 128)}


def _c_type(parameter: Parameter) -> str:
    if parameter.kind == "procedure":
        return "Procedure*"
    if parameter.kind in ("buffer", "address"):
        return "void*"
    const = "const " if parameter.direction == "in" and parameter.kind != "range" else ""
    if parameter.kind in ("string", "strings"):
        return const + "char*"
    is_array = parameter.length is not None or parameter.kind == "status"
    return const + _C_TYPES.get(parameter.kind, "int") + ("*" if is_array else "&")


def _signature(function: Function, ierror: bool) -> list[tuple[str, str]]:
    """The lengths of strings come last, by value."""
    listed = [(_c_type(parameter), parameter.name) for parameter in function.parameters]
    strings = [parameter for parameter in function.parameters if parameter.kind in ("string", "strings")]
    return listed + [("int*", "ierror")] * ierror + [("int", p.name + "_length") for p in strings]


def _peers(function: Function, parameter: Parameter) -> str:
    """The length of an array of datatypes in the `alltoallw` family."""
    if "neighbor" in function.name.lower():
        return "neighbours(comm)." + {"sendtypes": "out", "recvtypes": "in"}[parameter.name]
    return {"sendtypes": "is_in_place(sendbuf) ? 0 : peers(comm)", "recvtypes": "peers(comm)"}[parameter.name]


def _handle(parameter: Parameter) -> str:
    name, c_type = parameter.name, HANDLES[parameter.kind]
    if parameter.length == "":
        return name + "_.data()"
    if parameter.length is None and parameter.direction == "in":
        return f"to_c<{c_type}>({name})"
    way = {"in": "Handles", "out": "OutHandle", "inout": "InoutHandle"}[parameter.direction]
    if parameter.length is None:
        return f"{way}<{c_type}>({name}).data()"
    return f"{way.removesuffix('s')}s<{c_type}>({name}, {parameter.length}).data()"


def _argument(parameter: Parameter) -> str:
    name, kind, is_input = parameter.name, parameter.kind, parameter.direction == "in"
    if kind in HANDLES:
        return _handle(parameter)
    if kind in ("procedure", "strings") or (kind == "index" and parameter.length is not None):
        raise ValueError(f"{name} needs a body in interface/fortran/")
    if kind == "buffer":
        return f"c_buffer({name})"
    if kind == "string":
        return f"{'trimmed' if is_input else 'OutString'}({name}, {name}_length).data()"
    if kind == "status":
        return f"c_statuses({name})" if parameter.direction == "out" else f"NeededStatus({name}).data()"
    if kind == "index":
        return f"OutIndex({name}).data()"
    if kind == "short_aint" and parameter.length:
        return f"widened({name}, {parameter.length}).data()"
    if kind == "short_aint" and not is_input:
        return f"OutShortAint({name}).data()"
    if parameter.length is not None and name.endswith("weights"):
        return f"c_weights({name})"
    return name if is_input or parameter.length is not None or kind == "address" else "&" + name


def _statements(function: Function, has_body: bool) -> list[str]:
    lines = []
    kept = [p for p in function.parameters if p.kind in HANDLES and p.length == "" and not has_body]
    for array in kept:
        lines.append(f"Handles<MPI_Datatype> {array.name}_({array.name}, {_peers(function, array)});")
    if has_body:
        call = f"body::{function.body}({', '.join(name for _, name in _signature(function, False))})"
    else:
        call = f"P{function.name}({', '.join(map(_argument, function.parameters))})"
    if not has_ierror(function):
        return [f"return {call};" if function.result else f"{call};"]
    # The outputs are converted at the end of this statement.
    lines.append(f"const int code = {call};")
    if kept and function.parameters[-1].kind == "request":
        lines.append("if (code == MPI_SUCCESS) keep_for_request(request, sendtypes_, recvtypes_);")
    return lines + ["if (ierror) *ierror = code;"]


def _symbols(name: str) -> list[str]:
    """All compilers' manglings, and the names by which Open MPI's mpi_f08 library calls."""
    symbols = ["o" + name.lower() + "_f"]
    for spelling in (name, "P" + name):
        lower = spelling.lower()
        symbols += [spelling.upper(), lower, lower + "_", lower + "__", spelling + "_f", spelling + "_f08"]
    return symbols


def _definition(function: Function, has_body: bool) -> str:
    first, *others = _symbols(function.name)
    if has_c_ptr_form(function):
        others += _symbols(function.name + "_cptr")
    # With `ierror` optional, mpi_f08's procedures take the same arguments. Only this one means more there.
    if function.name != "MPI_Buffer_detach":
        others += [f"{prefix}{function.name.lower()}_f08_" for prefix in ("", "p")]
    result = _C_TYPES[function.result] if function.result else "void"
    listed = ", ".join(" ".join(pair) for pair in _signature(function, has_ierror(function)))
    entry = f'const Call call("{function.name}", {str(function.anytime).lower()}, CALL_SITE);'
    try:
        inside = "".join(f"  {line}\n" for line in [entry] + _statements(function, has_body))
    except ValueError as error:
        raise SystemExit(f"{function.name}: {error}") from error
    aliases = "".join(f"ALIAS({first}, {symbol})\n" for symbol in others)
    return f"LAPSE_EXPORT {result} {first}({listed}) {{\n{inside}}}\n{aliases}"


def _sizeof(name: str, size: int) -> str:
    shapes = ["scalar"] + [f"r{rank}" for rank in range(1, 16)]
    first, *others = [f"{prefix}mpi_sizeof_{name}_{shape}_" for prefix in ("", "p") for shape in shapes]
    return (
        f"LAPSE_EXPORT void {first}(const void*, int& size, int* ierror) {{\n"
        f"  size = {size};\n  if (ierror) *ierror = MPI_SUCCESS;\n}}\n"
    ) + "".join(f"ALIAS({first}, {symbol})\n" for symbol in others)


def definitions(functions: list[Function], bodies: set[str]) -> str:
    head = [
        '#include "interface/fortran/bodies.hpp"\n#include "interface/fortran/state.hpp"\n',
        "#include <mpi-ext.h>\n",
        "#define CALL_SITE __builtin_return_address(0)",
        "#define ALIAS(first, other) LAPSE_EXPORT decltype(first) other __attribute__((alias(#first)));\n",
        "using namespace lapse::interface;\nusing namespace lapse::interface::fortran;\n",
    ]
    bindings = [_definition(function, function.body in bodies) for function in functions]
    return "\n".join(head + bindings + [_sizeof(name, size) for name, size in _SIZES.items()])


def declarations(functions: list[Function], bodies: set[str]) -> str:
    lines = ["#pragma once", '#include "interface/fortran/arguments.hpp"']
    lines.append("namespace lapse::interface::fortran::body {")
    for function in functions:
        if function.body in bodies:
            result = _C_TYPES[function.result] if function.result else "int" * has_ierror(function) or "void"
            listed = ", ".join(" ".join(pair) for pair in _signature(function, False))
            lines.append(f"{result} {function.body}({listed});")
    return "\n".join(lines + ["}", ""])
