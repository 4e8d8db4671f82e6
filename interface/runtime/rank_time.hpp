// The time that a rank reads from its clocks and spends asleep, in picoseconds since the epoch.
//
// Between MPI_Init and MPI_Finalize it is the simulator's time. Before and after, the rank keeps it by
// itself. Threads other than the leading one add their own progress to what the rank last knew.
#pragma once

#include <ctime>

#include "interface/runtime/rank_context.hpp"

namespace lapse::interface {

// An hour short of the end of the range, so that clocks can still be read after the longest wait.
inline constexpr std::int64_t end_of_time = shared::never - 3'600'000'000'000'000;

// Each reading is later than the last. These are for a process that `is_rank`.
std::int64_t read_time();
std::int64_t read_cpu_time();
// The latest time that the calling thread is known to have reached. It costs nothing.
std::int64_t peek_time();

void sleep_for(std::int64_t picoseconds, const char* function, const void* caller);
// The calling thread has really waited until then.
void catch_up(std::int64_t time, const char* function, const void* caller);

// Conversions for the C library's clocks: the calendar, and those that count from the machine's start.
timespec to_clock(std::int64_t time, bool calendar);
std::int64_t from_clock(const timespec& reading, bool calendar);
timespec to_timespec(std::int64_t picoseconds);
std::int64_t to_picoseconds(const timespec& duration);  // `never` if out of range

// For the inside of a guard.
std::int64_t exact_time(RankContext& rank);
// Never ahead of the rank's real time.
std::int64_t known_time(RankContext& rank);
// Makes sure that no later reading is earlier, and returns what to show.
std::int64_t show(RankContext& rank, std::int64_t time);
// For a process that turns out to be a rank after it may have read the real clocks.
void continue_real_clocks(RankContext& rank, const shared::Rules& rules);

}  // namespace lapse::interface
