// Numbers the places in the program from which it calls, in the table that all of a host's ranks share.
#pragma once

#include "appsim/shared.hpp"

namespace lapse::interface {

// A call of `function` that returns to `caller`. Unknown once the table is full.
shared::Site site_of_call(shared::Header& segment, const char* function, const void* caller);
// The name of a region or a counter, which is cut off after 200 bytes.
shared::Site site_of_name(shared::Header& segment, const char* name);
// A parcel like those in the table, for a place that is to stay out of it. Null if the segment is full.
shared::Parcel* describe_place(shared::Header& segment, std::uintptr_t address);

// The calling thread's frames outside this library, innermost first. After a signal they begin where it
// struck.
void trace_stack(shared::Header& segment, bool after_signal, std::span<shared::Site> frames);

}  // namespace lapse::interface
