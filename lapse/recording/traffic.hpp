// Who sends how much to whom, in messages of which sizes, and over which links.
#pragma once

#include "lapse/recording/routes.hpp"
#include "lapse/recording/tally.hpp"
#include "netsim/link_meter.hpp"

namespace lapse::recording {

class Traffic {
 public:
  explicit Traffic(std::size_t ranks)
      : grouping_(ranks, 64), cells_(grouping_.groups() * grouping_.groups()) {}

  void add(const Moment& moment);
  void add(const netsim::NetworkUse& use) { use_ += use; }

  Json matrix() const;
  Json sizes() const;
  // Null if no message met a queue.
  Json links(const Routes& routes, Time end) const;

 private:
  struct Volume {
    std::uint64_t messages = 0;
    std::uint64_t bytes = 0;
  };

  Grouping grouping_;
  std::vector<Volume> cells_;
  std::array<Volume, 65> sizes_{};  // by the bits that a size needs
  netsim::NetworkUse use_;
};

}  // namespace lapse::recording
