// Samples the program counter, on a timer that runs only while the thread does.
#include "interface/runtime/sampler.hpp"

#include "interface/runtime/rank_context.hpp"
#include "interface/runtime/sites.hpp"
#include "interface/runtime/turns.hpp"
#include "interface/runtime/uncounted.hpp"

namespace lapse::interface {
namespace {

struct Sample {
  std::uintptr_t address;
  std::uint64_t count;
};

// The process's, since its ranks are profiled together. Pages that are never touched cost nothing.
struct Sampler {
  std::array<Sample, 16384> table;
  struct sigaction earlier;
  bool started;
  bool has_samples;
} sampler;

void count_sample(std::uintptr_t address) {
  note_whether_counted(address);
  constexpr std::size_t most_tries = 64;
  const std::size_t hash = address * 0x9e3779b97f4a7c15 >> 32;
  for (std::size_t tries = 0; tries < most_tries; ++tries) {
    Sample& sample = sampler.table[(hash + tries) % sampler.table.size()];
    if (sample.count != 0 && sample.address != address) continue;
    sample = {address, sample.count + 1};
    sampler.has_samples = true;
    return;
  }
}

void on_signal(int signal, siginfo_t* info, void* context) {
  if (info->si_code == SI_TIMER) {
    if (current_rank != nullptr && current_rank->phase == RankContext::Phase::timed &&
        current_rank->guards == 0)
      count_sample(interrupted_place(*static_cast<ucontext_t*>(context)));
  } else if ((sampler.earlier.sa_flags & SA_SIGINFO) != 0) {
    sampler.earlier.sa_sigaction(signal, info, context);
  } else if (sampler.earlier.sa_handler != SIG_DFL && sampler.earlier.sa_handler != SIG_IGN) {
    sampler.earlier.sa_handler(signal);
  }
}

}  // namespace

// The signal is one that does no harm if the program restores its default action, and SIGPROF stays free for
// the program's own profiler.
void start_sampling() {
  if (std::exchange(sampler.started, true)) return;
  struct sigaction action{};
  action.sa_sigaction = on_signal;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER;
  sigaction(shared::turn_signal, &action, &sampler.earlier);

  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = shared::turn_signal;
  event._sigev_un._tid = gettid();
  // The kernel looks at such timers on its own ticks only, so even a short-lived rank has its fair chance.
  const itimerspec period{.it_interval = {.tv_nsec = 1'000'000}, .it_value = {.tv_nsec = 1000}};
  int timer = 0;
  if (syscall(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &timer) == 0)
    syscall(SYS_timer_settime, timer, 0, &period, nullptr);
}

void hand_in_samples(shared::Header& segment) {
  if (!std::exchange(sampler.has_samples, false)) return;
  for (Sample& sample : sampler.table) {
    if (sample.count == 0) continue;
    shared::Parcel* parcel = describe_place(segment, sample.address);
    if (parcel == nullptr) return;
    parcel->sequence = std::exchange(sample.count, 0);
    segment.put(segment.samples, parcel);
  }
}

}  // namespace lapse::interface
