// Runs one host of a simulation.
#include "lapse/host/supervisor.hpp"

#include <algorithm>
#include <climits>

#include "lapse/host/places.hpp"
#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Stage = appsim::RankState::Stage;

constexpr auto inspection_interval = 5ms;
// An inspection makes several system calls, with cold caches, and other hosts may have to wait meanwhile.
constexpr auto relaxed_inspection_interval = 20ms;
constexpr auto silence_before_relaxing = 250ms;
constexpr auto shortest_nap_on_cluster = 50us;
constexpr auto longest_spin = 5ms;
constexpr auto cautious_spin = 500us;
constexpr auto shortest_spin = 10us;
constexpr auto interval_of_looks = 20ms;
constexpr std::uint64_t least_short_turns = 100;  // between two looks
constexpr std::size_t most_spinners = 16;         // since each is looked at
// Hosts that compute in slices meet at every step, so neither can save up a lead. A trade of cores then
// serves only the step under way, and costs more than it gains unless that is long.
constexpr auto longest_wait_in_step = 2ms;
constexpr auto longest_grace = 500ms;
constexpr auto settling_time = 20ms;

}  // namespace

Supervisor::Supervisor(const Job& job, const appsim::Target& target, whoa::Transport& transport,
                       Printer printer)
    : job_(job),
      neighbours_(transport),
      simulator_(target, job.ranks, job.execution, neighbours_),
      pacer_(simulator_, neighbours_, job.slices),
      trader_(cores_, *simulator_.segment()),
      borrower_(cores_, simulator_.segment()->tenancy),
      spinner_(simulator_.segment()),
      turn_watch_(simulator_.segment()),
      coroner_(simulator_, applications_),
      printer_(std::move(printer)) {}

void Supervisor::start(const std::function<void()>& pause) { applications_.start(job_, simulator_, pause); }

void Supervisor::work(bool briefly) {
  coroner_.inspect();
  const appsim::Segment& segment = simulator_.segment();
  const Instant start = Clock::now();
  const bool relaxes = !briefly && start - last_piped_ >= silence_before_relaxing;
  const Instant end = start + (released_ ? 1ns : relaxes ? relaxed_inspection_interval : inspection_interval);
  look_around(start);
  for (Instant before = start;;) {
    trader_.consider_offer(before);
    borrower_.go_round(before);
    pacer_.review(before, waited_);
    const std::uint32_t rings = segment->bell.rings();
    const std::uint64_t wakings = simulator_.wakings();
    const bool news = turn(before == start);
    const Instant now = Clock::now();
    if (news) last_news_ = now;
    if (!over_ && simulator_.over()) {
      // It may be over only because a rank has failed.
      coroner_.inspect();
      over_ = true;
      return;
    }
    // Whoever waits for the word to go on must not sleep here.
    if (released_ ? !applications_.any_alive() : over_) return;
    const bool waits = segment->awake.load() == 0 && segment->rules.hosts > 1 && !released_;
    const bool has_slept = rest(rings, now, news);
    const Instant after = has_slept ? Clock::now() : now;
    // Ranks that were woken may have taken the core at once, and be asleep again by now.
    if (simulator_.wakings() != wakings) {
      last_ran_ = after;
    } else if (waits) {
      note_wait(news ? now : before, now, after);
    }
    before = std::max(after, start + std::chrono::nanoseconds(1));
    if (now >= end) return;
  }
}

void Supervisor::note_wait(Instant start, Instant nap, Instant end) {
  const appsim::Segment& segment = simulator_.segment();
  waited_ += end - start;
  napped_ += end - nap;
  if (segment->pace.paused.load(std::memory_order_relaxed) != 0) return;
  if (segment->pace.slicing.load(std::memory_order_relaxed) && end < last_ran_ + longest_wait_in_step) return;
  starved_ += end - start;
  trader_.publish(starved_ + std::chrono::nanoseconds(segment->spun.load(std::memory_order_relaxed)));
  if (segment->awake.load() == 0) trader_.seek_trade(end);
}

void Supervisor::look_around(Instant now) {
  if (now < next_look_) return;
  next_look_ = now + interval_of_looks;
  const appsim::Segment& segment = simulator_.segment();
  if (segment->rules.hosts > 1 || segment.processes() > 1) choose_spin(now);
  if (segment.processes() == 0) return;
  choose_cores(now);
  if (applications_.any_alive()) turn_watch_.look(now);
}

