// A rank's end of all its messages: bytes between ranks of the world, and every question about them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "interface/messaging/mailbox.hpp"
#include "interface/messaging/reporter.hpp"

namespace lapse::interface {

enum class SendMode { standard, synchronous };

// Room for a payload, to be filled and then sent before any other call.
struct Draft {
  std::span<std::byte> payload;
  shared::Parcel* parcel = nullptr;
  std::uint32_t signature = 0;  // for the receiver's receipt
};

class Endpoint {
 public:
  using Transfers = std::span<Transfer* const>;

  Draft draft(std::size_t bytes);
  // `name` is what the receiver's receipt will give as the source.
  void send(Transfer& transfer, const Draft& draft, const Address& to, int name, SendMode mode);
  void receive(Transfer& transfer, const Address& from);

  // In all of these a transfer that is not active counts as complete, and null entries are skipped.
  // The "any" and "some" forms need one entry that is not null, and return places in the span.
  void wait_all(Transfers transfers);
  bool test_all(Transfers transfers);
  std::size_t wait_any(Transfers transfers);
  std::optional<std::size_t> test_any(Transfers transfers);
  std::vector<std::size_t> wait_some(Transfers transfers);
  std::vector<std::size_t> test_some(Transfers transfers);

  Receipt probe(const Address& from);
  std::optional<Receipt> try_probe(const Address& from);

  // If no message has matched the receive yet, it ends here with `cancelled` in its receipt. Sends
  // are never cancelled, as in Open MPI.
  void cancel(Transfer& transfer);
  // Lets a transfer finish with nobody waiting for it.
  void abandon(std::unique_ptr<Transfer> transfer);

  // Charges the library's own work on so many bytes.
  void charge_reduction(std::size_t bytes);
  void charge_packing(std::size_t bytes);

  // Simulated time starts in `start`. `finish` returns when the whole simulation is over.
  void start();
  void finish();
  std::int64_t read_clock();
  Reporter& reporter() { return reporter_; }

 private:
  enum class Verdict { no, yes, unknown };

  Verdict can_complete(const Transfer& transfer, std::int64_t time) const;
  Verdict can_complete_now(const Transfer& transfer) const;
  std::optional<std::vector<std::size_t>> completable(Transfers transfers, std::size_t most,
                                                      std::int64_t time) const;
  std::vector<std::size_t> complete_some(Transfers transfers, std::size_t most, bool waiting);
  void complete(Transfer& transfer);
  void start_probing();
  void ask(shared::Event::Kind kind, std::int64_t until = 0);
  void learn(const shared::Fact& fact);
  void await_parcels();
  void collect_parcels();
  void settle_abandoned(Transfer* transfer);
  void deliver(Transfer& transfer);
  void charge(double picoseconds);
  void occupy_slot(Transfer& transfer);
  void vacate_slot(const Transfer& transfer);

  Reporter reporter_;
  Mailbox mailbox_;
  std::vector<Transfer*> slots_;
  std::vector<std::uint32_t> vacant_slots_;
  std::uint64_t sends_ = 0;
  std::uint32_t abandoned_deferred_ = 0;
  bool probing_ = false;
};

}  // namespace lapse::interface
