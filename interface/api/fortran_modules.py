"""Writes the parts of flang's `mpi` and `mpi_f08` modules that follow from the API table.

They only declare what Open MPI's libraries define, so a program that uses them runs natively too.
"""

import re
from dataclasses import replace
from string import ascii_lowercase

from fortran_table import FROM_MPI_1, HANDLES, has_c_ptr_form, has_ierror
from table import Function, Parameter

# Arguments may be passed by keyword, so they must have the standard's names.
_NAMES = {
    "assertion": "assert",
    "attr_val": "attribute_val",
    "block_lengths": "array_of_blocklengths",
    "bridge_comm": "peer_comm",
    "inneighbors": "indegree",
    "new_comm": "newcomm",
    "nodes": "sources",
    "old_comm": "comm_old",
    "outneighbors": "outdegree",
    "targets": "destinations",
    "type": "datatype",
    "buffer_detach.buffer": "buffer_addr",
    "comm_create_errhandler.function": "comm_errhandler_fn",
    "comm_spawn_multiple.argv": "array_of_argv",
    "comm_spawn_multiple.info": "array_of_info",
    "comm_spawn_multiple.maxprocs": "array_of_maxprocs",
    "dist_graph_create.newcomm": "comm_dist_graph",
    "file_create_errhandler.function": "file_errhandler_fn",
    "intercomm_merge.newintercomm": "newintracomm",
    "op_create.function": "user_fn",
    "type_dup.type": "oldtype",
    "win_create_errhandler.function": "win_errhandler_fn",
    "win_get_info.info_used": "info",  # as in Open MPI
} | {
    name: "array_of_" + name
    for name in """addresses blocklengths commands dargs datatypes displacements distribs errcodes gsizes
    indices integers psizes requests sizes starts statuses subsizes types""".split()
}

_TYPES = {
    "address": "type(c_ptr)",
    "aint": "integer(MPI_ADDRESS_KIND)",
    "buffer": "type(*)",
    "double": "double precision",
    "large_count": "integer(MPI_COUNT_KIND)",
    "logical": "logical",
    "offset": "integer(MPI_OFFSET_KIND)",
    "string": "character(*)",
    "strings": "character(*)",
}
_OPERATIONS = "BAND BOR BXOR LAND LOR LXOR MAX MAXLOC MIN MINLOC NO_OP PROD REPLACE SUM".split()
_HANDLE_TYPES = sorted(set(HANDLES.values()))


def _name(function: Function, parameter: Parameter) -> str:
    return _NAMES.get(f"{function.body}.{parameter.name}", _NAMES.get(parameter.name, parameter.name))


def _declaration(name: str, parameter: Parameter, f08: bool) -> list[str]:
    """Outputs have no intent, since MPI leaves some of them as they were."""
    kind = parameter.kind
    if kind == "procedure":
        return [f"external {name}"]
    derived = (HANDLES | {"status": "MPI_Status"}).get(kind) if f08 else None
    type_name = f"type({derived})" if derived else _TYPES.get(kind, "integer")
    intent = ", intent(in)" if parameter.direction == "in" and kind != "buffer" else ""
    is_array = parameter.length is not None or kind in ("buffer", "strings") or (kind == "status" and not f08)
    lines = [f"{type_name}{intent} :: {name}{'(*)' * is_array}"]
    # Without the c, flang lets no element of an assumed-shape array stand for an array.
    if kind == "buffer":
        lines.append(f"!dir$ ignore_tkr(tkrc) {name}")
    elif is_array:
        lines.append(f"!dir$ ignore_tkr(rc) {name}")
    return lines


def _body(function: Function, specific: str, f08: bool) -> list[str]:
    names = [_name(function, parameter) for parameter in function.parameters]
    declarations = []
    for name, parameter in zip(names, function.parameters):
        if parameter.kind == "address" and not specific.endswith(("_f08", "_cptr")):
            parameter = replace(parameter, kind="aint" if name == "baseptr" else "buffer")
        declarations += _declaration(name, parameter, f08)
    if has_ierror(function):
        names.append("ierror")
        declarations.append(f"integer{', optional' * f08} :: ierror")
    if function.result:
        declarations.append(f"{_TYPES[function.result]} :: {specific}")
    unit = "function" if function.result else "subroutine"
    return [f"{unit} {specific}({', '.join(names)})", "import", *declarations, f"end {unit}"]