void Supervisor::choose_spin(Instant now) {
  const appsim::Segment& segment = simulator_.segment();
  const bool fits = segment->rules.hosts <= job_.execution.cores;
  const pid_t ranks = segment.processes() == 1 ? segment->process(0).pid.load() : 0;
  if (fits && ranks != 0 && crowding_.wants_reading(now))
    crowding_.review(now, Crowding::read(now, napped_, ranks));
  const bool crowded =
      !fits || (!crowding_.has_room() && Crowding::run_queues_are_long(segment->awake.load()));
  segment->crowded.store(crowded);
  spin_ = crowded ? shortest_spin : crowding_.has_room() ? longest_spin : cautious_spin;
}

void Supervisor::choose_cores(Instant now) {
  const appsim::Segment& segment = simulator_.segment();
  const shared::ProcessBlock& process = segment->process(0);
  const bool has_short_turns = std::exchange(turns_, 0) >= least_short_turns;
  if (process.pid.load() == 0 || !applications_.any_alive()) return;
  const std::size_t processes = segment.processes();
  const bool could_spin = segment->rules.has_spare_core && !released_ &&
                          processes <= std::min<std::size_t>(job_.execution.cores, most_spinners);
  const bool all_spin = has_short_turns && processes < job_.execution.cores;
  auto wanted = shared::Spinners::nobody;
  if (could_spin && processes > 1) wanted = shared::Spinners::processes;
  if (could_spin && all_spin) wanted = shared::Spinners::all;
  spinner_.review(now, wanted);
  borrower_.review(segment->spinners.load() == shared::Spinners::processes && has_short_turns &&
                   processes == cores_.numbers().size() && segment->rank(0).clock == shared::Clock::measured);
  // An isolated rank may look at its cores, or start threads that inherit them.
  if (processes > 1 || !process.packed) return;
  if (!neighbours_.near().empty()) return trader_.review(process.pid.load(), crowding_.has_room());
  tether_.review(process.pid.load(), has_short_turns && !spinner_.is_on() && !segment->crowded.load());
}

// What a rank printed before it sent a message is on its way before that message is.
bool Supervisor::turn(bool with_pipes) {
  ++turns_;
  bool news = simulator_.read_streams();
  news = simulator_.advance() || news;
  pacer_.hand_out_slices();
  auto& pipes_wait = simulator_.segment()->pipes_wait;
  pass_on_output((pipes_wait.load() && pipes_wait.exchange(false)) || with_pipes || pipes_are_busy_);
  news = simulator_.publish() || news;
  if (simulator_.has_just_caught_up()) return true;
  if (!pacer_.lingers()) simulator_.wake_processes();
  return news;
}

void Supervisor::pass_on_output(bool with_pipes) {
  Output output;
  OutputGatherer::read_parcels(simulator_.segment(), output);
  if (with_pipes) {
    const std::size_t bytes = applications_.output().read_pipes(output);
    pipes_are_busy_ = bytes >= PIPE_BUF;
    if (bytes != 0) last_piped_ = Clock::now();
  }
  if (output.pieces.empty()) return;
  last_news_ = Clock::now();
  output.stamp = last_news_.time_since_epoch().count();
  printer_(std::move(output));
}

// Ranks and other hosts ring the bell. The time-out is for what they cannot: a rank that has died or
// printed, or one in a long computation with a parcel for another host still in the outbox.
bool Supervisor::rest(std::uint32_t rings, Instant now, bool news) {
  const appsim::Segment& segment = simulator_.segment();
  if (simulator_.has_processes_to_wake() || simulator_.has_just_caught_up()) return false;
  const auto quiet = now - last_news_;
  std::chrono::nanoseconds nap = inspection_interval;
  if (released_ || pipes_are_busy_) {
    nap = std::clamp<std::chrono::nanoseconds>(quiet / 4, 100us, inspection_interval);
  } else if (spinner_.is_on()) {
    if (spinner_.await_ring(rings, now)) return false;
  } else if (simulator_.kernel().hosts() > 1) {
    if (segment->awake.load() == 0 && (news || !pacer_.fill_idle_moment())) {
      if (segment->stalled.load(std::memory_order_relaxed) != 0) neighbours_.nudge();
      if (quiet < spin_) return false;
    }
    // A host on another machine cannot ring the bell.
    if (!neighbours_.are_all_other_hosts())
      nap = std::clamp<std::chrono::nanoseconds>(quiet / 4, shortest_nap_on_cluster, inspection_interval);
  }
  // Otherwise the last process to fall asleep will ring.
  if (segment->awake.load() == 0 && !neighbours_.near().empty() && !neighbours_.may_doze()) return false;
  const timespec timeout{.tv_nsec = nap.count()};
  segment->bell.wait(rings, &timeout);
  return true;
}

