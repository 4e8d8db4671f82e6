// Drives a script and keeps its log.
#include "test/simulation/script.hpp"

#include <cctype>

namespace lapse::test {

const Call* Script::next(const Reply& reply) {
  using Kind = Call::Kind;
  using std::to_string;
  const Kind kind = handle_.promise().call.kind;
  const bool is_test =
      kind == Kind::test_all || kind == Kind::test_any || kind == Kind::test_some || kind == Kind::iprobe;
  if (is_test && reply.completions.empty()) {
    ++failures_;
  } else if (kind != Kind::compute && failures_ != 0) {
    log_ += "failed " + to_string(std::exchange(failures_, 0)) + "; ";
  }
  if (kind == Kind::clock) log_ += "clock " + to_string(reply.picoseconds) + "; ";
  for (const Completion& one : reply.completions) {
    if (one.cancelled) {
      log_ += "cancelled " + to_string(one.request) + "; ";
    } else if (one.source != any) {
      log_ += (one.request < 0 ? "saw " : "got " + to_string(one.request) + " ") + "from " +
              to_string(one.source) + " tag " + to_string(one.tag) + " bytes " + to_string(one.bytes) +
              " stamp " + to_string(one.stamp) + "; ";
    } else if (kind != Kind::wait_all) {
      log_ += "sent " + to_string(one.request) + "; ";
    }
  }
  handle_.promise().reply = reply;
  handle_.resume();
  return handle_.done() ? nullptr : &handle_.promise().call;
}

Script make_script(const std::string& program, int rank, int size) {
  if (std::isdigit(program.front()) != 0) return random_script(std::stoull(program), rank, size);
  std::size_t start = 0;
  for (int part = 0; part < rank && program.find('|', start) != std::string::npos; ++part) {
    start = program.find('|', start) + 1;
  }
  return written_script(program.substr(start, program.find('|', start) - start));
}

}  // namespace lapse::test
