// lapse-run's standard output and error.
#include "lapse/run/console.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <algorithm>
#include <climits>
#include <csignal>
#include <cstring>

#include "lapse/run/signals.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::run {
namespace {

constexpr std::string_view erase_line = "\r\033[K";
constexpr std::size_t samples_in_rate = 10;
constexpr int patience_milliseconds = 500;

struct stat status_of(int descriptor) {
  struct stat file{};
  fstat(descriptor, &file);
  return file;
}

}  // namespace

Console::Console(bool tagged, bool merged) : merged_(merged) {
  const auto output = status_of(STDOUT_FILENO);
  const auto error = status_of(STDERR_FILENO);
  channels_.push_back({STDOUT_FILENO, {tagged, isatty(STDOUT_FILENO) != 0}, !S_ISREG(output.st_mode)});
  if (output.st_dev != error.st_dev || output.st_ino != error.st_ino)
    channels_.push_back({STDERR_FILENO, {tagged, isatty(STDERR_FILENO) != 0}, !S_ISREG(error.st_mode)});
}

void Console::print(const host::Output& output) {
  for (const auto& [rank, stream, text] : output.pieces)
    (stream == STDOUT_FILENO || merged_ ? channels_.front() : channels_.back())
        .lines.add({static_cast<int>(rank), stream}, text);
  flush();
}

void Console::show_everything() {
  for (Channel& channel : channels_) channel.lines.show_everything();
  flush();
}

bool Console::has_prompt() const {
  return std::ranges::any_of(channels_, [](const Channel& channel) { return channel.lines.has_prompt(); });
}

void Console::show_prompt() {
  for (Channel& channel : channels_) {
    if (channel.lines.has_prompt()) channel.lines.show_prompt();
  }
  flush();
}

void Console::say(std::string_view message) {
  channels_.back().lines.add({-1, STDERR_FILENO}, fmt::format("lapse: {}\n", message));
  flush();
}

bool Console::shows_progress() const {
  const char* terminal = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (terminal != nullptr && std::strcmp(terminal, "dumb") == 0)) return false;
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return (foreground < 0 || foreground == getpgrp()) && !channels_.back().lines.in_mid_line();
}

void Console::show_progress(const host::Progress& progress) {
  samples_.push_back({std::chrono::steady_clock::now(), progress.time});
  if (samples_.size() > samples_in_rate) samples_.pop_front();
  if (samples_.size() == 1 || !shows_progress()) return;
  const std::chrono::duration<double> elapsed = samples_.back().when - samples_.front().when;
  std::string line = fmt::format(
      "lapse: {} simulated, {} each second, {} of memory", text::duration(progress.time.seconds()),
      text::duration((progress.time - samples_.front().time).seconds() / elapsed.count()),
      text::size(progress.memory_bytes));
  // A line that wrapped could not be erased.
  if (winsize size{}; ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col != 0)
    line.resize(std::min<std::size_t>(line.size(), size.ws_col - 1));
  write_all(channels_.back(), std::string(erase_line) + line);
  progress_shown_ = true;
}

void Console::flush() {
  for (Channel& channel : channels_) {
    const std::string text = channel.lines.take();
    if (text.empty() || channel.broken) continue;
    if (std::exchange(progress_shown_, false)) write_all(channels_.back(), erase_line);
    const int error = write_all(channel, text);
    channel.broken = error != 0;
    if (error != 0 && error != EINTR && channel.descriptor == STDOUT_FILENO)
      throw host::RunFailure(error == EPIPE ? 128 + SIGPIPE : 1,
                             fmt::format("cannot write standard output: {}", std::strerror(error)));
  }
}

// Returns the error. Signals are blocked, so it must never be stuck in `write`.
int Console::write_all(const Channel& channel, std::string_view text) const {
  while (!text.empty()) {
    pollfd room{.fd = channel.descriptor, .events = POLLOUT};
    if (channel.may_block && poll(&room, 1, patience_milliseconds) <= 0) {
      if (hurried_ || Signals::end_is_pending()) return EINTR;
      continue;
    }
    const ssize_t written =
        write(channel.descriptor, text.data(),
              channel.may_block ? std::min<std::size_t>(text.size(), PIPE_BUF) : text.size());
    if (written < 0 && errno != EAGAIN && errno != EINTR) return errno;
    text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return 0;
}

}  // namespace lapse::run
