// Standard input for rank 0 on another machine.
#include "lapse/host/input.hpp"

#include <fcntl.h>

#include <system_error>

namespace lapse::host {

InputFeeder::InputFeeder(Link& link) : link_(link) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe for standard input");
  const Descriptor read_end(ends[0]);
  pipe_ = Descriptor(ends[1]);
  dup2(read_end.number(), STDIN_FILENO);
  fcntl(pipe_.number(), F_SETFL, O_NONBLOCK);
}

void InputFeeder::take(Input input) {
  waiting_ = std::move(input.bytes);
  has_asked_ = waiting_.empty();
  if (waiting_.empty()) pipe_ = {};
  feed();
}

void InputFeeder::feed() {
  if (has_asked_) return;
  const ssize_t written = write(pipe_.number(), waiting_.data(), waiting_.size());
  if (written > 0) waiting_.erase(0, static_cast<std::size_t>(written));
  has_asked_ = waiting_.empty();
  if (has_asked_) link_.send(Input{});
}

}  // namespace lapse::host
