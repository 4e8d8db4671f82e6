// Runs the product's hosts as threads of the test.
#include "test/simulation/cluster.hpp"

#include <atomic>
#include <cstring>
#include <deque>
#include <latch>
#include <mutex>
#include <random>
#include <thread>

#include "lapse/host/supervisor.hpp"
#include "test/support/command.hpp"

namespace lapse::test {
namespace {

using namespace std::chrono_literals;

struct Wires {
  std::mutex mutex;
  std::vector<std::vector<std::deque<whoa::Batch>>> batches;  // by receiver, then by sender
};

class MemoryTransport final : public whoa::Transport {
 public:
  MemoryTransport(Wires& wires, std::size_t here, const Cluster& cluster)
      : wires_(wires), here_(here), cluster_(cluster), dice_(here) {}

  whoa::Host here() const override { return static_cast<whoa::Host>(here_); }
  std::size_t hosts() const override { return cluster_.hosts; }

  void send(whoa::Host to, whoa::Batch batch) override {
    if (cluster_.tamper) {
      whoa::Promise promise;
      std::byte* place = &batch[batch.size() - sizeof promise];
      std::memcpy(static_cast<void*>(&promise), place, sizeof promise);
      cluster_.tamper(promise);
      std::memcpy(place, &promise, sizeof promise);
    }
    const std::lock_guard lock(wires_.mutex);
    wires_.batches[index(to)][here_].push_back(std::move(batch));
  }

  // Overlooks a wire half of the time, so that batches of different senders overtake each other.
  std::optional<Delivery> receive() override {
    const std::lock_guard lock(wires_.mutex);
    for (std::size_t from = 0; from < hosts(); ++from) {
      auto& wire = wires_.batches[here_][from];
      if (wire.empty() || dice_() % 2 == 0) continue;
      Delivery delivery{static_cast<whoa::Host>(from), std::move(wire.front())};
      wire.pop_front();
      return delivery;
    }
    return std::nullopt;
  }

 private:
  Wires& wires_;
  std::size_t here_;
  const Cluster& cluster_;
  std::mt19937 dice_;
};

}  // namespace

Observation Cluster::run(const appsim::Target& target, int ranks, const std::string& program) {
  const Scratch scratch;
  const host::Job job{.ranks = static_cast<std::size_t>(ranks),
                      .execution = {.packed = packed,
                                    .run_ahead = run_ahead,
                                    .run_ahead_bytes = run_ahead_bytes,
                                    .sync = sync,
                                    .surveys_at_once = surveys_at_once},
                      .parts = {{.program = LAPSE_MPI_PLAYER,
                                 .arguments = {"mpi_player", program, scratch.path() / "log"},
                                 .directory = scratch.path()}},
                      .interface_library = LAPSE_LIB_DIR "/libmpi.so.40",
                      .slices = packed && neighbours ? host::Slices::always : host::Slices::never};
  host::SegmentAddresses addresses(hosts);
  std::latch all_made(static_cast<std::ptrdiff_t>(hosts));
  Wires wires{.batches = std::vector(hosts, std::vector<std::deque<whoa::Batch>>(hosts))};
  std::vector<host::Standstill> standstills(hosts);
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
  const auto deadline = std::chrono::steady_clock::now() + 30s;

  const auto run_host = [&](std::size_t here) {
    try {
      MemoryTransport transport(wires, here, *this);
      host::Supervisor supervisor(job, target, transport, [](const host::Output&) {});
      const auto work_until = [&](auto done) {
        while (!done()) {
          supervisor.work();
          if (supervisor.has_failure()) throw std::runtime_error(supervisor.verdict().failure.reason);
          if (failed || std::chrono::steady_clock::now() > deadline)
            throw std::runtime_error("the simulation hangs");
        }
      };
      addresses[here] = supervisor.simulator().segment().address();
      all_made.arrive_and_wait();
      // Those that have no room for their neighbours send by the transport, with its delays.
      if (neighbours)
        (std::hash<std::string>()(program) >> here) % 2 == 0 ? supervisor.connect(addresses)
                                                             : supervisor.connect(addresses, 0);
      supervisor.start([] {});
      work_until([&] { return supervisor.over(); });
      standstills[here] = supervisor.take_stock();
      if (standstills[here].counts.stuck_ranks != 0) return;
      supervisor.release();
      work_until([&] { return !supervisor.applications().any_alive(); });
      if (supervisor.end().status != 0) throw std::runtime_error("the program failed");
    } catch (const std::exception&) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> threads;
    threads.reserve(hosts);
    for (std::size_t here = 0; here < hosts; ++here) threads.emplace_back(run_host, here);
  }
  if (failure) std::rethrow_exception(failure);

  appsim::Totals totals;
  for (const host::Standstill& standstill : standstills) {
    if (standstill.counts.stuck_ranks != 0) return {.deadlock = true};
    totals += standstill.totals;
  }
  windows = standstills.front().windows;
  return {sorted_lines(scratch.read("log")), totals.last_finish.picoseconds};
}

}  // namespace lapse::test
