// Amounts over simulated time, in bounded memory: bins that double their width whenever time outgrows them.
// What each holds in the end does not depend on the order in which amounts were added.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "whoa/time.hpp"

namespace lapse::whoa {

// A Bin starts empty and has +=.
template <class Bin>
class Series {
 public:
  explicit Series(std::uint32_t most_bins = 2) : most_bins_(most_bins) {}

  Time width() const { return {std::int64_t{1} << shift_}; }
  const std::vector<Bin>& bins() const { return bins_; }

  Bin& at(Time time) {
    reach(time + tick);
    return bins_[place(time)];
  }

  // Shows `add` each bin that the interval meets, and how much of it lies there.
  template <class Add>
  void spread(Time start, Time end, Add add) {
    if (end <= start) return;
    reach(end);
    for (std::size_t bin = place(start); start < end; ++bin) {
      const Time edge = std::min(end, width() * static_cast<std::int64_t>(bin + 1));
      add(bins_[bin], edge - start);
      start = edge;
    }
  }

  // Afterwards the bins cover the time before `end`. Series that reach equally far have equal widths.
  void reach(Time end) {
    if (end <= Time{} || place(end - tick) < bins_.size()) return;
    while (place(end - tick) >= most_bins_) widen();
    bins_.reserve(most_bins_);
    bins_.resize(std::max(bins_.size(), place(end - tick) + 1));
  }

  Series& operator+=(Series other) {
    while (shift_ < other.shift_) widen();
    while (other.shift_ < shift_) other.widen();
    bins_.resize(std::max(bins_.size(), other.bins_.size()));
    for (std::size_t bin = 0; bin < other.bins_.size(); ++bin) bins_[bin] += other.bins_[bin];
    return *this;
  }

  auto fields() { return std::tie(most_bins_, shift_, bins_); }

 private:
  std::size_t place(Time time) const { return static_cast<std::size_t>(time.picoseconds >> shift_); }

  void widen() {
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
      if (bin % 2 == 0) {
        bins_[bin / 2] = bins_[bin];
      } else {
        bins_[bin / 2] += bins_[bin];
      }
    }
    bins_.resize((bins_.size() + 1) / 2);
    ++shift_;
  }

  std::uint32_t most_bins_;
  std::uint32_t shift_ = 0;
  std::vector<Bin> bins_;
};

}  // namespace lapse::whoa
