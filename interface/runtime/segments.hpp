// The shared memory that a process has mapped: its own simulator's, and that of hosts on the same machine.
#pragma once

#include <vector>

#include "appsim/shared.hpp"

namespace lapse::interface {

// Null, with errno set, if it cannot be opened.
shared::Header* map_segment(const char* path);

// A descriptor for a file that another process of the run has open, or -1.
int open_descriptor_of(pid_t process, int descriptor);

class Neighbours {
 public:
  // Null if that host's memory is out of reach. It is mapped on first use.
  shared::Header* find(shared::Header& own, std::uint32_t host) {
    if (host >= segments_.size() || segments_[host] == nullptr) map(own, host);
    return segments_[host] == &own ? nullptr : segments_[host];
  }

  template <class Test>
  bool any(shared::Header& own, Test test) {
    for (std::uint32_t host = 0; host < own.rules.hosts; ++host) {
      if (const shared::Header* segment = find(own, host); segment != nullptr && test(*segment)) return true;
    }
    return false;
  }

 private:
  void map(shared::Header& own, std::uint32_t host);

  std::vector<shared::Header*> segments_;  // by host; our own stands for one out of reach
};

}  // namespace lapse::interface
