// Runs the product's hosts as threads of the test, under the sanitizers, with real application
// processes. Their batches go through memory, with seeded delays.
#pragma once

#include <functional>

#include "test/simulation/reference.hpp"
#include "whoa/synchroniser.hpp"

namespace lapse::test {

struct Cluster {
  std::size_t hosts = 1;
  std::uint32_t run_ahead = 1024;
  std::uint64_t run_ahead_bytes = 1 << 20;
  bool packed = true;
  bool neighbours = false;  // ranks post to other hosts directly, and if packed, compute in slices
  whoa::Sync sync = whoa::Sync::whoa;
  std::size_t surveys_at_once = 32;
  std::function<void(whoa::Promise&)> tamper;  // with every promise on its way

  // Throws what a host throws.
  Observation run(const appsim::Target& target, int ranks, const std::string& program);
  std::uint64_t windows = 0;  // of the last run
};

}  // namespace lapse::test