Standstill Supervisor::take_stock() const {
  const whoa::Kernel& kernel = simulator_.kernel();
  Standstill stock{.totals = simulator_.totals(),
                   .counts = {.stopped_hosts = simulator_.has_stopped() ? 1U : 0U,
                              .computing_samples = simulator_.segment()->computing_samples,
                              .uncounted_samples = simulator_.segment()->uncounted_samples,
                              .rank_events = simulator_.events_reported(),
                              .kernel_events = kernel.events_handled(),
                              .questions = simulator_.questions(),
                              .appointments = kernel.protocol_counts().appointments},
                   .windows = kernel.protocol_counts().windows,
                   .absent_rank = coroner_.absent_rank()};
  place_of(simulator_.segment(), simulator_.segment()->uncounted_library)
      .call.copy(stock.uncounted_library.data(), stock.uncounted_library.size() - 1);
  for (const appsim::RankState& rank : simulator_.ranks()) {
    const shared::RankBlock& block = simulator_.segment()->rank(rank.seat);
    stock.counts.counted_ranks += block.clock == shared::Clock::counted ? 1 : 0;
    stock.counts.folding_ranks += block.has_folded ? 1 : 0;
    stock.counts.skipping_ranks += block.has_skipped ? 1 : 0;
    stock.counts.ranks_with_counter += block.has_counter ? 1 : 0;
    if (rank.stage == Stage::finished) {
      ++stock.counts.finished_ranks;
      for (const appsim::Envelope& message : rank.matcher.unexpected())
        stock.counts.stray_messages += shared::is_collective(message.context) ? 1 : 0;
    } else if (rank.stage != Stage::absent) {
      ++stock.counts.stuck_ranks;
    }
  }
  return stock;
}

void Supervisor::release() {
  released_ = true;
  last_news_ = Clock::now();
  coroner_.release();
  simulator_.release_finished();
}

void Supervisor::wind_down(bool patiently) {
  const auto work_while_busy = [this](auto longest, auto busy) {
    last_news_ = Clock::now();
    const Instant end = last_news_ + longest;
    while (Clock::now() < end && (busy() || (!over_ && Clock::now() < last_news_ + settling_time))) work();
  };
  if (patiently) work_while_busy(longest_grace, [this] { return simulator_.segment()->awake.load() != 0; });
  if (released_ || over_) return;
  // The failed rank may have run ahead, and cannot be timed while others might still send something.
  for (const appsim::RankState& rank : simulator_.ranks()) simulator_.cut_off(rank.seat);
  work_while_busy(longest_grace, [] { return false; });
}

Ending Supervisor::end() {
  applications_.kill_all();
  pass_on_output(true);
  Ending ending = coroner_.verdict();
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  ending.simulator_cpu_seconds = cpu_seconds_in(usage);
  ending.application_cpu_seconds = applications_.cpu_seconds();
  ending.simulator_spun_seconds = simulator_spun_seconds();
  ending.application_spun_seconds = application_spun_seconds();
  if (simulator_.kernel().hosts() > 1)
    ending.waiting_seconds = std::chrono::duration<double>(waited_).count() + ending.application_spun_seconds;
  ending.peak_memory_bytes = peak_memory_bytes_in(usage) + applications_.peak_memory_bytes();
  return ending;
}

double Supervisor::simulator_spun_seconds() const {
  return std::chrono::duration<double>(waited_ - napped_ + spinner_.spun()).count();
}

double Supervisor::application_spun_seconds() const {
  return static_cast<double>(simulator_.segment()->spun.load()) / 1e9;
}

Progress Supervisor::progress() const {
  return {simulator_.kernel().now(), applications_.private_bytes() + simulator_.segment().bytes_in_memory()};
}

}  // namespace lapse::host
