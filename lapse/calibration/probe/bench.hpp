// What all of the probe's measurements share: the ranks that take part, repetition, and the report.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <thread>
#include <vector>

namespace lapse::probe {

struct Team {
  explicit Team(MPI_Comm communicator) : comm(communicator) {
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &size);
  }

  // Rank 0's.
  double agreed(double value) const {
    MPI_Bcast(&value, 1, MPI_DOUBLE, 0, comm);
    return value;
  }
  double most(double value) const { return combined(value, MPI_MAX); }
  double sum(double value) const { return combined(value, MPI_SUM); }
  double combined(double value, MPI_Op operation) const {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, comm);
    return value;
  }
  // A barrier that leaves the cores to those who are still at work.
  void meet_asleep() const {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(comm, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;)
      std::this_thread::sleep_for(std::chrono::microseconds(300));
  }

  MPI_Comm comm;
  int rank = 0;
  int size = 0;
};

template <class Work>
double seconds_for(int times, Work work) {
  const double start = MPI_Wtime();
  for (int time = 0; time < times; ++time) work();
  return (MPI_Wtime() - start) / times;
}

inline void stay_outside_mpi(double seconds) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (std::chrono::steady_clock::now() < end) {
  }
}

// A machine's speed drifts, so each figure is taken once in each of many rounds.
class Figures {
 public:
  void add(const std::string& name, int bytes, double value) { samples_[{name, bytes}].push_back(value); }

  // Each with its typical value, and the distance between its quartiles.
  void print() const {
    for (const auto& [key, values] : samples_) {
      std::printf("figure %s %d %.6g %.6g\n", key.first.c_str(), key.second, typical(values),
                  quantile(values, 0.75) - quantile(values, 0.25));
    }
    std::fflush(stdout);
  }

 private:
  // A program's time adds up the machine's fast and slow spells, so this is a mean. The extreme tenths stay
  // out.
  static double typical(std::vector<double> values) {
    std::ranges::sort(values);
    const auto tenth = static_cast<std::ptrdiff_t>((values.size() + 7) / 10);
    return std::reduce(values.begin() + tenth, values.end() - tenth) /
           static_cast<double>(std::ssize(values) - 2 * tenth);
  }

  static double quantile(std::vector<double> values, double share) {
    std::ranges::sort(values);
    const double place = share * static_cast<double>(values.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    const double above = values[std::min(below + 1, values.size() - 1)];
    return values[below] + (above - values[below]) * (place - static_cast<double>(below));
  }

  std::map<std::pair<std::string, int>, std::vector<double>> samples_;
};

inline constexpr int largest_message = 8 << 20;

struct Limits {
  int eager = largest_message;
  int inlined = largest_message;
};

// Only the team's first two ranks take part in this, though all must call it.
Limits find_limits(const Team& team, Figures& figures);
void measure_messages(const Team& team, bool between_nodes, Figures& figures,
                      const std::optional<Limits>& known = {});
// Between three nodes or more, for which the above leaves these out.
void measure_small_messages(const Team& team, Figures& figures);
void measure_library(Figures& figures);
void measure_processor(const Team& node, Figures& figures);

}  // namespace lapse::probe
