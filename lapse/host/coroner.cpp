// Looks out for ranks that fail or end.
#include "lapse/host/coroner.hpp"

#include <fmt/format.h>

#include <csignal>
#include <cstring>

#include "lapse/host/places.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::host {

using Stage = appsim::RankState::Stage;

// Deaths come first, so that all that the dead had to say is there to be read.
void Coroner::inspect() {
  std::vector<Applications::Death> deaths;
  while (const auto death = applications_.reap()) deaths.push_back(*death);
  std::vector<const shared::Failure*> records;
  const appsim::Segment& segment = simulator_.segment();
  for (const shared::Failure& record :
       std::span(segment->failures)
           .first(std::min<std::size_t>(segment->failure_count.load(), segment->failures.size()))) {
    if (record.written.load()) records.push_back(&record);
  }
  simulator_.read_streams();

  for (const shared::Failure* record : records)
    open({record->seat, record->status, record->signal, record->reason.data(), record});
  for (const auto& [seat, status] : simulator_.take_exits()) note_exit(seat, status);
  for (const Applications::Death& death : deaths) note_death(death);
  if (!released_ && !has_failure()) look_behind_wrappers();
}

void Coroner::note_death(const Applications::Death& death) {
  const appsim::Segment& segment = simulator_.segment();
  shared::ProcessBlock& process = segment->process(death.process);
  // It will never fall asleep, nor wake.
  if (!process.asleep.exchange(false)) segment->awake.fetch_sub(1);

  const std::uint32_t seat = process.running_seat.load();
  const auto ranks = std::span(simulator_.ranks()).subspan(process.first_seat, process.seats);
  if (death.signal != 0) {
    // After one packed rank's crash, the end of the others is no news.
    if (!process.packed || !has_failure()) open({seat, death.status, death.signal});
  } else if (released_) {
    if (death.status != 0 && (!first_unsuccessful_ || death.process < first_unsuccessful_->process))
      first_unsuccessful_ = death;
  } else if (!process.packed) {
    note_exit(seat, death.status);
  } else if (!has_failure() &&
             std::ranges::any_of(ranks, [](const auto& rank) { return rank.stage != Stage::absent; })) {
    open({seat, std::max(death.status, 1), 0,
          fmt::format("ended its packed process with status {}", death.status)});
  }
  if (released_) return;
  for (const appsim::RankState& rank : ranks) simulator_.cut_off(rank.seat);
}

void Coroner::note_exit(std::uint32_t seat, int status) {
  const appsim::RankState& rank = simulator_.ranks()[seat];
  if (rank.stage != Stage::unborn && rank.stage != Stage::absent) {
    open({seat, std::max(status, 1), 0, fmt::format("exited with status {} before MPI_Finalize", status)});
  } else if (status != 0) {
    open({seat, status, 0, fmt::format("exited with status {}", status)});
  } else if (absent_rank_ < 0) {
    absent_rank_ = static_cast<std::int64_t>(rank.rank);
  }
}

// A script may go on for long after its program has been killed.
void Coroner::look_behind_wrappers() {
  const appsim::Segment& segment = simulator_.segment();
  for (std::uint32_t looks = 0; looks < std::min(segment.processes(), 16U); ++looks) {
    const shared::ProcessBlock& process = segment->process(next_wrapper_++ % segment.processes());
    const pid_t program = process.pid.load();
    if (program != 0 && kill(program, 0) != 0 && errno == ESRCH)
      open({.seat = process.first_seat,
            .status = 1,
            .reason = "was killed, or ended, before MPI_Finalize",
            .presumed = true});
  }
}

void Coroner::open(Case found) {
  constexpr std::size_t most_cases = 32;
  const auto known = std::ranges::find(cases_, found.seat, &Case::seat);
  if (known != cases_.end()) {
    if (known->presumed) *known = std::move(found);
    return;
  }
  if (!released_) simulator_.cut_off(found.seat);
  if (cases_.size() < most_cases) cases_.push_back(std::move(found));
}

// `never` for a rank that has not been timed up to its failure.
whoa::Time Coroner::time_of(const Case& one) const {
  const appsim::RankState& rank = simulator_.ranks()[one.seat];
  return rank.done() && rank.stage != Stage::halted ? rank.clock : whoa::never;
}

std::string Coroner::describe_moment(const appsim::RankState& rank) const {
  if (released_) return "after MPI_Finalize";
  if (rank.stage == Stage::unborn || rank.stage == Stage::absent) return "before MPI_Init";
  const bool timed = rank.stage == Stage::failed || rank.stage == Stage::finished;
  return fmt::format("{} {}", timed ? "at" : "after", text::duration(rank.clock.seconds()));
}

Ending Coroner::verdict() const {
  if (!has_failure()) return {.status = first_unsuccessful_ ? first_unsuccessful_->status : 0};
  // After a kill, or after MPI_Finalize, the ranks' clocks say nothing about the order.
  const Case& first =
      killed_from_outside() || released_
          ? cases_.front()
          : *std::ranges::min_element(cases_, {}, [this](const Case& one) { return time_of(one); });
  const appsim::Segment& segment = simulator_.segment();
  const appsim::RankState& rank = simulator_.ranks()[first.seat];
  std::string reason = first.reason;
  if (first.signal != 0) {
    reason = fmt::format("{}{}killed by signal {} ({})", reason, reason.empty() ? "" : "; ", first.signal,
                         strsignal(first.signal));
    if (const auto& process = segment->process(segment->rank(rank.seat).process);
        process.seats > 1 && first.record == nullptr)
      reason += fmt::format(", with the {} packed with it", text::counted(process.seats - 1, "rank"));
  }
  Failure failure{.status = first.status,
                  .signal = first.signal,
                  .time = killed_from_outside() ? whoa::Time{} : time_of(first),
                  .reason = fmt::format("rank {} {}: {}", index(rank.rank), describe_moment(rank), reason),
                  .last_call = place_of(segment, segment->rank(rank.seat).site.load())};
  for (const shared::Site site :
       first.record != nullptr ? std::span(first.record->stack) : std::span<const shared::Site>()) {
    if (site != shared::Site::unknown) failure.stack.push_back(place_of(segment, site));
  }
  return {first.status, std::move(failure), released_ && first.signal != 0};
}

}  // namespace lapse::host
