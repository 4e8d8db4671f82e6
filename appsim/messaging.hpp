// The target's MPI library as far as messages go: eager, synchronous and rendezvous sends, from the
// moment that they enter the network until their operations are ready.
#pragma once

#include <memory>

#include "appsim/file_server.hpp"
#include "appsim/journal.hpp"
#include "appsim/overheads.hpp"
#include "appsim/roster.hpp"
#include "whoa/kernel.hpp"

namespace lapse::appsim {

class Messaging final : public netsim::Listener {
 public:
  Messaging(const Target& target, const Placement& placement, whoa::Kernel& kernel, Roster& roster);

  const netsim::Network& network() const { return *network_; }
  const Overheads& overheads() const { return overheads_; }
  // Handshakes that ranks here have begun with a host, and that may still put a message on its way.
  bool has_handshakes_with(whoa::Host host) const { return handshakes_[index(host)] != 0; }

  // For a running rank that is alone on its node and has got to `time`: whether all messages from there start
  // sooner, until it is attended to again. The file server's may start at any time.
  static bool has_sent_all_before(const RankState& rank, Time time) {
    return rank.last_start < time && rank.rank != FileServer::neighbour;
  }

  void record(Journal& journal, netsim::LinkMeter& meter) {
    journal_ = &journal;
    network_->measure(meter);
  }

  // These happen at the rank's clock.
  void send(RankState& rank, const shared::Event& event);
  void post(RankState& rank, const shared::Event& event);
  void request_of_file_system(RankState& rank, const shared::Event& event);
  void cancel(RankState& rank, std::uint32_t slot);
  void abandon(RankState& rank, std::uint32_t slot);
  // Settles its cost.
  void complete_receive(RankState& rank, Operation& receive) const {
    const Envelope& message = *receive.envelope;
    const auto sends = static_cast<std::uint32_t>(rank.sends);
    if (receive.sends_before != sends) {
      receive.cost += overheads_.exchange(message.source, rank.rank, message.bytes);
      const Time turnaround = overheads_.turnaround(message.source, rank.rank);
      if (turnaround != Time{} && std::exchange(rank.sends_at_turnaround, sends) != sends)
        receive.cost += turnaround;
    }
    if (rank.connections) rank.connections->emplace(placement_.node_of(message.source), Time{});
  }
  void retire(RankState& rank, Operation& operation);

  void admit_next(RankState& rank);
  // Sends the replies due by a time that the rank is sure to reach, if it has been inside MPI since.
  void reply(RankState& rank, Time reached);

  void arrives(Time time, const netsim::Message& message) override;
  void departs(Time time, const netsim::Message& message) override;

 private:
  Time when_connected(RankState& rank, Rank peer) const;
  void interrupt(RankState& rank, Time time, const netsim::Message& message);
  Operation& open(RankState& rank, const shared::Event& event);
  void match(RankState& rank, Operation& receive, Envelope& message);
  Envelope& unmatch(RankState& rank, Operation& receive);
  void offer(RankState& rank, Envelope& message);
  void make_ready(RankState& rank, Operation& operation, Time time);
  void send_reply(RankState& rank, const Reply& reply, Time time);
  void answer_file_request(Time time, const FileRequest& request, std::int64_t value);
  void count_handshake(Rank peer, int change);

  const Library& library_;
  const Placement& placement_;
  Overheads overheads_;
  whoa::Kernel& kernel_;
  Roster& roster_;
  Journal* journal_ = nullptr;
  std::unique_ptr<netsim::Network> network_;
  FileServer file_server_;
  Pool<Operation> operations_;
  Pool<Envelope> envelopes_;
  std::vector<std::int64_t> handshakes_;  // by host
  std::int64_t all_handshakes_ = 0;
};

}  // namespace lapse::appsim
