// The target's shared file system: one server, which takes requests in the order of their arrival.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <unordered_map>

#include "appsim/matcher.hpp"
#include "appsim/placement.hpp"
#include "whoa/kernel.hpp"

namespace lapse::appsim {

struct FileRequest {
  shared::FileAction action{};
  std::int64_t amount = 0;
  Rank leader{};  // with the context, names the open file
  std::uint32_t context = 0;
  // The reply needs these.
  Rank client{};
  std::uint64_t sequence = 0;
  Operation* operation = nullptr;
};

class FileServer final : whoa::Handler {
 public:
  // The server shares this rank's node, and so its host.
  static constexpr Rank neighbour{0};

  using Answer = std::function<void(Time time, const FileRequest& request, std::int64_t value)>;

  FileServer(const FileSystem& costs, const Placement& placement, whoa::Kernel& kernel, Answer answer);
  FileServer(const FileServer&) = delete;
  FileServer& operator=(const FileServer&) = delete;

  // Whether the request neither takes time nor concerns other ranks, so that it need not be sent.
  bool ignores(shared::FileAction action) const;
  // May be told ahead of its time, and in any order.
  void arrives(Time time, const FileRequest& request);

 private:
  using File = std::pair<Rank, std::uint32_t>;

  void handle(const whoa::Event& event) override;
  Time move_data(Time now, const FileRequest& request);
  std::int64_t advance_pointer(const FileRequest& request);
  void unlock(Time now, const File& file);

  const FileSystem& costs_;
  const Placement& placement_;
  whoa::Kernel& kernel_;
  whoa::Channel channel_;
  Answer answer_;
  // When each queue will have emptied.
  Time opening_until_;
  Time moving_until_;
  std::unordered_map<netsim::Node, Time> node_moving_until_;
  std::map<File, std::int64_t> pointers_;            // those that are not zero
  std::map<File, std::deque<FileRequest>> lockers_;  // the first holds the lock
};

}  // namespace lapse::appsim
