"""The API table as Fortran sees it.

Some parameters get kinds that only Fortran has:
    address    what C calls void**: an integer of MPI_ADDRESS_KIND, a Cray pointer or a C_PTR
    procedure  a callback
    strings    an array of strings
    short_aint an MPI_Aint in C, and a default integer here
"""

from dataclasses import replace

from table import Function, Parameter

HANDLES = {
    "comm": "MPI_Comm",
    "datatype": "MPI_Datatype",
    "any_datatype": "MPI_Datatype",
    "errhandler": "MPI_Errhandler",
    "file": "MPI_File",
    "group": "MPI_Group",
    "info": "MPI_Info",
    "message": "MPI_Message",
    "op": "MPI_Op",
    "request": "MPI_Request",
    "win": "MPI_Win",
}

# These date from before MPI_ADDRESS_KIND, and have default integers in its place. mpi_f08 lacks them.
FROM_MPI_1 = {
    "MPI_" + name
    for name in """Address Attr_delete Attr_get Attr_put Errhandler_create Errhandler_get Errhandler_set
    Keyval_create Keyval_free Type_extent Type_hindexed Type_hvector Type_lb Type_struct Type_ub""".split()
}


def _only_in_c(name: str) -> bool:
    return name.startswith("MPI_T_") or name.endswith(("_c2f", "_f2c", "_cuda_support"))


def _parameter(function: Function, parameter: Parameter) -> Parameter:
    if parameter.kind.endswith("_function"):
        return replace(parameter, kind="procedure")
    if parameter.kind == "argv":
        return replace(parameter, kind="strings", direction="in")
    if parameter.kind == "pointer" and parameter.name in ("baseptr", "buffer"):
        return replace(parameter, kind="address")
    if parameter.kind == "pointer":
        return replace(parameter, kind="int" if function.name in FROM_MPI_1 else "aint")
    if parameter.length is not None and parameter.kind != "int" and function.name in FROM_MPI_1:
        # The arrays are writable in C only because `const` came later, and must not be converted back.
        parameter = replace(parameter, direction="in")
    if parameter.kind == "aint" and function.name in FROM_MPI_1:
        return replace(parameter, kind="short_aint")
    return parameter


def _function(function: Function) -> Function:
    listed = function.parameters
    if function.name in ("MPI_Init", "MPI_Init_thread"):
        listed = listed[2:]
    return replace(function, parameters=[_parameter(function, parameter) for parameter in listed])


def fortran_functions(functions: list[Function]) -> list[Function]:
    base, other = (Parameter(name, "aint", "in", False, None) for name in ("base", "disp"))
    addresses = [replace(base, name="addr1"), replace(base, name="addr2")]
    return [_function(function) for function in functions if not _only_in_c(function.name)] + [
        Function("MPI_Aint_add", [base, other], False, "aint", True),
        Function("MPI_Aint_diff", addresses, False, "aint", True),
        Function("MPI_F_sync_reg", [Parameter("buf", "buffer", "inout", False, None)], False, None, True),
    ]


def has_c_ptr_form(function: Function) -> bool:
    return any(parameter.name == "baseptr" for parameter in function.parameters)


def has_ierror(function: Function) -> bool:
    return not function.result and function.name not in ("MPI_Pcontrol", "MPI_F_sync_reg")
