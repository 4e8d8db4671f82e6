// Everything that crosses the memory shared by a simulator and its application processes.
#pragma once

#include <cstdint>

namespace lapse::shared {

enum class Rank : std::int32_t {};

inline constexpr Rank any_source{-1};
inline constexpr int any_tag = -1;

struct Parcel;

}  // namespace lapse::shared
