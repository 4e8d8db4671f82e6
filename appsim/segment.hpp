// Makes and lays out the memory that a simulator shares with its application processes.
#pragma once

#include <optional>
#include <string>

#include "appsim/placement.hpp"
#include "whoa/synchroniser.hpp"

namespace lapse::appsim {

struct Execution {
  bool packed = false;
  shared::Clock clock = shared::Clock::automatic;
  std::uint32_t run_ahead = 1;        // events
  std::uint64_t run_ahead_bytes = 1;  // of payloads
  Time stop = whoa::never;            // no rank is timed past this
  std::int64_t epoch_seconds = 0;
  std::uint64_t fold_above = 0;  // bytes
  std::size_t cores = 1;         // that the run may use
  std::optional<Rank> apart;     // has a process of its own, even among packed ranks
  bool records = false;
  whoa::Sync sync = whoa::Sync::whoa;
  // Ranks whose timelines a host surveys before it reports. More would cost it more than another window does.
  std::size_t surveys_at_once = 32;
};

// Throws if the segment is full.
shared::Parcel& allocate_in(shared::Header& segment, std::uint64_t bytes);

// The memory has no name, so nothing is left of it when the processes end, and only this user's
// processes can open it. Pages that were never used cost nothing.
class Segment {
 public:
  Segment(const Target& target, const Placement& placement, const std::vector<Rank>& ranks,
          const Execution& execution);
  Segment(const Segment&) = delete;
  Segment& operator=(const Segment&) = delete;
  ~Segment();

  shared::Header* operator->() const { return header_; }
  shared::Header& operator*() const { return *header_; }
  std::uint64_t bytes_in_memory() const;
  std::uint32_t processes() const { return processes_; }
  shared::Neighbour address() const { return {getpid(), descriptor_}; }
  // The same as a path. A wrapper script may close the descriptors that it inherits.
  std::string path() const;

  shared::Parcel& allocate(std::uint64_t bytes) const { return allocate_in(*header_, bytes); }

 private:
  int descriptor_ = -1;
  shared::Header* header_ = nullptr;
  std::uint32_t processes_ = 0;
};

}  // namespace lapse::appsim
