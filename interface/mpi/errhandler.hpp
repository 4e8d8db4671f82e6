// What a communicator, a window or a file does about errors.
#pragma once

#include <cstddef>
#include <string>

#include "interface/api/types.hpp"
#include "interface/mpi/handle.hpp"

namespace lapse::interface {

// The object whose handler gets an error. The generated functions name their window, file or communicator;
// MPI_File_open and others that have no file yet name MPI_FILE_NULL.
struct Culprit {
  enum class Kind { communicator = 1, window, file };  // Open MPI's values, which its C++ bindings pass

  Culprit(std::nullptr_t = nullptr) {}
  Culprit(MPI_Comm comm) : handle(comm) {}
  Culprit(MPI_Win win) : handle(win), kind(Kind::window) {}
  Culprit(MPI_File file) : handle(file), kind(Kind::file) {}
  explicit operator bool() const { return handle != nullptr; }

  void* handle = nullptr;
  Kind kind = Kind::communicator;
};

class Errhandler : public ompi_errhandler_t {
 public:
  // The functions of all kinds differ only in the type of the handle.
  explicit Errhandler(MPI_Comm_errhandler_function* handler, Culprit::Kind kind = Culprit::Kind::communicator)
      : kind_(kind) {
    function = handler;
  }
  constexpr explicit Errhandler(int predefined_number) : ompi_errhandler_t{{predefined_number, 0}} {}

  static const Errhandler& of(MPI_Errhandler handle);
  static MPI_Errhandler predefined_handle(int number);  // null if there is none
  MPI_Errhandler handle() const;

  bool suits(Culprit::Kind kind) const { return predefined() || kind == kind_; }
  void invoke(Culprit culprit, int code, const std::string& reason) const;

 private:
  Culprit::Kind kind_ = Culprit::Kind::communicator;
};

// Until it is set, a window's handler is MPI_ERRORS_ARE_FATAL, and that of a file, or of MPI_FILE_NULL, is
// MPI_ERRORS_RETURN. A new file inherits by `set_errhandler(file, *errhandler_of(MPI_FILE_NULL))`.
Ref<const Errhandler> errhandler_of(Culprit object);
void set_errhandler(Culprit object, const Errhandler& errhandler);
// For a window or a file that is being freed.
void forget_errhandler(Culprit object);

// Calls the culprit's handler. A null communicator or window stands for the world.
void raise_error(Culprit culprit, int code, const std::string& reason);

}  // namespace lapse::interface
