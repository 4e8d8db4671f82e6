// The machine that is simulated, as a machine file describes it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "netsim/description.hpp"

namespace lapse::appsim {

using netsim::Bandwidth;
using netsim::Bytes;
using whoa::Time;

// A cost that varies piecewise with a message's size.
struct Cost {
  struct Piece {
    Bytes from{};  // holds from this size up to the next piece's
    Time time;
    Bandwidth rate;  // adds size / rate
  };
  std::vector<Piece> pieces;  // by rising `from`; free below the first

  bool is_free() const {
    return std::ranges::all_of(
        pieces, [](const Piece& one) { return one.time == Time{} && one.rate.bytes_per_second == 0; });
  }

  Time of(Bytes bytes) const {
    for (auto piece = pieces.end(); piece != pieces.begin();) {
      if ((--piece)->from <= bytes) return piece->time + piece->rate.time_for(bytes);
    }
    return {};
  }
};

inline constexpr Bytes no_limit{std::numeric_limits<std::uint64_t>::max()};

struct Library {
  Cost send_overhead;
  Cost receive_overhead;
  Cost exchange_overhead;    // on top, for a receive during which its rank has sent
  Time turnaround_overhead;  // and for the first of those from another node after each send
  // Those of these four that have pieces take the place of the three costs above.
  Cost node_send_overhead;
  Cost node_receive_overhead;
  Cost node_exchange_overhead;
  Cost self_overhead;
  Time jitter;  // the most that a send to another node takes longer
  std::uint64_t jitter_seed = 0;
  Time connection_time;     // before a rank's first message to a node
  Cost gap;                 // from the start of a rank's send to the start of its next
  Cost interrupt_overhead;  // for each message that arrives while its rank computes
  Time poll_overhead = whoa::nanoseconds(50);
  Time clock_overhead = whoa::nanoseconds(20);
  Bytes eager_limit = no_limit;        // the largest eager message
  Bytes node_eager_limit = no_limit;   // the same between ranks of one node
  Bytes node_inline_limit = no_limit;  // the largest there that needs no receipt
  Bandwidth
      copy_rate;  // of an eager message that came before its receive was posted, and within a collective
  Bandwidth reduce_rate;
  Bandwidth pack_rate;
  bool asynchronous_progress = false;
  std::array<std::uint8_t, 24> algorithms{};  // as in shared::Rules
};

// Once in every `period`, at a seeded moment, the operating system takes `duration` from a rank.
struct Noise {
  Time period;  // zero for none
  Time duration;
  std::uint64_t seed = 0;
};

struct Nodes {
  enum class Placement { block, round_robin, shuffle, listed };
  struct Speed {
    std::uint32_t first = 0;
    std::uint32_t last = 0;
    double factor = 1;  // 2 computes twice as fast
  };

  std::uint32_t ranks = 1;
  double instruction_picoseconds = 0;  // for the counted clock
  double measured_scale = 1;           // for the measured clock: target time per unit of CPU time here
  double slowdown = 1;                 // of computation on a node that is full
  double unevenness = 1;               // one of its factors
  Bandwidth refetch_rate;              // of a send buffer that another rank of the node has read
  Placement placement = Placement::block;
  std::uint64_t placement_seed = 0;
  std::vector<std::uint32_t> listed;  // the node of each rank
  std::vector<Speed> speeds;          // where ranges overlap, the last holds
  Noise noise;
};

struct FileSystem {
  Time latency;
  Time open_time;       // for which an open or a delete keeps all others waiting
  Bandwidth bandwidth;  // that all ranks share
  Bandwidth node_bandwidth;
};

struct Target {
  std::string name;
  Nodes node;
  Library library;
  netsim::Description network;
  FileSystem file_system;
  // The figures are typical ones, not measured.
  bool node_is_uncalibrated = false;
  bool network_is_uncalibrated = false;
};

}  // namespace lapse::appsim
