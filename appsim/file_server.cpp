// The target's shared file system.
#include "appsim/file_server.hpp"

#include <limits>
#include <utility>

namespace lapse::appsim {
namespace {

using Action = shared::FileAction;

// A request sorts after all that the network does at its time, so its rivals are known, and before alarms.
constexpr std::uint32_t request_source = std::numeric_limits<std::uint32_t>::max() - 1;

Time queue_up(Time& busy_until, Time now, Time duration) {
  return busy_until = std::max(busy_until, now) + duration;
}

}  // namespace

FileServer::FileServer(const FileSystem& costs, const Placement& placement, whoa::Kernel& kernel,
                       Answer answer)
    : costs_(costs),
      placement_(placement),
      kernel_(kernel),
      channel_(kernel.attach(*this)),
      answer_(std::move(answer)) {}

bool FileServer::ignores(Action action) const {
  const bool costs_nothing = costs_.latency == Time{} && costs_.open_time == Time{} &&
                             costs_.bandwidth.bytes_per_second == 0 &&
                             costs_.node_bandwidth.bytes_per_second == 0;
  return costs_nothing && (action == Action::open || action == Action::access);
}

void FileServer::arrives(Time time, const FileRequest& request) {
  kernel_.schedule(kernel_.here(), {{time, request_source, index(request.client), request.sequence},
                                    channel_,
                                    whoa::Event::Body(request)});
}

void FileServer::handle(const whoa::Event& event) {
  const auto request = event.body.as<FileRequest>();
  const File file{request.leader, request.context};
  const Time now = event.order.time;
  switch (request.action) {
    case Action::open:
      return answer_(queue_up(opening_until_, now, costs_.open_time) + costs_.latency, request, 0);
    case Action::access:
      return answer_(move_data(now, request) + costs_.latency, request, 0);
    case Action::advance:
      return answer_(now + costs_.latency, request, advance_pointer(request));
    case Action::lock:
      lockers_[file].push_back(request);
      if (lockers_[file].size() == 1) answer_(now, request, 0);
      return;
    case Action::unlock:
      unlock(now, file);
      return answer_(now, request, 0);
  }
}

// The data pass both limits at once, so the slower decides.
Time FileServer::move_data(Time now, const FileRequest& request) {
  if (request.amount == 0) return now;
  const auto bytes = static_cast<Bytes>(request.amount);
  Time& node_until = node_moving_until_[placement_.node_of(request.client)];
  return std::max(queue_up(moving_until_, now, costs_.bandwidth.time_for(bytes)),
                  queue_up(node_until, now, costs_.node_bandwidth.time_for(bytes)));
}

std::int64_t FileServer::advance_pointer(const FileRequest& request) {
  const auto pointer = pointers_.try_emplace({request.leader, request.context}).first;
  const std::int64_t before = std::exchange(pointer->second, pointer->second + request.amount);
  if (pointer->second == 0) pointers_.erase(pointer);
  return before;
}

void FileServer::unlock(Time now, const File& file) {
  std::deque<FileRequest>& lockers = lockers_.at(file);
  lockers.pop_front();
  if (lockers.empty()) {
    lockers_.erase(file);
  } else {
    answer_(now, lockers.front(), 0);
  }
}

}  // namespace lapse::appsim
