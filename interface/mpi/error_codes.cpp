#include "interface/mpi/error_codes.hpp"

#include <algorithm>

#include "interface/api/bodies.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/extras.hpp"

namespace lapse::interface {
namespace {

struct ErrorClass {
  int code;
  const char* name;
  const char* description;
};

#define LAPSE_CLASS(name, description) {name, #name, description}
constexpr ErrorClass classes[] = {
    LAPSE_CLASS(MPI_SUCCESS, "no errors"),
    LAPSE_CLASS(MPI_ERR_BUFFER, "invalid buffer pointer"),
    LAPSE_CLASS(MPI_ERR_COUNT, "invalid count argument"),
    LAPSE_CLASS(MPI_ERR_TYPE, "invalid datatype"),
    LAPSE_CLASS(MPI_ERR_TAG, "invalid tag"),
    LAPSE_CLASS(MPI_ERR_COMM, "invalid communicator"),
    LAPSE_CLASS(MPI_ERR_RANK, "invalid rank"),
    LAPSE_CLASS(MPI_ERR_REQUEST, "invalid request"),
    LAPSE_CLASS(MPI_ERR_ROOT, "invalid root"),
    LAPSE_CLASS(MPI_ERR_GROUP, "invalid group"),
    LAPSE_CLASS(MPI_ERR_OP, "invalid reduce operation"),
    LAPSE_CLASS(MPI_ERR_TOPOLOGY, "invalid topology"),
    LAPSE_CLASS(MPI_ERR_DIMS, "invalid dimensions"),
    LAPSE_CLASS(MPI_ERR_ARG, "invalid argument"),
    LAPSE_CLASS(MPI_ERR_UNKNOWN, "unknown error"),
    LAPSE_CLASS(MPI_ERR_TRUNCATE, "message truncated"),
    LAPSE_CLASS(MPI_ERR_OTHER, "error of no other class"),
    LAPSE_CLASS(MPI_ERR_INTERN, "internal error"),
    LAPSE_CLASS(MPI_ERR_IN_STATUS, "the statuses hold the errors"),
    LAPSE_CLASS(MPI_ERR_PENDING, "pending request"),
    LAPSE_CLASS(MPI_ERR_ACCESS, "access denied"),
    LAPSE_CLASS(MPI_ERR_AMODE, "invalid access mode"),
    LAPSE_CLASS(MPI_ERR_ASSERT, "invalid assertion"),
    LAPSE_CLASS(MPI_ERR_BAD_FILE, "invalid file name"),
    LAPSE_CLASS(MPI_ERR_BASE, "invalid base address"),
    LAPSE_CLASS(MPI_ERR_CONVERSION, "data conversion failed"),
    LAPSE_CLASS(MPI_ERR_DISP, "invalid displacement"),
    LAPSE_CLASS(MPI_ERR_DUP_DATAREP, "data representation already registered"),
    LAPSE_CLASS(MPI_ERR_FILE_EXISTS, "file exists"),
    LAPSE_CLASS(MPI_ERR_FILE_IN_USE, "file in use"),
    LAPSE_CLASS(MPI_ERR_FILE, "invalid file"),
    LAPSE_CLASS(MPI_ERR_INFO_KEY, "invalid info key"),
    LAPSE_CLASS(MPI_ERR_INFO_NOKEY, "no such info key"),
    LAPSE_CLASS(MPI_ERR_INFO_VALUE, "invalid info value"),
    LAPSE_CLASS(MPI_ERR_INFO, "invalid info object"),
    LAPSE_CLASS(MPI_ERR_IO, "input or output failed"),
    LAPSE_CLASS(MPI_ERR_KEYVAL, "invalid attribute key"),
    LAPSE_CLASS(MPI_ERR_LOCKTYPE, "invalid lock type"),
    LAPSE_CLASS(MPI_ERR_NAME, "unknown service name"),
    LAPSE_CLASS(MPI_ERR_NO_MEM, "out of memory"),
    LAPSE_CLASS(MPI_ERR_NOT_SAME, "arguments differ between ranks"),
    LAPSE_CLASS(MPI_ERR_NO_SPACE, "no space left"),
    LAPSE_CLASS(MPI_ERR_NO_SUCH_FILE, "no such file"),
    LAPSE_CLASS(MPI_ERR_PORT, "invalid port"),
    LAPSE_CLASS(MPI_ERR_QUOTA, "quota exceeded"),
    LAPSE_CLASS(MPI_ERR_READ_ONLY, "file is read-only"),
    LAPSE_CLASS(MPI_ERR_RMA_CONFLICT, "conflicting accesses to a window"),
    LAPSE_CLASS(MPI_ERR_RMA_SYNC, "wrong synchronisation of a window"),
    LAPSE_CLASS(MPI_ERR_SERVICE, "invalid service name"),
    LAPSE_CLASS(MPI_ERR_SIZE, "invalid size"),
    LAPSE_CLASS(MPI_ERR_SPAWN, "cannot spawn processes"),
    LAPSE_CLASS(MPI_ERR_UNSUPPORTED_DATAREP, "unsupported data representation"),
    LAPSE_CLASS(MPI_ERR_UNSUPPORTED_OPERATION, "unsupported operation"),
    LAPSE_CLASS(MPI_ERR_WIN, "invalid window"),
    LAPSE_CLASS(MPI_ERR_RMA_RANGE, "access outside a window"),
    LAPSE_CLASS(MPI_ERR_RMA_ATTACH, "cannot attach memory"),
    LAPSE_CLASS(MPI_ERR_RMA_FLAVOR, "wrong kind of window"),
    LAPSE_CLASS(MPI_ERR_RMA_SHARED, "cannot share memory"),
    LAPSE_CLASS(MPI_T_ERR_MEMORY, "out of memory"),
    LAPSE_CLASS(MPI_T_ERR_NOT_INITIALIZED, "the tool interface is not initialised"),
    LAPSE_CLASS(MPI_T_ERR_CANNOT_INIT, "the tool interface cannot be initialised"),
    LAPSE_CLASS(MPI_T_ERR_INVALID_INDEX, "invalid index"),
    LAPSE_CLASS(MPI_T_ERR_INVALID_ITEM, "invalid item"),
    LAPSE_CLASS(MPI_T_ERR_INVALID_HANDLE, "invalid handle"),
    LAPSE_CLASS(MPI_T_ERR_OUT_OF_HANDLES, "no more handles"),
    LAPSE_CLASS(MPI_T_ERR_OUT_OF_SESSIONS, "no more sessions"),
    LAPSE_CLASS(MPI_T_ERR_INVALID_SESSION, "invalid session"),
    LAPSE_CLASS(MPI_T_ERR_CVAR_SET_NOT_NOW, "the variable cannot be set now"),
    LAPSE_CLASS(MPI_T_ERR_CVAR_SET_NEVER, "the variable cannot be set"),
    LAPSE_CLASS(MPI_T_ERR_PVAR_NO_STARTSTOP, "the variable cannot be started or stopped"),
    LAPSE_CLASS(MPI_T_ERR_PVAR_NO_WRITE, "the variable cannot be written"),
    LAPSE_CLASS(MPI_T_ERR_PVAR_NO_ATOMIC, "the variable cannot be read and reset at once"),
    LAPSE_CLASS(MPI_T_ERR_INVALID, "invalid use of the tool interface"),
    LAPSE_CLASS(MPI_T_ERR_INVALID_NAME, "invalid name"),
};

const ErrorClass* predefined_class(int code) {
  const auto* found = std::ranges::find(classes, code, &ErrorClass::code);
  return found == std::end(classes) ? nullptr : found;
}

bool is_reserved(int code) { return code >= MPI_SUCCESS && code <= MPI_ERR_LASTCODE; }

AddedError& added_error(int code) {
  if (code <= MPI_ERR_LASTCODE || code > extras().world_attributes.last_used_code) {
    refuse(MPI_ERR_ARG, code, " is not an error code that the program added");
  }
  return extras().added_errors[code - MPI_ERR_LASTCODE - 1];
}

}  // namespace

std::string error_class_name(int code) {
  const ErrorClass* known = predefined_class(code);
  return known ? known->name : text("error code ", code);
}

void mpi::error_class(int errorcode, int& errorclass) {
  errorclass = is_reserved(errorcode) ? errorcode : added_error(errorcode).error_class;
}

void mpi::error_string(int errorcode, char* string, int& resultlen) {
  std::string description = error_class_name(errorcode);
  if (const ErrorClass* known = predefined_class(errorcode)) description += text(": ", known->description);
  if (!is_reserved(errorcode)) description = added_error(errorcode).description;
  resultlen = copy_string(description, string, MPI_MAX_ERROR_STRING);
}

void mpi::add_error_class(int& errorclass) {
  errorclass = ++extras().world_attributes.last_used_code;
  extras().added_errors.push_back({errorclass, ""});
}

void mpi::add_error_code(int errorclass, int& errorcode) {
  if (!is_reserved(errorclass) && added_error(errorclass).error_class != errorclass) {
    refuse(MPI_ERR_ARG, errorclass, " is an error code, not a class");
  }
  errorcode = ++extras().world_attributes.last_used_code;
  extras().added_errors.push_back({errorclass, ""});
}

void mpi::add_error_string(int errorcode, std::string_view string) {
  if (string.size() >= MPI_MAX_ERROR_STRING) refuse(MPI_ERR_ARG, "the string exceeds MPI_MAX_ERROR_STRING");
  added_error(errorcode).description = string;
}

}  // namespace lapse::interface
