// Keeps a process's freed parcels at hand for its next ones, which spares the shared lists' locked
// instructions.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>

#include "appsim/shared.hpp"

namespace lapse::interface {

class ParcelCache {
 public:
  // For a process with many ranks.
  void enable() {
    ungranted_ = std::uint64_t{16} << 20;
    enabled_ = true;
  }

  // Null if the segment is full.
  shared::Parcel* take(shared::Header& segment, std::uint64_t bytes) {
    if (bytes >= segment.size) return nullptr;
    const auto [size_class, size] = shared::Header::block_for(bytes);
    if (size_class >= spare_.size() || spare_[size_class] == 0) return fetch(segment, bytes, size);
    auto* parcel = segment.at<shared::Parcel>(spare_[size_class]);
    spare_[size_class] = parcel->next.load(std::memory_order_relaxed);
    parcel->bytes = bytes;
    room_ += size;
    return parcel;
  }

  void give_back(shared::Header& segment, shared::Parcel* parcel) {
    const auto [size_class, size] = shared::Header::block_for(parcel->bytes);
    if (size_class >= spare_.size() || size > room_) return segment.free(parcel);
    parcel->next.store(spare_[size_class], std::memory_order_relaxed);
    spare_[size_class] = segment.offset_of(parcel);
    room_ -= size;
  }

 private:
  // New pages cost less in a batch than one fault at a time. Older kernels refuse, which does no harm.
  shared::Parcel* fetch(shared::Header& segment, std::uint64_t bytes, std::uint64_t size) {
    constexpr int populate_for_writing = 23;
    constexpr std::uint64_t batch = std::uint64_t{128} << 10;
    // There is room only for as many as the process has needed itself, or it would hoard its neighbours' too.
    const std::uint64_t grant =
        shared::Header::block_for(bytes).size_class < spare_.size() ? std::min(size, ungranted_) : 0;
    ungranted_ -= grant;
    room_ += grant;
    shared::Parcel* parcel = segment.allocate(bytes);
    const shared::Offset start = parcel == nullptr ? 0 : segment.offset_of(parcel);
    if (parcel != nullptr && enabled_ && start + size > populated_ && start + size == segment.unused.load()) {
      const shared::Offset from = std::max(populated_, start / 4096 * 4096);
      populated_ = std::min((start + bytes + sizeof *parcel) / batch * batch + batch, segment.size);
      const int error = errno;
      if (from < populated_) madvise(segment.at<std::byte>(from), populated_ - from, populate_for_writing);
      errno = error;
    }
    return parcel;
  }

  std::array<shared::Offset, 40> spare_{};  // by size class
  std::uint64_t room_ = 0;
  std::uint64_t ungranted_ = 0;
  shared::Offset populated_ = 0;
  bool enabled_ = false;
};

}  // namespace lapse::interface
