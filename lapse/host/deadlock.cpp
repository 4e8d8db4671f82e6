// Says what a rank is stuck on.
#include "lapse/host/deadlock.hpp"

#include <fmt/format.h>

#include "lapse/text/quantities.hpp"

namespace lapse::host {
namespace {

using Stage = appsim::RankState::Stage;

std::string describe_tag(std::uint32_t context, int tag) {
  if (shared::is_collective(context)) return "in a collective";
  return tag == shared::any_tag ? "with any tag" : fmt::format("with tag {}", tag);
}

std::string describe(const appsim::Operation& operation) {
  const std::string tag = describe_tag(operation.context, operation.tag);
  if (operation.peer == shared::any_source) return "a message from any rank " + tag;
  if (operation.receiving) return fmt::format("a message from rank {} {}", index(operation.peer), tag);
  return fmt::format("rank {} to receive {} {} (a synchronous send, or one above the eager limit)",
                     index(operation.peer), text::size(count(operation.bytes)), tag);
}

}  // namespace

std::string describe_stuck(const appsim::RankState& rank) {
  std::string what = rank.stage == Stage::serving ? "in a probe, on a window or for a request" : "in a probe";
  std::size_t unready = 0;
  if (rank.stage != Stage::probing) {
    for (const appsim::Operation* operation : rank.stage == Stage::waiting ? rank.awaited : rank.slots) {
      if (operation == nullptr || operation->ready != whoa::never) continue;
      if (unready++ == 0) what = "for " + describe(*operation);
    }
  }
  if (unready > 1)
    what += fmt::format(", {} {} more", rank.stage == Stage::waiting ? "and" : "or", unready - 1);
  if (const appsim::Envelope* pending = rank.matcher.first_unexpected()) {
    what += fmt::format("; a message from rank {} {} is pending", index(pending->source),
                        describe_tag(pending->context, pending->tag));
  }
  return fmt::format("rank {} waits from {} {}", index(rank.rank), text::duration(rank.clock.seconds()),
                     what);
}

}  // namespace lapse::host
