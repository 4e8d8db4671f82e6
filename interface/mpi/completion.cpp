// Starting, awaiting, testing and freeing requests.
#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <optional>

#include "interface/api/bodies.hpp"
#include "interface/mpi/request.hpp"

LAPSE_PREDEFINED(request, ompi_request_null, 0)

namespace lapse::interface {
namespace {

using Requests = std::span<MPI_Request>;

Request& existing(MPI_Request handle) {
  Request* request = Request::of(handle);
  if (!request) refuse(MPI_ERR_REQUEST, "the request is MPI_REQUEST_NULL");
  return *request;
}

[[gnu::always_inline]] inline Request* if_pending(MPI_Request handle) {
  Request* request = Request::of(handle);
  return request && request->pending ? request : nullptr;
}

// The requests as the endpoint wants them: null where there is nothing to complete.
class Pending {
 public:
  explicit Pending(Requests requests) : transfers_(requests.size(), boost::container::default_init) {
    std::ranges::transform(requests, transfers_.data(),
                           [](MPI_Request handle) { return if_pending(handle); });
  }

  bool any() const {
    return std::ranges::any_of(transfers_, [](const Transfer* transfer) { return transfer != nullptr; });
  }
  Endpoint::Transfers transfers() const { return {transfers_.data(), transfers_.size()}; }

 private:
  boost::container::small_vector<Transfer*, 16> transfers_;
};

bool is_complete(Transfer* transfer) { return !transfer || endpoint().test_all({&transfer, 1}); }

// Ends a request whose transfer is complete, and returns its error. Only the first goes in `failure`.
int retire(MPI_Request& handle, MPI_Status* status, std::optional<Error>& failure) {
  Request* request = if_pending(handle);
  if (!request) {
    write_status(empty_receipt, status);
    if (status != MPI_STATUS_IGNORE) status->MPI_ERROR = MPI_SUCCESS;
    return MPI_SUCCESS;
  }
  std::optional<Error> error = request->end(status);
  request->pending = false;
  const int code = error ? error->code : MPI_SUCCESS;
  if (error && !failure) {
    failure = std::move(error);
    if (!failure->culprit && !failure->comm) failure->comm = &request->comm();
  }
  if (!request->persistent) take_from_program(*request, handle, MPI_REQUEST_NULL);
  return code;
}

void retire_one(MPI_Request& handle, MPI_Status* status) {
  std::optional<Error> failure;
  retire(handle, status, failure);
  if (failure) throw Error(*failure);
}

// Status i is that of the request at `place(i)`.
template <class Place>
void retire_many(Requests requests, std::size_t count, Place place, MPI_Status* statuses) {
  std::optional<Error> failure;
  for (std::size_t i = 0; i < count; ++i) {
    MPI_Status* status = statuses == MPI_STATUSES_IGNORE ? MPI_STATUS_IGNORE : &statuses[i];
    const int code = retire(requests[place(i)], status, failure);
    if (status != MPI_STATUS_IGNORE) status->MPI_ERROR = code;
  }
  if (!failure) return;
  failure->in_status = true;
  throw Error(*failure);
}

void retire_any(Requests requests, std::optional<std::size_t> place, int& index, MPI_Status* status) {
  MPI_Request none = MPI_REQUEST_NULL;
  index = place ? static_cast<int>(*place) : MPI_UNDEFINED;
  retire_one(place ? requests[*place] : none, status);
}

template <class Ask>
void complete_some(Requests requests, Ask ask, int& outcount, std::span<int> indices, MPI_Status* statuses) {
  const Pending pending(requests);
  outcount = MPI_UNDEFINED;
  if (!pending.any()) return;
  const std::vector<std::size_t> places = (endpoint().*ask)(pending.transfers());
  outcount = static_cast<int>(places.size());
  std::ranges::copy(places, indices.begin());
  retire_many(requests, places.size(), [&](std::size_t i) { return places[i]; }, statuses);
}

}  // namespace

void mpi::start(MPI_Request& request) {
  Request& idle = existing(request);
  if (!idle.persistent) refuse(MPI_ERR_REQUEST, "the request is not persistent");
  if (idle.pending) refuse(MPI_ERR_REQUEST, "the request was started before, and not completed");
  idle.start();
}

void mpi::startall(Requests requests) {
  for (MPI_Request& request : requests) start(request);
}

void mpi::wait(MPI_Request& request, MPI_Status* status) {
  if (Request* pending = if_pending(request)) pending->wait();
  retire_one(request, status);
}

void mpi::test(MPI_Request& request, int& flag, MPI_Status* status) {
  flag = is_complete(if_pending(request));
  if (flag) retire_one(request, status);
}

void mpi::request_get_status(MPI_Request request, int& flag, MPI_Status* status) {
  Request* pending = if_pending(request);
  flag = is_complete(pending);
  if (!pending) return write_status(empty_receipt, status);
  if (flag) pending->describe(status);
}

void mpi::waitall(Requests requests, MPI_Status* statuses) {
  endpoint().wait_all(Pending(requests).transfers());
  retire_many(requests, requests.size(), std::identity(), statuses);
}

void mpi::testall(Requests requests, int& flag, MPI_Status* statuses) {
  flag = endpoint().test_all(Pending(requests).transfers());
  if (flag) retire_many(requests, requests.size(), std::identity(), statuses);
}

void mpi::waitany(Requests requests, int& index, MPI_Status* status) {
  const Pending pending(requests);
  std::optional<std::size_t> place;
  if (pending.any()) place = endpoint().wait_any(pending.transfers());
  retire_any(requests, place, index, status);
}

void mpi::testany(Requests requests, int& index, int& flag, MPI_Status* status) {
  const Pending pending(requests);
  const auto place = pending.any() ? endpoint().test_any(pending.transfers()) : std::nullopt;
  flag = place || !pending.any();
  index = MPI_UNDEFINED;
  if (flag) retire_any(requests, place, index, status);
}

void mpi::waitsome(Requests requests, int& outcount, std::span<int> indices, MPI_Status* statuses) {
  complete_some(requests, &Endpoint::wait_some, outcount, indices, statuses);
}

void mpi::testsome(Requests requests, int& outcount, std::span<int> indices, MPI_Status* statuses) {
  complete_some(requests, &Endpoint::test_some, outcount, indices, statuses);
}

void mpi::cancel(MPI_Request& request) { existing(request).cancel(); }

void mpi::request_free(MPI_Request& request) {
  Request& freed = existing(request);
  request = MPI_REQUEST_NULL;
  freed.free();
}

}  // namespace lapse::interface
