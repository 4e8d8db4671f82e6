// The transport between hosts that mpirun started.
#include "whoa/mpi_transport.hpp"

#include <algorithm>
#include <exception>
#include <utility>

namespace lapse::whoa {
namespace {

// MPI counts in ints, so a batch goes in pieces. Each one's tag says how many more follow.
constexpr std::size_t piece_size = std::size_t{1} << 28;

}  // namespace

MpiTransport::MpiTransport() {
  MPI_Init(nullptr, nullptr);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  here_ = static_cast<Host>(rank);
  partial_.resize(static_cast<std::size_t>(size));
  std::vector<char> greetings(2 * partial_.size());
  MPI_Alltoall(greetings.data(), 1, MPI_CHAR, &greetings[partial_.size()], 1, MPI_CHAR, MPI_COMM_WORLD);
  MPI_Barrier(MPI_COMM_WORLD);
}

MpiTransport::~MpiTransport() { MPI_Finalize(); }

void MpiTransport::send(Host to, Batch batch) {
  auto& [bytes, pieces] = sending_.emplace_back(Sending{std::move(batch), {}});
  for (std::size_t start = 0; start < bytes.size(); start += piece_size) {
    const std::size_t size = std::min(piece_size, bytes.size() - start);
    MPI_Isend(&bytes[start], static_cast<int>(size), MPI_BYTE, static_cast<int>(to),
              static_cast<int>((bytes.size() - start - 1) / piece_size), MPI_COMM_WORLD,
              &pieces.emplace_back());
  }
}

std::optional<Transport::Delivery> MpiTransport::receive() {
  forget_sent();
  for (;;) {
    int done = 0;
    if (!receiving_) {
      MPI_Message message = MPI_MESSAGE_NULL;
      MPI_Status status;
      // Open MPI looks before it makes progress, so the second probe finds what the first took in.
      for (int tries = 0; tries < 2 && done == 0; ++tries) {
        MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &done, &message, &status);
      }
      if (done == 0) return std::nullopt;
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      Batch& batch = partial_[static_cast<std::size_t>(status.MPI_SOURCE)];
      const std::size_t start = batch.size();
      batch.reserve(start + static_cast<std::size_t>(size) +
                    static_cast<std::size_t>(status.MPI_TAG) * piece_size);
      batch.resize(start + static_cast<std::size_t>(size));
      receiving_ = Receiving{.from = status.MPI_SOURCE, .last = status.MPI_TAG == 0};
      MPI_Imrecv(&batch[start], size, MPI_BYTE, &message, &receiving_->request);
    }
    MPI_Test(&receiving_->request, &done, MPI_STATUS_IGNORE);
    if (done == 0) return std::nullopt;
    const Receiving received = *std::exchange(receiving_, std::nullopt);
    if (received.last) {
      return Delivery{static_cast<Host>(received.from),
                      std::exchange(partial_[static_cast<std::size_t>(received.from)], {})};
    }
  }
}

void MpiTransport::forget_sent() {
  for (int done = 1; done != 0 && !sending_.empty();) {
    auto& pieces = sending_.front().pieces;
    MPI_Testall(static_cast<int>(pieces.size()), pieces.data(), &done, MPI_STATUSES_IGNORE);
    if (done != 0) sending_.pop_front();
  }
}

}  // namespace lapse::whoa

lapse::whoa::Transport* lapse_join_hosts() { return new lapse::whoa::MpiTransport; }
