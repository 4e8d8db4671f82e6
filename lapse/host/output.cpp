// Gathers what a host's ranks print.
#include "lapse/host/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <cstring>

namespace lapse::host {
namespace {

[[noreturn]] void refuse_pipe() {
  throw RunFailure(
      1, fmt::format("cannot make pipes for the ranks' output: {} (raise ulimit -n, or sysctl fs.file-max)",
                     std::strerror(errno)));
}

std::size_t descriptors_allowed() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  return std::max<std::size_t>(files.rlim_cur, spare_descriptors + 2) - spare_descriptors;
}

void append(Output& output, shared::Rank rank, int stream, std::string_view text) {
  auto& pieces = output.pieces;
  if (pieces.empty() || pieces.back().rank != rank || pieces.back().stream != stream)
    pieces.push_back({rank, stream});
  pieces.back().text += text;
}

}  // namespace

OutputGatherer::OutputGatherer()
    : watcher_(epoll_create1(EPOLL_CLOEXEC)), most_sources_(descriptors_allowed()) {
  if (watcher_.number() < 0) refuse_pipe();
}

const OutputGatherer::Ends& OutputGatherer::open(shared::Rank rank) {
  if (sources_.size() + 2 > most_sources_) return ends_;
  ends_ = {};
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    std::array<int, 2> pipe{};
    if (pipe2(pipe.data(), O_CLOEXEC) != 0) refuse_pipe();
    epoll_event interest{.events = EPOLLIN, .data = {.u64 = sources_.size()}};
    sources_.push_back({Descriptor(pipe[0]), rank, stream});
    ends_.streams[stream - 1] = Descriptor(pipe[1]);
    struct stat file{};
    if (fstat(pipe[0], &file) != 0 || fcntl(pipe[0], F_SETFL, O_NONBLOCK) != 0 ||
        epoll_ctl(watcher_.number(), EPOLL_CTL_ADD, pipe[0], &interest) != 0)
      refuse_pipe();
    ends_.paths[stream - 1] = fmt::format("/proc/{}/fd/{}", getpid(), pipe[0]);
    ends_.inodes += fmt::format("{}{}", stream == STDOUT_FILENO ? "" : ":", file.st_ino);
  }
  return ends_;
}

std::size_t OutputGatherer::read_pipes(Output& output) {
  std::array<epoll_event, 256> ready;
  std::array<char, 1 << 16> text;  // all that a pipe holds
  std::size_t total = 0;
  // Pipes that stay full come round again after the others, so this many rounds reach them all.
  for (std::size_t round = 0; round <= sources_.size() / ready.size(); ++round) {
    const auto count =
        static_cast<std::size_t>(std::max(epoll_wait(watcher_.number(), ready.data(), ready.size(), 0), 0));
    for (const epoll_event& event : std::span(ready).first(count)) {
      Source& source = sources_[event.data.u64];
      const ssize_t size = read(source.pipe.number(), text.data(), text.size());
      if (size == 0) epoll_ctl(watcher_.number(), EPOLL_CTL_DEL, source.pipe.number(), nullptr);
      if (size <= 0) continue;
      append(output, source.rank, source.stream, {text.data(), static_cast<std::size_t>(size)});
      total += static_cast<std::size_t>(size);
    }
    if (count < ready.size()) break;
  }
  return total;
}

std::size_t OutputGatherer::read_parcels(const appsim::Segment& segment, Output& output) {
  std::size_t total = 0;
  segment->collect(segment->printed, [&](shared::Parcel* parcel) {
    append(output, parcel->source, parcel->tag,
           {reinterpret_cast<const char*>(parcel->payload().data()), parcel->bytes});
    total += sizeof *parcel + parcel->bytes;
    segment->free(parcel);
  });
  if (total != 0) segment->printed_bytes.fetch_sub(static_cast<std::int64_t>(total));
  return total;
}

}  // namespace lapse::host
