// One thing that a rank did. Each rank's moments come in order, and are the same however it was simulated.
#pragma once

#include "appsim/shared.hpp"
#include "whoa/time.hpp"

namespace lapse::recording {

using shared::Rank;
using whoa::Time;

// A call site or a name, by its place in `Names`. The numbers differ from run to run.
using Label = std::uint32_t;

struct Moment {
  enum class Kind : std::uint8_t {
    // These cover the rank's time, without gaps.
    computing,  // up to the call at `label`
    overhead,
    waiting,
    polling,  // with little computation in between
    // These explain a part of the last wait.
    late_sender,
    late_receiver,
    file_system,
    // These happen at `end`.
    call,
    send,
    receive,  // of a message that was sent at `start`
    begin,    // of a region, which nests properly
    end,      // of one that began at `start`
    count,
    finish,
  };
  static constexpr std::size_t activities = 4;

  Kind kind{};
  Label label = 0;
  Rank rank{};
  Rank peer{};
  std::int32_t tag = 0;
  std::uint32_t context = 0;
  Time start;
  Time end;
  std::uint64_t sequence = 0;  // among the sender's messages
  std::uint64_t amount = 0;  // bytes, the bits of a counter's value, or how many regions lie around this one

  bool is_activity() const { return kind <= Kind::polling; }
  double value() const { return std::bit_cast<double>(amount); }
};

}  // namespace lapse::recording
