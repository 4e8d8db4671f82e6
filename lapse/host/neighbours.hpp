// The other hosts on this machine, as seen through their shared memory.
//
// This stands between the simulator and its transport. MPI cannot wake a process that sleeps, so it rings a
// neighbour's bell after sending to it. And a simulator finds Open MPI's code cold after every turn of its
// ranks, so batches go straight into a neighbour's memory if there is room to map that.
#pragma once

#include <deque>

#include "appsim/segment.hpp"
#include "lapse/host/descriptor.hpp"
#include "whoa/transport.hpp"

namespace lapse::host {

using SegmentAddresses = std::vector<shared::Neighbour>;  // by host; zero for those on other machines

class Neighbours final : public whoa::Transport {
 public:
  explicit Neighbours(whoa::Transport& transport) : transport_(transport), peers_(transport.hosts()) {}
  Neighbours(const Neighbours&) = delete;
  Neighbours& operator=(const Neighbours&) = delete;
  ~Neighbours() override;

  // Also tells the ranks here where to post their parcels. A host that is out of reach gets them by the
  // transport. The neighbours' segments are mapped only as far as they fit in `address_space`.
  void connect(const SegmentAddresses& addresses, const appsim::Segment& own, std::uint64_t address_space);

  bool are_all_other_hosts() const { return near_.size() + 1 == peers_.size(); }
  const std::vector<shared::Header*>& near() const { return near_; }
  // How many of them come before this host.
  std::size_t place() const { return place_; }
  // Asks them to let their simulators have a turn soon.
  void nudge() const;
  // For a simulator that is to sleep while its ranks do: has the neighbours ring for their batches, until its
  // next `receive`. Says no if one has come already.
  bool may_doze();

  whoa::Host here() const override { return transport_.here(); }
  std::size_t hosts() const override { return transport_.hosts(); }
  void send(whoa::Host to, whoa::Batch batch) override;
  std::optional<Delivery> receive() override;

 private:
  // Either all batches from one host to another go by the transport, or none does.
  struct Peer {
    shared::Header* header = nullptr;
    std::uint64_t mapped_bytes = 0;
    std::uint64_t sent = 0;
    std::uint64_t passed = 0;  // of those, as far as is known here
    std::uint64_t received = 0;
    std::deque<shared::Parcel*> parcels;  // with batches for which its lane had no room

    bool map(const Descriptor& segment, std::uint64_t bytes);
    bool is_mapped_whole() const { return mapped_bytes > sizeof *header; }
  };

  void collect_parcels();
  std::optional<whoa::Batch> take_next(std::size_t from);

  whoa::Transport& transport_;
  shared::Header* own_ = nullptr;
  std::vector<Peer> peers_;
  std::vector<shared::Header*> near_;
  std::size_t place_ = 0;
  std::size_t ways_by_transport_ = 2 * (peers_.size() - 1);  // or not yet known
  std::vector<std::size_t> near_hosts_;
  std::size_t last_heard_ = 0;  // a place in those
};

}  // namespace lapse::host
