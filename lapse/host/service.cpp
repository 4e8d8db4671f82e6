// A host's side of the conversation with lapse-run.
#include "lapse/host/service.hpp"

#include <csignal>

#include "lapse/host/input.hpp"
#include "lapse/host/recorder.hpp"
#include "lapse/host/supervisor.hpp"
#include "lapse/host/trial.hpp"
#include "lapse/machine/machine.hpp"

namespace lapse::host {
namespace {

// The run was ended before it began.
struct CalledOff {};

class Service {
 public:
  Service(Link& link, whoa::Transport& transport, Job job)
      : link_(link),
        job_(std::move(job)),
        supervisor_(job_, machine::parse_resolved(job_.machine), transport,
                    [&link](Output output) { link.send(std::move(output)); }) {
    const bool has_reader = supervisor_.simulator().placement().host_of(shared::Rank{0}) == transport.here();
    if (has_reader && job_.reads_input && !link.is_local()) input_.emplace(link);
    if (job_.on_trial) supervisor_.simulator().segment()->trial.store(shared::Trial::under_way);
    if (job_.execution.records)
      recorder_.emplace(supervisor_.simulator(), [&link](JournalPage page) { link.send(std::move(page)); });
  }

  void run() {
    link_.send(SegmentAddresses{supervisor_.simulator().segment().address()});
    const Link::Message answer = link_.receive();
    if (!std::holds_alternative<SegmentAddresses>(answer)) return;
    supervisor_.connect(std::get<SegmentAddresses>(answer));
    try {
      supervisor_.start([this] {
        if (!obey_orders(0)) throw CalledOff();
      });
    } catch (const CalledOff&) {
      return;
    }
    do {
      supervisor_.work(job_.on_trial || input_.has_value());
      tell_news();
      if (released_ && !supervisor_.applications().any_alive()) return;
    } while (obey_orders(supervisor_.over() && !released_ ? 1 : 0));
  }

  // A debugger is left to its user, who hears of the failure meanwhile.
  void end(const std::optional<Ending>& own_failure) {
    if (supervisor_.applications().is_debugging()) {
      link_.send(own_failure.value_or(supervisor_.verdict()));
      while (supervisor_.applications().is_debugging() && !link_.stirs(10)) supervisor_.work();
      return;
    }
    const Ending ending = supervisor_.end();
    link_.send(own_failure.value_or(ending));
  }

 private:
  void tell_news() {
    if (input_) input_->feed();
    if (recorder_) recorder_->flush();
    if (job_.on_trial) review_trial();
    if (supervisor_.has_failure()) {
      if (!std::exchange(told_trouble_, true)) link_.send(Trouble{supervisor_.killed_from_outside()});
    } else if (supervisor_.over() && !std::exchange(told_standstill_, true)) {
      if (recorder_) recorder_->finish();
      link_.send(supervisor_.take_stock());
    }
  }

  void review_trial() {
    std::optional<bool> advice = false;
    if (!supervisor_.has_failure() && !supervisor_.over()) {
      const std::optional<Trial::Reading> reading = Trial::read(supervisor_);
      advice = reading ? trial_.more_hosts_would_help(*reading) : std::nullopt;
    }
    if (!advice) return;
    job_.on_trial = false;
    link_.send(Advice{*advice});
    if (!*advice) supervisor_.simulator().segment()->trial.store(shared::Trial::none);
  }

  // Says whether to go on.
  bool obey_orders(int milliseconds) {
    for (; link_.stirs(paused_ ? -1 : milliseconds) || paused_; milliseconds = 0) {
      Link::Message message = link_.receive();
      if (auto* input = std::get_if<Input>(&message)) {
        input_.value().take(std::move(*input));
        continue;
      }
      switch (const Order order = std::get<Order>(message)) {
        case Order::tell_progress:
          link_.send(supervisor_.progress());
          break;
        case Order::take_snapshot:
          link_.send(take_snapshot(supervisor_.simulator()));
          break;
        case Order::pause:
        case Order::resume:
          paused_ = order == Order::pause;
          supervisor_.applications().signal_all(paused_ ? SIGSTOP : SIGCONT);
          break;
        case Order::release:
          released_ = true;
          supervisor_.release();
          break;
        case Order::wind_down:
        case Order::hurry:
          supervisor_.wind_down(order == Order::wind_down);
          return false;
        case Order::end:
          return false;
      }
    }
    return true;
  }

  Link& link_;
  Job job_;
  Supervisor supervisor_;
  std::optional<InputFeeder> input_;
  std::optional<Recorder> recorder_;
  Trial trial_{job_.ranks, job_.execution.cores};
  bool told_trouble_ = false;
  bool told_standstill_ = false;
  bool released_ = false;
  bool paused_ = false;
};

// Returns what went wrong in the host itself, if anything did.
template <class Work>
std::optional<Ending> attempt(Work work) {
  const auto failed = [](int status, const char* reason) {
    return Ending{status, {.status = status, .reason = reason}, false};
  };
  try {
    work();
    return std::nullopt;
  } catch (const LinkClosed&) {
    throw;
  } catch (const RunFailure& failure) {
    return failed(failure.status(), failure.what());
  } catch (const std::bad_alloc&) {
    return failed(1, "a simulator process is out of memory (raise ulimit -v, or use fewer ranks)");
  } catch (const std::exception& error) {
    return failed(1, error.what());
  }
}

}  // namespace

void serve(Link& link, whoa::Transport& transport) {
  link.send(Introduction{index(transport.here()), getpid()});
  const auto streams = link.is_local() ? link.receive_standard_streams() : std::array<Descriptor, 3>();
  Job job = std::get<Job>(link.receive());
  // Rank 0 inherits the input, and a debugger all three. What Open MPI may say here is not for the user.
  if (!job.debugger.empty()) {
    for (int stream = 0; stream < 3; ++stream) dup2(streams[stream].number(), stream);
  } else if (job.reads_input && link.is_local()) {
    dup2(streams[0].number(), STDIN_FILENO);
  }
  // Ctrl-C is for the debugger, whose terminal this process shares.
  if (!job.debugger.empty()) std::signal(SIGINT, [](int) {});
  std::optional<Service> service;
  const auto failure = attempt([&] { service.emplace(link, transport, std::move(job)).run(); });
  if (service) {
    service->end(failure);
  } else {
    link.send(*failure);
  }
}

}  // namespace lapse::host
