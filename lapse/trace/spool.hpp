// Sorts moments by rank, through a file that has no name, so that a trace of any length needs little memory.
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "lapse/host/descriptor.hpp"
#include "lapse/recording/moment.hpp"

namespace lapse::trace {

using recording::Moment;

class Spool {
 public:
  explicit Spool(std::filesystem::path folder) : folder_(std::move(folder)) {}

  // A full disk must not cost the user the run, so only `replay` tells of it.
  void add(const Moment& moment);
  // Rank by rank, and each rank's in the order in which they came. Throws std::system_error.
  void replay(const std::function<void(const Moment&)>& take);

 private:
  void write_run();

  std::filesystem::path folder_;
  host::Descriptor file_;
  std::vector<Moment> latest_;
  std::vector<std::size_t> run_ends_;  // in moments from the start of the file
  int error_ = 0;
};

}  // namespace lapse::trace