def _interface(function: Function, f08: bool) -> list[str]:
    def block(generic: str, lines: list[str]) -> list[str]:
        return [f"interface {generic}", *lines, "end interface"]

    name = function.name
    if f08:
        lines = block(name, _body(function, name + "_f08", f08)) + [f"procedure({name}_f08) :: P{name}_f08"]
        return lines + block("P" + name, [f"procedure P{name}_f08"])
    if not has_c_ptr_form(function):
        return block("", _body(function, name, f08)) + [f"procedure({name}) :: P{name}"]
    lines = []
    for generic in (name, "P" + name):
        lines += block(generic, _body(function, generic, f08) + _body(function, generic + "_cptr", f08))
    return lines


def interfaces(functions: list[Function], f08: bool) -> str:
    lines = []
    for function in functions:
        if function.name.startswith("MPIX_") or (f08 and function.name in FROM_MPI_1):
            continue
        # The clocks are the same in both modules.
        if function.result != "double":
            lines += _interface(function, f08)
    return "\n".join(lines + [""])


def header(functions: list[Function], open_mpi_header: str) -> str:
    """Open MPI's mpif.h with interfaces that accept any arguments. It suits both source forms."""
    lines = re.findall(r"^ +(include .*)", open_mpi_header, re.MULTILINE) + ["interface"]
    for function in functions:
        kinds = {parameter.kind for parameter in function.parameters}
        if not has_ierror(function) and function.name != "MPI_F_sync_reg":
            continue
        if kinds & {"address", "procedure", "string", "strings"} or function.name.startswith("MPIX_"):
            continue
        names = ",".join(ascii_lowercase[: len(function.parameters) + has_ierror(function)])
        lines += [f"subroutine {function.name}({names})", f"type(*), dimension(*) :: {names}"]
        lines += [*(f"!dir$ ignore_tkr(tkrc) {name}" for name in names.split(",")), "end subroutine"]
    return "".join(f"{'' if line[0] == '!' else ' ' * 6}{line}\n" for line in lines + ["end interface"])


def _handle_type(constant: str) -> str:
    word = constant.removeprefix("MPI_")
    if word in _OPERATIONS:
        return "MPI_Op"
    named = "MPI_" + word.split("_")[0].replace("ERRORS", "ERRHANDLER").capitalize()
    return named if named in _HANDLE_TYPES else "MPI_Datatype"


def handle_declarations(headers: str) -> str:
    """The types of mpi_f08's handles, and the predefined ones that Open MPI's `headers` list as integers."""
    lines = []
    for name in _HANDLE_TYPES:
        lines += [f"type, bind(C) :: {name}", "integer(c_int) :: MPI_VAL", "end type"]
        for operator, word in (("==", "same"), ("/=", "different")):
            lines += [f"interface operator({operator})", f"module procedure {word}_{name}", "end interface"]
            lines.append(f"private {word}_{name}")
    for constant, value in re.findall(r"^ +parameter \((\w+)=(\d+)\)", headers, re.MULTILINE):
        name = _handle_type(constant)
        lines.append(f"type({name}), parameter :: {constant} = {name}({value})")
    return "\n".join(lines + [""])


def handle_comparisons() -> str:
    lines = []
    for name in _HANDLE_TYPES:
        for operator, word in (("==", "same"), ("/=", "different")):
            lines += [f"elemental logical function {word}_{name}(a, b)", f"type({name}), intent(in) :: a, b"]
            lines += [f"{word}_{name} = a%MPI_VAL {operator} b%MPI_VAL", "end function"]
    return "\n".join(lines + [""])


def sizeof_module() -> str:
    types = {"character": "character(*)"}
    kinds = {"integer": (1, 2, 4, 8), "logical": (1, 2, 4, 8), "real": (4, 8, 16), "complex": (4, 8, 16)}
    types |= {f"{name}{kind}": f"{name}({kind})" for name in kinds for kind in kinds[name]}
    lines = ["module lapse_mpi_sizeof", "private", "public MPI_Sizeof, PMPI_Sizeof"]
    for generic in ("MPI_Sizeof", "PMPI_Sizeof"):
        lines += [f"interface {generic}", *(f"module procedure of_{name}" for name in types), "end interface"]
    lines.append("contains")
    for name, declared in types.items():
        lines += [f"subroutine of_{name}(x, size, ierror)", f"{declared}, intent(in) :: x(*)"]
        lines += ["!dir$ ignore_tkr(r) x", "integer, intent(out) :: size"]
        lines += ["integer, optional, intent(out) :: ierror"]
        lines += [f"size = {'1' if name == 'character' else 'storage_size(x) / 8'}"]
        lines += ["if (present(ierror)) ierror = 0", "end subroutine"]
    return "\n".join(lines + ["end module", ""])
