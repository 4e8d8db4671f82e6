// A rank's program as a coroutine that yields MPI calls, so that the very same program can run on the
// product and on the reference simulator.
#pragma once

#include <coroutine>
#include <cstdint>
#include <exception>
#include <string>
#include <utility>
#include <vector>

namespace lapse::test {

inline constexpr int any = -1;

struct Call {
  enum class Kind {
    compute,  // `amount` instructions
    clock,
    isend,  // `amount` bytes, as do the next two
    issend,
    irecv,
    wait_all,
    test_all,
    wait_any,
    test_any,
    wait_some,
    test_some,
    probe,
    iprobe,
    cancel,
    free,
  };

  Kind kind{};
  int peer = any;
  int tag = any;
  std::int64_t amount = 0;
  std::vector<int> requests;  // numbered in the order of their start
};

struct Completion {
  int request = -1;
  int source = any;  // the rest is for receives and probes only
  int tag = any;
  std::int64_t bytes = 0;
  std::int64_t stamp = 0;  // the number of the sender's request, if the message has room for it
  bool cancelled = false;
};

struct Reply {
  std::int64_t picoseconds = 0;
  std::vector<Completion> completions;
};

class Script {
 public:
  struct promise_type {
    Call call;
    Reply reply;

    Script get_return_object() { return Script(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }

    auto yield_value(const Call& next) {
      struct Awaiter : std::suspend_always {
        Reply* reply;
        Reply await_resume() const { return *reply; }
      };
      call = next;
      return Awaiter{{}, &reply};
    }
  };

  Script(Script&& other) noexcept
      : handle_(std::exchange(other.handle_, nullptr)), log_(std::move(other.log_)) {}
  ~Script() {
    if (handle_) handle_.destroy();
  }

  // Answers the previous call and returns the next, or null at the end.
  const Call* next(const Reply& reply);
  // Every clock reading and every message that the program has seen, and how often its tests failed.
  const std::string& log() const { return log_; }

 private:
  using Handle = std::coroutine_handle<promise_type>;
  explicit Script(Handle handle) : handle_(handle) {}

  Handle handle_;
  std::string log_;
  std::int64_t failures_ = 0;
};

// `program` is a seed for a random program, or one written out: the ranks' parts, separated by "|",
// are statements such as "compute 100", "send 1 8 TAG", "recv any", "irecv 0 TAG", "waitall", "clock",
// separated by ";". The last part also serves all further ranks. See written_script.cpp.
Script make_script(const std::string& program, int rank, int size);

Script random_script(std::uint64_t seed, int rank, int size);
Script written_script(std::string text);

}  // namespace lapse::test
