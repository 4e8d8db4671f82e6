// Runs one host of a simulation.
#include "lapse/host/supervisor.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "lapse/host/deadlock.hpp"
#include "lapse/host/usage.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::host {
namespace {

using namespace std::chrono_literals;
using Stage = appsim::RankState::Stage;

constexpr auto inspection_interval = 5ms;
constexpr auto shortest_nap = 2ms;
constexpr auto longest_spin = 500us;
constexpr auto grace = 100ms;
constexpr std::size_t stuck_ranks_described = 8;

std::string describe_signal(int signal) {
  return fmt::format("killed by signal {} ({})", signal, strsignal(signal));
}

}  // namespace

Supervisor::Supervisor(const Job& job, const appsim::Target& target, whoa::Transport& transport, Watch watch)
    : simulator_(target, job.ranks, job.execution, transport),
      watch_(std::move(watch)),
      packed_(job.execution.packed),
      crowded_(transport.hosts() > job.cores) {
  applications_.start(job, simulator_.segment());
}

Standstill Supervisor::simulate() {
  Instant next_inspection;
  for (;;) {
    const std::uint32_t rings = simulator_.segment()->bell.rings();
    const bool news = simulator_.turn();
    const Instant now = std::chrono::steady_clock::now();
    if (news) last_news_ = now;
    if (now >= next_inspection || simulator_.over()) {
      inspect();
      if (doom_ && (now >= doom_->deadline || simulator_.over())) fail();
      if (simulator_.over()) return take_stock();
      next_inspection = now + inspection_interval;
    }
    rest(rings, now);
  }
}

// Ranks and other hosts ring the bell. The time-out is for what they cannot: a rank that has died, or
// one in a long computation with a parcel for another host still in the outbox.
void Supervisor::rest(std::uint32_t rings, Instant now) {
  const appsim::Segment& segment = simulator_.segment();
  std::chrono::nanoseconds nap = inspection_interval;
  if (simulator_.kernel().hosts() > 1) {
    const auto quiet = now - last_news_;
    if (segment->awake.load() == 0 && quiet < longest_spin) {
      if (crowded_) sched_yield();
      return;
    }
    nap = std::clamp<std::chrono::nanoseconds>(quiet / 4, shortest_nap, inspection_interval);
  }
  const timespec timeout{.tv_nsec = nap.count()};
  segment->bell.wait(rings, &timeout);
}

void Supervisor::inspect() {
  watch_();
  const appsim::Segment& segment = simulator_.segment();
  if (const shared::Failure& failure = segment->failure;
      failure.state.load() == shared::Failure::State::written) {
    doom(failure.seat, failure.status, failure.reason.data());
  }
  for (const auto& [seat, status] : simulator_.take_exits()) note_exit(seat, status);
  while (const auto death = applications_.reap()) {
    simulator_.turn();
    for (const auto& [seat, status] : simulator_.take_exits()) note_exit(seat, status);
    const std::uint32_t seat = segment->process(death->process).running_seat.load();
    if (death->signal != 0) {
      doom(seat, death->status, describe_signal(death->signal));
    } else if (!packed_) {
      note_exit(seat, death->status);
    } else if (std::ranges::any_of(simulator_.ranks(),
                                   [](const auto& rank) { return rank.stage != Stage::absent; })) {
      doom(seat, std::max(death->status, 1),
           fmt::format("ended its packed process with status {}", death->status));
    }
  }
}

void Supervisor::note_exit(std::uint32_t seat, int status) {
  if (simulator_.ranks()[seat].stage != Stage::unborn) {
    return doom(seat, std::max(status, 1), fmt::format("exited with status {} before MPI_Finalize", status));
  }
  simulator_.dismiss(seat);
  if (!absence_ || (absence_->status == 0 && status != 0)) absence_ = {seat, status};
}

void Supervisor::doom(std::uint32_t seat, int status, std::string reason) {
  if (!doom_) doom_ = {seat, status, std::move(reason), std::chrono::steady_clock::now() + grace};
}

void Supervisor::fail() const {
  const appsim::RankState& rank = simulator_.ranks()[doom_->seat];
  const std::string when = rank.stage == Stage::unborn
                               ? "before MPI_Init"
                               : fmt::format("{} {}", rank.stage == Stage::running ? "at" : "after",
                                             text::duration(rank.clock.seconds()));
  throw RunFailure(doom_->status, fmt::format("rank {} {}: {}", index(rank.rank), when, doom_->reason));
}

Standstill Supervisor::take_stock() const {
  const whoa::Kernel& kernel = simulator_.kernel();
  Standstill stock{.totals = simulator_.totals(),
                   .counts = {.rank_events = simulator_.events_reported(),
                              .kernel_events = kernel.events_handled(),
                              .questions = simulator_.questions(),
                              .appointments = kernel.protocol_counts().appointments},
                   .windows = kernel.protocol_counts().windows};
  for (const appsim::RankState& rank : simulator_.ranks()) {
    const shared::RankBlock& block = simulator_.segment()->rank(rank.seat);
    stock.counts.counted_ranks += block.clock == shared::Clock::counted ? 1 : 0;
    stock.counts.ranks_with_counter += block.has_counter ? 1 : 0;
    if (rank.stage == Stage::finished) {
      ++stock.counts.finished_ranks;
    } else if (rank.stage != Stage::absent && ++stock.counts.stuck_ranks <= stuck_ranks_described) {
      stock.stuck.push_back(describe_stuck(rank));
    }
  }
  if (absence_) {
    stock.absence = fmt::format("rank {} exited with status {} without calling MPI_Init",
                                index(simulator_.ranks()[absence_->seat].rank), absence_->status);
    stock.absence_status = absence_->status;
  }
  return stock;
}

Ending Supervisor::release() {
  simulator_.release_finished();
  Ending ending;
  std::uint32_t first_failed = std::numeric_limits<std::uint32_t>::max();
  for (auto nap = 100us; applications_.any_alive();
       nap = std::min<decltype(nap)>(nap + nap / 4, inspection_interval)) {
    std::this_thread::sleep_for(nap);
    watch_();
    const appsim::Segment& segment = simulator_.segment();
    if (const shared::Failure& failure = segment->failure;
        failure.state.load() == shared::Failure::State::written) {
      doom(failure.seat, failure.status, failure.reason.data());
      fail();
    }
    while (const auto death = applications_.reap()) {
      if (death->status == 0 || death->process > first_failed) continue;
      first_failed = death->process;
      ending.status = death->status;
      const auto rank = segment->rank(segment->process(death->process).running_seat.load()).rank;
      ending.reason = death->signal == 0 ? ""
                                         : fmt::format("rank {} after MPI_Finalize: {}", index(rank),
                                                       describe_signal(death->signal));
    }
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  ending.simulator_cpu_seconds = cpu_seconds_in(usage);
  ending.application_cpu_seconds = applications_.cpu_seconds();
  ending.peak_memory_bytes = peak_memory_bytes_in(usage) + applications_.peak_memory_bytes();
  return ending;
}

}  // namespace lapse::host
