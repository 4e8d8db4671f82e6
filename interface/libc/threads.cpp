// The start and the end of a thread or a parallel region, which a rank must know of to count its time and
// catch its overflow.
#include "interface/runtime/threads.hpp"

#include <cstdlib>
#include <memory>

#include "interface/runtime/crash.hpp"
#include "interface/runtime/original.hpp"
#include "interface/runtime/rank_time.hpp"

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

Threads& all_threads() {
  return Threads::all() != nullptr
             ? *Threads::all()
             : Threads::begin(current_rank != nullptr ? current_rank->computation : ComputationClock());
}

bool leads_a_rank() { return is_rank() && is_leading_thread(); }

void begin_region() {
  if (leads_a_rank()) all_threads().begin_region();
}

void end_region() {
  const auto time = leads_a_rank() ? all_threads().end_region() : std::nullopt;
  if (time) catch_up(*time, nullptr, nullptr);
}

// As much of OpenMP's tool interface as it takes to hear of parallel regions.
struct Tool {
  using Callback = void (*)();
  using Lookup = Callback (*)(const char*);

  int (*initialise)(Lookup, int, void*) = [](Lookup lookup, int, void*) {
    constexpr int parallel_begin = 3;
    constexpr int parallel_end = 4;
    const auto set_callback = reinterpret_cast<int (*)(int, Callback)>(lookup("ompt_set_callback"));
    set_callback(parallel_begin, begin_region);
    set_callback(parallel_end, end_region);
    return 1;
  };
  void (*finalise)(void*) = [](void*) {};
  void* data = nullptr;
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
  auto* launch = new (std::nothrow) Launch{function, argument, all_threads().progress()};
  if (launch == nullptr) return EAGAIN;
  const int error = LAPSE_ORIGINAL(pthread_create)(thread, attributes, run_thread, launch);
  if (error != 0) delete launch;
  return error;
}

// LLVM's runtime calls this as it starts.
void* ompt_start_tool(unsigned /*version*/, const char* /*runtime*/) {
  static Tool tool;
  return std::getenv("OMP_TOOL_LIBRARIES") == nullptr ? &tool : nullptr;
}

// GCC's runtime has no such interface. A module that an interpreter loads may bring a copy of its own.
void GOMP_parallel(void (*function)(void*), void* data, unsigned threads, unsigned flags) {
  auto* original = LAPSE_ORIGINAL(GOMP_parallel);
  if (Dl_info module{}; original == nullptr && dladdr(reinterpret_cast<void*>(function), &module) != 0) {
    void* handle = dlopen(module.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    original = reinterpret_cast<decltype(original)>(dlsym(handle, "GOMP_parallel"));
    dlclose(handle);
  }
  begin_region();
  original(function, data, threads, flags);
  end_region();
}

int pthread_join(pthread_t thread, void** result) {
  const int error = LAPSE_ORIGINAL(pthread_join)(thread, result);
  if (error == 0 && Threads::all() != nullptr) Threads::all()->join(thread);
  return error;
}
}
#pragma GCC visibility pop
