#include "interface/mpi/errhandler.hpp"

#include <array>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/mpi/error_codes.hpp"
#include "interface/mpi/extras.hpp"

LAPSE_PREDEFINED(errhandler, ompi_mpi_errhandler_null, 0)
LAPSE_PREDEFINED(errhandler, ompi_mpi_errors_are_fatal, 1)
LAPSE_PREDEFINED(errhandler, ompi_mpi_errors_return, 2)
LAPSE_PREDEFINED(errhandler, ompi_mpi_errors_throw_exceptions, 3)

namespace lapse::interface {
namespace {

constexpr std::array predefined_handlers{Errhandler(0), Errhandler(1), Errhandler(2), Errhandler(3)};
constexpr std::array symbols{&ompi_mpi_errhandler_null, &ompi_mpi_errors_are_fatal, &ompi_mpi_errors_return,
                             &ompi_mpi_errors_throw_exceptions};

}  // namespace

const Errhandler& Errhandler::of(MPI_Errhandler handle) {
  if (!handle || handle == MPI_ERRHANDLER_NULL) refuse(MPI_ERR_ARG, "the error handler is null");
  return handle->predefined() ? predefined_handlers[handle->number] : *static_cast<Errhandler*>(handle);
}

MPI_Errhandler Errhandler::predefined_handle(int number) {
  return number >= 0 && number < std::ssize(symbols) ? &symbols[number]->handle : nullptr;
}

MPI_Errhandler Errhandler::handle() const {
  return predefined() ? predefined_handle(number) : const_cast<Errhandler*>(this);
}

void Errhandler::invoke(Culprit object, int code, const std::string& reason) const {
  auto* culprit = static_cast<MPI_Comm>(object.handle);
  MPI_Errhandler handler = handle();
  if (handler->dispatcher) {
    handler->dispatcher(&culprit, &code, reason.c_str(), handler->function);
  } else if (handler->function) {
    handler->function(&culprit, &code, reason.c_str(), nullptr);
  } else if (handler != MPI_ERRORS_RETURN) {
    fail_run(code, text(reason, " (", error_class_name(code), ")"));
  }
}

Ref<const Errhandler> errhandler_of(Culprit object) {
  if (object.kind == Culprit::Kind::communicator)
    return Communicator::of(static_cast<MPI_Comm>(object.handle)).errhandler;
  const auto found = extras().errhandlers.find(object.handle);
  if (found != extras().errhandlers.end()) return found->second;
  return &Errhandler::of(object.kind == Culprit::Kind::file ? MPI_ERRORS_RETURN : MPI_ERRORS_ARE_FATAL);
}

void set_errhandler(Culprit object, const Errhandler& errhandler) {
  if (!errhandler.suits(object.kind)) refuse(MPI_ERR_ARG, "the error handler is for another kind of object");
  if (object.kind == Culprit::Kind::communicator) {
    Communicator::of(static_cast<MPI_Comm>(object.handle)).errhandler = &errhandler;
  } else {
    extras().errhandlers[object.handle] = &errhandler;
  }
}

void forget_errhandler(Culprit object) { extras().errhandlers.erase(object.handle); }

void raise_error(Culprit culprit, int code, const std::string& reason) {
  if (culprit.kind == Culprit::Kind::file) {
    if (!culprit) culprit = MPI_FILE_NULL;
  } else if (!culprit || culprit.handle == MPI_COMM_NULL || culprit.handle == MPI_WIN_NULL) {
    culprit = MPI_COMM_WORLD;
  }
  errhandler_of(culprit)->invoke(culprit, code, reason);
}

void mpi::comm_create_errhandler(MPI_Comm_errhandler_function* function, MPI_Errhandler& errhandler) {
  errhandler = give_to_program(make<Errhandler>(checked_pointer(function, "function")));
}

void mpi::errhandler_free(MPI_Errhandler& errhandler) {
  take_from_program(Errhandler::of(errhandler), errhandler, MPI_ERRHANDLER_NULL);
}

void mpi::comm_set_errhandler(Communicator& comm, const Errhandler& errhandler) {
  set_errhandler(comm.handle(), errhandler);
}

void mpi::comm_get_errhandler(Communicator& comm, MPI_Errhandler& errhandler) {
  errhandler = give_to_program(comm.errhandler);
}

void mpi::comm_call_errhandler(Communicator& comm, int errorcode) {
  raise_error(comm.handle(), errorcode, "MPI_Comm_call_errhandler: the program raised an error");
}

void mpi::errhandler_create(MPI_Handler_function* function, MPI_Errhandler& errhandler) {
  comm_create_errhandler(function, errhandler);
}

void mpi::errhandler_set(Communicator& comm, const Errhandler& errhandler) {
  comm_set_errhandler(comm, errhandler);
}

void mpi::errhandler_get(Communicator& comm, MPI_Errhandler& errhandler) {
  comm_get_errhandler(comm, errhandler);
}

}  // namespace lapse::interface
