"""The kinds of parameter that the API table may name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """What a parameter is in C and, as an input, how it is checked and what the body then gets.

    In `check`, {} is the argument, {name} its quoted name and {comm} the call's communicator.
    """

    c_type: str
    check: str = ""
    body_type: str = ""
    c_output: str = ""  # the type of an output, where that is not a pointer to `c_type`
    null_error: str = "MPI_ERR_ARG"  # for a null pointer to one


def _object(c_type: str, body_class: str) -> Kind:
    return Kind(c_type, body_class.removeprefix("const ") + "::of({})", body_class + "&")


KINDS = {
    "int": Kind("int"),
    "logical": Kind("int"),
    "index": Kind("int"),  # Fortran counts these from one
    "aint": Kind("MPI_Aint"),
    "offset": Kind("MPI_Offset"),
    "large_count": Kind("MPI_Count"),
    "double": Kind("double"),
    "range": Kind("RankRange"),
    "count": Kind("int", "checked_count({}, {name})"),
    "tag": Kind("int", "checked_tag({})"),
    "any_tag": Kind("int", "checked_tag_or_any({})"),
    "dest": Kind("int", "checked_destination({}, {comm})"),
    "source": Kind("int", "checked_source({}, {comm})"),
    "root": Kind("int", "checked_root({}, {comm})"),
    "buffer": Kind("const void*", c_output="void*"),
    "pointer": Kind("void*", c_output="void*"),
    "string": Kind("const char*", "checked_pointer({}, {name})", "std::string_view", "char*"),
    "argv": Kind("char**"),
    "status": Kind("MPI_Status", "*checked_pointer({}, {name})", "const MPI_Status&"),
    "comm": _object("MPI_Comm", "Communicator"),
    "group": _object("MPI_Group", "const Group"),
    "op": _object("MPI_Op", "const Op"),
    "errhandler": _object("MPI_Errhandler", "const Errhandler"),
    "any_datatype": _object("MPI_Datatype", "const Datatype"),
    "datatype": Kind("MPI_Datatype", "Datatype::committed({})", "const Datatype&"),
    "info": Kind("MPI_Info"),  # MPI_INFO_NULL is mostly allowed
    "request": Kind("MPI_Request", null_error="MPI_ERR_REQUEST"),
    "message": Kind("MPI_Message"),
    "win": Kind("MPI_Win", "checked_window({})", "Window&"),
    "file": Kind("MPI_File"),
    "t_enum": Kind("MPI_T_enum"),
    "t_cvar_handle": Kind("MPI_T_cvar_handle"),
    "t_pvar_handle": Kind("MPI_T_pvar_handle"),
    "t_pvar_session": Kind("MPI_T_pvar_session"),
}


def kind_named(name: str) -> Kind:
    """A callback's kind is the name of its type in mpi.h."""
    return Kind(name + "*") if name.endswith("_function") else KINDS[name]
