// The other hosts on this machine, as seen through their shared memory.
//
// MPI cannot wake a process that sleeps. So this stands between the simulator and its transport, and rings
// a neighbour's bell after sending to it.
#pragma once

#include "appsim/segment.hpp"
#include "whoa/transport.hpp"

namespace lapse::host {

using SegmentAddresses = std::vector<shared::Neighbour>;  // by host; zero for those on other machines

class Neighbours final : public whoa::Transport {
 public:
  explicit Neighbours(whoa::Transport& transport) : transport_(transport), headers_(transport.hosts()) {}
  Neighbours(const Neighbours&) = delete;
  Neighbours& operator=(const Neighbours&) = delete;
  ~Neighbours() override;

  // Also tells the ranks here where to post their parcels. A host that is out of reach gets them by the
  // transport.
  void connect(const SegmentAddresses& addresses, const appsim::Segment& own);

  bool are_all_other_hosts() const { return near_.size() + 1 == headers_.size(); }
  const std::vector<shared::Header*>& near() const { return near_; }
  // Asks them to let their simulators have a turn soon.
  void nudge() const;

  whoa::Host here() const override { return transport_.here(); }
  std::size_t hosts() const override { return transport_.hosts(); }
  void send(whoa::Host to, whoa::Batch batch) override;
  std::optional<Delivery> receive() override { return transport_.receive(); }

 private:
  whoa::Transport& transport_;
  std::vector<shared::Header*> headers_;  // by host, or null
  std::vector<shared::Header*> near_;
};

}  // namespace lapse::host
