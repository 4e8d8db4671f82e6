// The external32 representation: big-endian numbers of the standard's sizes, with nothing between them.
#pragma once

#include "interface/datatypes/datatype.hpp"

namespace lapse::interface {

// The datatype as it lies in an external32 file, where a `long` is narrower than in memory.
Ref<const Datatype> external_form(const Datatype& type);

// Writes `count` times the size of the external form.
void pack_external32(const void* buffer, std::size_t count, const Datatype& type, std::byte* packed);

// Stops after `count` items or the last whole number in `packed`, and returns the bytes that it stored.
std::size_t unpack_external32(std::span<const std::byte> packed, void* buffer, std::size_t count,
                              const Datatype& type);

}  // namespace lapse::interface
