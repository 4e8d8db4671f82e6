// Requests for work that the program does itself.
#include "interface/api/bodies.hpp"
#include "interface/mpi/request.hpp"
#include "interface/mpi/state.hpp"

namespace lapse::interface {
namespace {

// As in Open MPI, any of them may be null.
struct Callbacks {
  MPI_Grequest_query_function* query;
  MPI_Grequest_free_function* free;
  MPI_Grequest_cancel_function* cancel;
  void* state;
};

void check_callback(int code, const char* which) {
  if (code != MPI_SUCCESS) refuse(code, "the ", which, " callback of a generalised request failed");
}

class GeneralisedRequest final : public HeldRequest {
 public:
  explicit GeneralisedRequest(const Callbacks& callbacks)
      : HeldRequest(mpi_state()->world), callbacks_(callbacks) {}

  void complete() {
    completed_ = true;
    finish();
    if (freed_) free();
  }

  void describe(MPI_Status* status) override { check_callback(query(status), "query"); }

  std::optional<Error> end(MPI_Status* status) override {
    const int queried = query(status);
    const int freed = free_state();
    if (queried == MPI_SUCCESS && freed == MPI_SUCCESS) return std::nullopt;
    return Error(queried != MPI_SUCCESS ? queried : freed, "a callback of a generalised request failed");
  }

  void cancel() override {
    if (callbacks_.cancel) check_callback(callbacks_.cancel(callbacks_.state, completed_), "cancel");
  }

  // The program's other copy of the handle stays good until it has been given to MPI_Grequest_complete.
  void free() override {
    freed_ = true;
    if (!completed_) return;
    const int code = free_state();
    HeldRequest::free();
    check_callback(code, "free");
  }

 private:
  int query(MPI_Status* status) const {
    MPI_Status filled{};
    write_status(empty_receipt, &filled);
    const int code = callbacks_.query ? callbacks_.query(callbacks_.state, &filled) : MPI_SUCCESS;
    write_status({filled.MPI_SOURCE, filled.MPI_TAG, filled._ucount, filled._cancelled != 0}, status);
    return code;
  }

  int free_state() const { return callbacks_.free ? callbacks_.free(callbacks_.state) : MPI_SUCCESS; }

  Callbacks callbacks_;
  bool completed_ = false;
  bool freed_ = false;
};

}  // namespace

void mpi::grequest_start(MPI_Grequest_query_function* query, MPI_Grequest_free_function* free,
                         MPI_Grequest_cancel_function* cancel, void* extra_state, MPI_Request& request) {
  request = give_to_program(make<GeneralisedRequest>(Callbacks{query, free, cancel, extra_state}));
}

void mpi::grequest_complete(MPI_Request request) {
  auto* generalised = dynamic_cast<GeneralisedRequest*>(Request::of(request));
  if (!generalised) refuse(MPI_ERR_REQUEST, "the request is not from MPI_Grequest_start");
  generalised->complete();
}

}  // namespace lapse::interface
