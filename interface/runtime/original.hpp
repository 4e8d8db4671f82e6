// For the functions with which we step in front of the C library.
#pragma once

#include <dlfcn.h>

#include "interface/runtime/rank_context.hpp"

namespace lapse::interface {

// Null unless the caller is a packed rank.
inline Pack* pack() { return current_rank == nullptr ? nullptr : current_rank->pack; }

// The C library's own function of the same name as ours.
#define LAPSE_ORIGINAL(name)                                                                   \
  ([] {                                                                                        \
    static const auto original = reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name)); \
    return original;                                                                           \
  }())

}  // namespace lapse::interface
