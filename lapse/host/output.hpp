// Gathers what a host's ranks print: from a pair of pipes for each process, and from packed ranks' parcels.
#pragma once

#include <array>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/job.hpp"

namespace lapse::host {

// The descriptors that a host needs besides those pipes.
inline constexpr std::size_t spare_descriptors = 48;

class OutputGatherer {
 public:
  // A process's ends of its pipes.
  struct Ends {
    std::array<Descriptor, 2> streams;
    std::string inodes;                // for `shared::output_variable`
    std::array<std::string, 2> paths;  // at which another process can open ends of its own
  };

  OutputGatherer();

  // When descriptors run out, the processes that remain share the last pair.
  const Ends& open(shared::Rank rank);
  const Ends& ends() const { return ends_; }
  void close_ends() { ends_ = {}; }

  // Each says how many bytes it has added.
  std::size_t read_pipes(Output& output);
  static std::size_t read_parcels(const appsim::Segment& segment, Output& output);

 private:
  struct Source {
    Descriptor pipe;
    shared::Rank rank;
    int stream;
  };

  Descriptor watcher_;
  std::vector<Source> sources_;
  std::size_t most_sources_;
  Ends ends_;
};

}  // namespace lapse::host
