// The start and the end of a thread, which a rank must know of to count its time and catch its overflow.
#include "interface/runtime/threads.hpp"

#include <cstdlib>
#include <memory>

#include "interface/runtime/crash.hpp"
#include "interface/runtime/original.hpp"
#include "interface/runtime/rank_context.hpp"

using namespace lapse::interface;

namespace {

struct Launch {
  void* (*function)(void*);
  void* argument;
  Threads::Progress creator;
};

// pthread_exit and cancellation unwind the stack, so the destructor runs for those too.
class Membership {
 public:
  explicit Membership(const Threads::Progress& creator) { threads_->enter(creator); }
  Membership(const Membership&) = delete;
  Membership& operator=(const Membership&) = delete;
  ~Membership() { threads_->leave(); }

 private:
  Threads* threads_ = Threads::all();
  SignalStack signal_stack_;
};

void* run_thread(void* argument) {
  const std::unique_ptr<Launch> launch(static_cast<Launch*>(argument));
  const Membership membership(launch->creator);
  return launch->function(launch->argument);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*function)(void*),
                   void* argument) noexcept {
  // An interpreter may start threads before it loads MPI.
  if (!is_rank() && std::getenv(lapse::shared::process_variable) == nullptr)
    return LAPSE_ORIGINAL(pthread_create)(thread, attributes, function, argument);
  Threads* threads = Threads::all();
  if (threads == nullptr)
    threads = &Threads::begin(current_rank != nullptr ? current_rank->computation : ComputationClock());
  auto* launch = new Launch{function, argument, threads->progress()};
  const int error = LAPSE_ORIGINAL(pthread_create)(thread, attributes, run_thread, launch);
  if (error != 0) delete launch;
  return error;
}

int pthread_join(pthread_t thread, void** result) {
  const int error = LAPSE_ORIGINAL(pthread_join)(thread, result);
  if (error == 0 && Threads::all() != nullptr) Threads::all()->join(thread);
  return error;
}
}
#pragma GCC visibility pop
