// A rank's end of all its messages: bytes between ranks of the world, and every question about them.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "interface/messaging/background.hpp"
#include "interface/messaging/mailbox.hpp"
#include "interface/messaging/reporter.hpp"

namespace lapse::interface {

// An eager send needs no handshake however large it is, like a write to remote memory.
enum class SendMode { standard, synchronous, eager };

// Room for a payload, to be filled and then sent before any other call.
struct Draft {
  std::span<std::byte> payload;
  shared::Parcel* parcel = nullptr;
  shared::Header* segment = nullptr;  // that holds it
  std::uint32_t signature = 0;        // for the receiver's receipt
  std::size_t implied_bytes = 0;      // which are timed too, though the receiver does without them
};

class Endpoint {
 public:
  using Transfers = std::span<Transfer* const>;

  Draft draft(std::size_t bytes, Rank to);
  // `name` is what the receiver's receipt will give as the source.
  void send(Transfer& transfer, const Draft& draft, const Address& to, int name, SendMode mode);
  void receive(Transfer& transfer, const Address& from);
  // Completes like a send. After `advance`, the receipt's bytes say where the shared file pointer was.
  void request_of_file_system(Transfer& transfer, shared::FileAction action, const Address& file,
                              std::int64_t amount);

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

  // The background: see background.hpp. Every wait, test and probe above keeps it going.
  // `watch` adds a transfer to the task's round, unless it is complete. Nobody else may wait for it.
  void watch(Task& task, Transfer& transfer);
  void listen(Listener& listener, std::uint32_t context);
  void stop_listening(Listener& listener);
  // A held transfer is active, and can be waited for, tested and watched, but not abandoned. It can
  // complete once it has been released, from the given simulated time.
  void hold(Transfer& transfer);
  void release(Transfer& transfer, std::int64_t time = 0);
  // Waits for something that only a task or a listener brings about.
  void wait_until(const std::function<bool()>& done);
  // Does the background work that is due. `poll` then fails a test, so a loop of those moves the clock.
  void progress() {
    if (has_work()) serve_due();
  }
  void poll();

  // The program has computed for so long since its last call.
  void compute(std::int64_t picoseconds) {
    if (background_) return compute_serving(picoseconds);
    reporter_.compute(picoseconds);
  }

  bool has_background() const { return background_ != nullptr; }
  bool has_listeners() const { return background_ && !background_->listeners.empty(); }
  void sleep(std::int64_t picoseconds) {
    if (has_listeners()) compute_serving(std::exchange(picoseconds, 0));
    reporter_.sleep(picoseconds);
  }

  // Charges the library's own work on so many bytes.
  void charge_reduction(std::size_t bytes);
  void charge_packing(std::size_t bytes);
  void charge_copy(std::size_t bytes);
  // For a message straight from a buffer that the program has written.
  void charge_refetch(std::size_t bytes, Rank to) {
    if (bytes > reporter_.rules().node_eager_limit) charge_large_refetch(bytes, to);
  }

  // Simulated time starts in `start`. `finish` returns when the whole simulation is over.
  void start(std::int64_t since_epoch);
  void finish();
  std::int64_t now();  // at no cost in simulated time
  Reporter& reporter() { return reporter_; }

 private:
  enum class Verdict { no, yes, unknown };

  Verdict can_complete(const Transfer& transfer, std::int64_t time) const;
  Verdict can_complete_now(const Transfer& transfer) const;
  std::optional<std::vector<std::size_t>> completable(Transfers transfers, std::size_t most,
                                                      std::int64_t time) const;
  std::vector<std::size_t> complete_some(Transfers transfers, std::size_t most, bool waiting);
  void wait_plainly(Transfers transfers);
  void complete(Transfer& transfer);
  void start_probing();
  // `sought` is for the report of a deadlock.
  void ask(shared::Event::Kind kind, std::int64_t until = 0, const Address& sought = {});
  void learn(const shared::Fact& fact);
  void await_parcels();
  void collect_parcels();
  void settle_abandoned(Transfer* transfer);
  void deliver(Transfer& transfer);
  void charge(double picoseconds);
  void charge_large_refetch(std::size_t bytes, Rank to);
  void occupy_slot(Transfer& transfer);
  void vacate_slot(const Transfer& transfer);

  Background& background();
  bool has_work() const;
  bool has_letters() const;
  bool needs_background(Transfers transfers) const;
  void set_ready(Transfer& transfer, std::int64_t time);
  void note_letter(std::uint32_t context);
  void catch_up();
  void idle(std::int64_t until);
  std::int64_t serve_due();
  void serve_letters();
  void advance_tasks(std::int64_t time);
  bool finish_sole_round();
  std::int64_t serve_until_any(Transfers transfers);
  void wait_all_serving(Transfers transfers);
  void serve_until_letter(const Address& from);
  void compute_serving(std::int64_t picoseconds);

  Reporter reporter_;
  Mailbox mailbox_;
  std::vector<Transfer*> slots_;
  std::vector<std::uint32_t> vacant_slots_;
  std::unique_ptr<Background> background_;
  std::uint64_t sends_ = 0;
  std::uint32_t abandoned_deferred_ = 0;
  bool probing_ = false;
};

}  // namespace lapse::interface
