// An ordered set of ranks of the world, kept as arithmetic progressions so that regular ones are small. The
// ranks of a process share one copy of an irregular one.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "interface/messaging/transfer.hpp"
#include "interface/mpi/handle.hpp"

namespace lapse::interface {

class Group : public ompi_group_t {
 public:
  struct Run {
    int place = 0;  // of its first member, in the group
    int first = 0;
    int stride = 1;
    int count = 0;

    friend bool operator==(const Run&, const Run&) = default;
  };

  // Copies of a run, `shift` apart, with `size` members in all.
  struct Pattern {
    Run run;
    int shift = 0;
    int size = 0;
  };

  // Collects members in order.
  class Builder {
   public:
    void add(Rank member) { add(static_cast<int>(member), 1, 1); }
    // Adds the members of `group` at `count` places, starting with `first`.
    void add(const Group& group, int first, int stride, int count);
    void add(const Group& group);
    Ref<const Group> finish();

   private:
    void add(int first, int stride, int count);

    std::vector<Run> runs_;
  };

  constexpr Group(const Handle& handle, const Run& run) : ompi_group_t{handle}, run_(run), size_(run.count) {}
  explicit Group(const Pattern& pattern) : run_(pattern.run), shift_(pattern.shift), size_(pattern.size) {}

  // The forms in which a group is sent to another rank. Every group has runs, and only some a pattern.
  std::vector<Run> runs() const;
  std::optional<Pattern> pattern() const;
  static Ref<const Group> of_runs(std::vector<Run> runs);
  static Ref<const Group> of_pattern(const Pattern& pattern);
  // A group without a pattern may also go as its digest, to a process in which a rank has it already.
  enum class Digest : std::uint64_t {};
  Digest digest() const;
  std::span<const Run> irregular_runs() const;
  static Ref<const Group> of_digest(Digest digest);

  // The same members behind another handle, which may be another rank's. These two take constant time.
  Ref<const Group> copy() const;
  bool has_form_of(const Group& other) const;  // if not, the members may still be the same

  static const Group& of(MPI_Group handle);
  MPI_Group handle() const;

  int size() const { return size_; }
  Rank member(int place) const {
    return place < run_.count ? Rank{run_.first + place * run_.stride} : later_member(place);
  }
  int place_of(Rank member) const;  // MPI_UNDEFINED for a stranger
  bool contains(Rank member) const { return place_of(member) != MPI_UNDEFINED; }

  // The group of so many members from the front.
  Ref<const Group> first(int count) const;

  // MPI_IDENT, MPI_SIMILAR or MPI_UNEQUAL.
  int compare(const Group& other) const;

 private:
  struct Irregular;

  static Ref<const Group> of_irregular(std::shared_ptr<Irregular> irregular);
  Rank later_member(int place) const;

  // Without `irregular_` the group is copies of its first run, `shift_` apart: a plane of a grid.
  Run run_;
  int shift_ = 0;
  int size_ = 0;
  std::shared_ptr<Irregular> irregular_;
};

}  // namespace lapse::interface
