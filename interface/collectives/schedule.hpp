// A rank's part in one collective, as a sequence of steps that does not depend on the data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace lapse::interface::collectives {

// A buffer is a row of units. A unit is one element in a reduction, one byte in a broadcast, and
// one rank's block in the other collectives.
using Buffer = std::uint8_t;
inline constexpr Buffer input_buffer = 0;
inline constexpr Buffer output_buffer = 1;
inline constexpr Buffer first_scratch_buffer = 2;
inline constexpr Buffer buffer_limit = 6;

// Consecutive units. That of a message may run past its buffer's end, and then goes on at the start.
struct Region {
  Buffer buffer = input_buffer;
  std::size_t first = 0;
  std::size_t count = 0;

  Region part(std::size_t offset, std::size_t units) const { return {buffer, first + offset, units}; }
  bool operator==(const Region&) const = default;
};

// Whether a message of no bytes is sent at all. Both of its ends must say the same.
enum class IfEmpty : std::uint8_t { send, skip };

struct Step {
  enum class Kind : std::uint8_t {
    allocate,  // makes the scratch buffer `region`
    send,      // reads `region` at once, and starts a message to `peer`
    receive,   // fills `region` from `peer`, at some time before the next wait ends
    wait,      // ends a round: completes all sends and receives
    copy,      // region = source
    reduce,    // region = source op region
  };

  Kind kind = Kind::wait;
  IfEmpty if_empty = IfEmpty::send;
  int peer = 0;
  Region region;
  Region source;
};

// What an algorithm writes its steps to. It learns nothing in return, so the steps may be carried
// out as they come or be kept for later. The last send or receive must be followed by a wait.
class Schedule {
 public:
  Schedule() = default;
  Schedule(const Schedule&) = delete;
  Schedule& operator=(const Schedule&) = delete;

  Region scratch(std::size_t units) {
    const Region region{next_buffer_++, 0, units};
    add({.kind = Step::Kind::allocate, .region = region});
    return region;
  }

  void start_send(Region region, int to, IfEmpty if_empty = IfEmpty::send) {
    add({.kind = Step::Kind::send, .if_empty = if_empty, .peer = to, .region = region});
  }
  void start_receive(Region region, int from, IfEmpty if_empty = IfEmpty::send) {
    add({.kind = Step::Kind::receive, .if_empty = if_empty, .peer = from, .region = region});
  }
  void wait() { add({.kind = Step::Kind::wait}); }

  void send(Region region, int to, IfEmpty if_empty = IfEmpty::send) {
    start_send(region, to, if_empty);
    wait();
  }
  void receive(Region region, int from, IfEmpty if_empty = IfEmpty::send) {
    start_receive(region, from, if_empty);
    wait();
  }
  void exchange(Region out, int to, Region in, int from, IfEmpty if_empty = IfEmpty::send) {
    start_receive(in, from, if_empty);
    start_send(out, to, if_empty);
    wait();
  }

  // Copying a region to itself does nothing, which is all that most algorithms need for MPI_IN_PLACE.
  void copy(Region from, Region to) {
    if (from != to) add({.kind = Step::Kind::copy, .region = to, .source = from});
  }
  // The result replaces `right`.
  void reduce(Region left, Region right) {
    if (right.count != 0) add({.kind = Step::Kind::reduce, .region = right, .source = left});
  }

 protected:
  ~Schedule() = default;

 private:
  virtual void add(const Step& step) = 0;

  Buffer next_buffer_ = first_scratch_buffer;
};

// Keeps the steps for later.
class Recording final : public Schedule {
 public:
  std::vector<Step> steps;

 private:
  void add(const Step& step) override { steps.push_back(step); }
};

}  // namespace lapse::interface::collectives
