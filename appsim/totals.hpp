// What a set of ranks did, added up exactly, so that the sum does not depend on how they are grouped.
#pragma once

#include <algorithm>
#include <cstdint>

#include "whoa/time.hpp"

namespace lapse::appsim {

// A sum of times, which over a million ranks outgrows a Time.
struct TimeSum {
  __int128_t picoseconds = 0;

  void operator+=(whoa::Time time) { picoseconds += time.picoseconds; }
  void operator+=(const TimeSum& other) { picoseconds += other.picoseconds; }
  double seconds() const { return static_cast<double>(picoseconds) / 1e12; }
};

struct Totals {
  TimeSum computing;
  TimeSum in_mpi;
  TimeSum waiting;
  whoa::Time last_finish;
  std::uint64_t messages = 0;
  std::uint64_t most_messages = 0;  // of one sender
  std::uint64_t rendezvous_messages = 0;
  std::uint64_t bytes = 0;
  std::uint64_t failed_polls = 0;

  void operator+=(const Totals& other) {
    computing += other.computing;
    in_mpi += other.in_mpi;
    waiting += other.waiting;
    last_finish = std::max(last_finish, other.last_finish);
    messages += other.messages;
    most_messages = std::max(most_messages, other.most_messages);
    rendezvous_messages += other.rendezvous_messages;
    bytes += other.bytes;
    failed_polls += other.failed_polls;
  }
};

}  // namespace lapse::appsim
