// Finds the sizes at which Open MPI changes its protocol, by what a send needs in order to complete.
#include "lapse/calibration/probe/bench.hpp"

namespace lapse::probe {
namespace {

enum Tag { payload, signal };

class Trials {
 public:
  explicit Trials(const Team& team) : team_(team), buffer_(largest_message) {}

  // While the receiver is inside MPI, but has posted no receive for it.
  bool completes_unmatched(int bytes) {
    int done = 0;
    if (team_.rank == 0) {
      MPI_Request send = start_send(bytes);
      for (int trip = 0; trip < 3; ++trip) {
        tell(1);
        hear(1);
      }
      MPI_Test(&send, &done, MPI_STATUS_IGNORE);
      tell(1);
      MPI_Wait(&send, MPI_STATUS_IGNORE);
    } else if (team_.rank == 1) {
      for (int trip = 0; trip < 3; ++trip) {
        hear(0);
        tell(0);
      }
      hear(0);
      MPI_Recv(buffer_.data(), bytes, MPI_BYTE, 0, payload, team_.comm, MPI_STATUS_IGNORE);
    }
    return team_.agreed(done) != 0;
  }

  // While the receiver has posted its receive, but computes. Either rank may be held up, so three trials
  // vote.
  bool completes_unattended(int bytes) {
    constexpr double patience = 0.002;
    int votes = 0;
    for (int trial = 0; trial < 3; ++trial) {
      int done = 0;
      MPI_Request request = MPI_REQUEST_NULL;
      if (team_.rank == 0) {
        hear(1);
        stay_outside_mpi(patience / 4);
        request = start_send(bytes);
        for (const double end = MPI_Wtime() + patience; done == 0 && MPI_Wtime() < end;)
          MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      } else if (team_.rank == 1) {
        MPI_Irecv(buffer_.data(), bytes, MPI_BYTE, 0, payload, team_.comm, &request);
        tell(0);
        stay_outside_mpi(4 * patience);
      }
      MPI_Wait(&request, MPI_STATUS_IGNORE);
      votes += done;
    }
    return team_.agreed(votes) >= 2;
  }

 private:
  MPI_Request start_send(int bytes) {
    MPI_Request send = MPI_REQUEST_NULL;
    MPI_Isend(buffer_.data(), bytes, MPI_BYTE, 1, payload, team_.comm, &send);
    return send;
  }
  void tell(int peer) const { MPI_Send(nullptr, 0, MPI_BYTE, peer, signal, team_.comm); }
  void hear(int peer) const { MPI_Recv(nullptr, 0, MPI_BYTE, peer, signal, team_.comm, MPI_STATUS_IGNORE); }

  const Team& team_;
  std::vector<char> buffer_;
};

// Small sizes go first, since large ones take long on a slow network.
template <class Holds>
int largest_for_which(Holds holds, int most) {
  int low = 0;
  int high = std::min(256, most);
  for (; holds(high); high = std::min(4 * high, most)) {
    if (high == most) return most;
    low = high;
  }
  while (high - low > 1) {
    const int middle = low + (high - low) / 2;
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

}  // namespace

Limits find_limits(const Team& team, Figures& figures) {
  Trials trials(team);
  Limits limits;
  limits.eager =
      largest_for_which([&](int bytes) { return trials.completes_unmatched(bytes); }, largest_message);
  limits.inlined =
      largest_for_which([&](int bytes) { return trials.completes_unattended(bytes); }, limits.eager);
  if (limits.eager < largest_message) {
    figures.add("eager_limit", 0, limits.eager);
    figures.add("asynchronous", 0, trials.completes_unattended(limits.eager + 1) ? 1 : 0);
  }
  if (limits.inlined < limits.eager) figures.add("inline_limit", 0, limits.inlined);
  return limits;
}

}  // namespace lapse::probe
