// Standard input for rank 0 on a machine that lapse-run cannot lend its own to.
#pragma once

#include "lapse/host/link.hpp"

namespace lapse::host {

// Asks for one piece at a time, so that lapse-run never waits for a rank that does not read.
class InputFeeder {
 public:
  // Puts a pipe in the place of this process's standard input.
  explicit InputFeeder(Link& link);

  void take(Input input);
  // Passes on what fits into the pipe.
  void feed();

 private:
  Link& link_;
  Descriptor pipe_;
  std::string waiting_;
  bool has_asked_ = false;
};

}  // namespace lapse::host
