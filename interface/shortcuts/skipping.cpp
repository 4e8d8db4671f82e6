// Charges time for computations that are skipped.
#include <cmath>

#include "interface/runtime/rank_time.hpp"
#include "interface/runtime/threads.hpp"
#include "interface/shortcuts/lapse.h"

using namespace lapse::interface;

namespace {

RankContext* timed_rank() {
  return current_rank != nullptr && current_rank->phase == RankContext::Phase::timed ? current_rank : nullptr;
}

void charge(RankContext& rank, std::int64_t picoseconds, const char* function = nullptr,
            const void* caller = nullptr) {
  rank.reporter().block().has_skipped = true;
  if (!is_leading_thread() && Threads::all() != nullptr) return Threads::all()->work(picoseconds);
  const ClockGuard guard(function, caller);
  rank.computed += static_cast<std::uint64_t>(picoseconds);
  rank.endpoint.compute(picoseconds);
}

Shortcuts::Sample& sample_named(RankContext& rank, const char* name) {
  if (name == nullptr) fail_run(1, "the name of a sample is a null pointer");
  auto& samples = rank.shortcuts().samples;
  const auto found = samples.find(std::string_view(name));
  return found != samples.end() ? found->second : samples[name];
}

}  // namespace

// Outside MPI's lifetime, time is no part of the prediction, so there is none to charge.
int __lapse_charge(double seconds) {
  if (!is_rank()) return 0;
  if (const bool is_in_range = seconds >= 0 && seconds * 1e12 < static_cast<double>(end_of_time);
      !is_in_range)
    fail_run(1, "lapse_charge: the time must be from 0 to 106 days, not " + std::to_string(seconds) + " s");
  RankContext* rank = timed_rank();
  if (rank != nullptr)
    charge(*rank, std::llround(seconds * 1e12), "lapse_charge", __builtin_return_address(0));
  return 1;
}

int __lapse_sample_begin(const char* name, int times) {
  RankContext* rank = timed_rank();
  if (rank == nullptr || !is_leading_thread()) return 1;
  const ClockGuard guard("lapse_sample_begin", __builtin_return_address(0));
  Shortcuts::Sample& sample = sample_named(*rank, name);
  if (times < 1) fail_run(1, "lapse_sample_begin: \"" + std::string(name) + "\" must run at least once");
  if (sample.began)
    fail_run(1, "lapse_sample_begin: \"" + std::string(name) +
                    "\" has begun already, and lapse_sample_end was not called");
  if (sample.runs < times) {
    sample.began = rank->computed;
    return 1;
  }
  charge(*rank, sample.total / sample.runs);
  return 0;
}

void __lapse_sample_end(const char* name) {
  RankContext* rank = timed_rank();
  if (rank == nullptr || !is_leading_thread()) return;
  const ClockGuard guard("lapse_sample_end", __builtin_return_address(0));
  Shortcuts::Sample& sample = sample_named(*rank, name);
  if (!sample.began) fail_run(1, "lapse_sample_end: \"" + std::string(name) + "\" has not begun");
  sample.total += static_cast<std::int64_t>(rank->computed - *sample.began);
  ++sample.runs;
  sample.began.reset();
}
