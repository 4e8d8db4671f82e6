#include "interface/mpi/fortran_handles.hpp"

#include <cstring>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/io/file.hpp"
#include "interface/mpi/extras.hpp"

extern "C" {
__attribute__((visibility("default"))) MPI_Fint mpi_fortran_status_ignore_[2];
__attribute__((visibility("default"))) MPI_Fint mpi_fortran_statuses_ignore_[2];
MPI_Fint* MPI_F_STATUS_IGNORE = mpi_fortran_status_ignore_;
MPI_Fint* MPI_F_STATUSES_IGNORE = mpi_fortran_statuses_ignore_;
}

namespace lapse::interface {
namespace {

int to_fortran(Handle* object, const Handle* null) {
  if (!object) return -1;
  if (object->number == Handle::unnumbered) object->number = extras().fortran_numbers.assign(object, null);
  return object->number;
}

// As in Open MPI, a number that names nothing gives a null pointer, which is an error when it is used.
template <class H, class... More>
H to_c(int number, H null, More... predefined) {
  for (H handle : {null, predefined...}) {
    if (handle && handle->number == number) return handle;
  }
  return static_cast<H>(extras().fortran_numbers.find(number, null));
}

}  // namespace

int FortranNumbers::assign(Handle* object, const Handle* kind) {
  if (unused_.empty()) {
    unused_.push_back(first + static_cast<int>(slots_.size()));
    slots_.emplace_back();
  }
  const int number = unused_.back();
  unused_.pop_back();
  slots_[number - first] = {object, kind};
  return number;
}

Handle* FortranNumbers::find(int number, const Handle* kind) const {
  if (number < first || number - first >= std::ssize(slots_)) return nullptr;
  const Slot& slot = slots_[number - first];
  return slot.kind == kind ? slot.object : nullptr;
}

void FortranNumbers::release(int number) {
  slots_[number - first] = {};
  unused_.push_back(number);
}

void forget_number(const Handle& handle) { extras().fortran_numbers.release(handle.number); }

int mpi::comm_c2f(MPI_Comm comm) { return to_fortran(comm, MPI_COMM_NULL); }
int mpi::errhandler_c2f(MPI_Errhandler errhandler) { return to_fortran(errhandler, MPI_ERRHANDLER_NULL); }
int mpi::file_c2f(MPI_File file) { return to_fortran(file, MPI_FILE_NULL); }
int mpi::group_c2f(MPI_Group group) { return to_fortran(group, MPI_GROUP_NULL); }
int mpi::info_c2f(MPI_Info info) { return to_fortran(info, MPI_INFO_NULL); }
int mpi::message_c2f(MPI_Message message) { return to_fortran(message, MPI_MESSAGE_NULL); }
int mpi::op_c2f(MPI_Op op) { return to_fortran(op, MPI_OP_NULL); }
int mpi::request_c2f(MPI_Request request) { return to_fortran(request, MPI_REQUEST_NULL); }
int mpi::type_c2f(MPI_Datatype datatype) { return to_fortran(datatype, MPI_DATATYPE_NULL); }
int mpi::win_c2f(MPI_Win win) { return to_fortran(win, MPI_WIN_NULL); }

MPI_Comm mpi::comm_f2c(int comm) { return to_c(comm, MPI_COMM_NULL, MPI_COMM_WORLD, MPI_COMM_SELF); }
MPI_File mpi::file_f2c(int file) { return to_c(file, MPI_FILE_NULL); }
MPI_Group mpi::group_f2c(int group) { return to_c(group, MPI_GROUP_NULL, MPI_GROUP_EMPTY); }
MPI_Info mpi::info_f2c(int info) { return to_c(info, MPI_INFO_NULL, MPI_INFO_ENV); }
MPI_Message mpi::message_f2c(int message) { return to_c(message, MPI_MESSAGE_NULL, MPI_MESSAGE_NO_PROC); }
MPI_Op mpi::op_f2c(int op) { return to_c(op, MPI_OP_NULL, Op::predefined_handle(op)); }
MPI_Request mpi::request_f2c(int request) { return to_c(request, MPI_REQUEST_NULL); }
MPI_Win mpi::win_f2c(int win) { return to_c(win, MPI_WIN_NULL); }

MPI_Errhandler mpi::errhandler_f2c(int errhandler) {
  return to_c(errhandler, MPI_ERRHANDLER_NULL, Errhandler::predefined_handle(errhandler));
}

MPI_Datatype mpi::type_f2c(int datatype) {
  const auto predefined = predefined_datatypes();
  if (datatype >= 0 && datatype < std::ssize(predefined)) return predefined[datatype].type.handle();
  return to_c(datatype, MPI_DATATYPE_NULL);
}

// A status has the same bytes in both languages.
void mpi::status_c2f(const MPI_Status& c_status, int* f_status) {
  std::memcpy(checked_pointer(f_status, "f_status"), &c_status, sizeof c_status);
}

void mpi::status_f2c(const int* f_status, MPI_Status& c_status) {
  std::memcpy(&c_status, checked_pointer(f_status, "f_status"), sizeof c_status);
}

}  // namespace lapse::interface
