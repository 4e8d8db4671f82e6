// Merges what many ranks print into one stream, in whole lines.
#include "lapse/run/line_merger.hpp"

#include <fmt/format.h>

namespace lapse::run {
namespace {

constexpr std::size_t most_kept_bytes = std::size_t{16} << 20;

}  // namespace

void LineMerger::add(Source source, std::string_view text) {
  if (floor_ == source) {
    const std::size_t end = text.find('\n');
    ready_ += text.substr(0, end);
    if (end == std::string_view::npos) return;
    text.remove_prefix(end + 1);
    clear_floor();
  }
  if (const std::size_t last = text.rfind('\n'); last != std::string_view::npos) {
    if (terminal_ || source.rank < 0 || waiting_.size() > most_kept_bytes) clear_floor();
    const auto start = unfinished_.extract(source);
    const std::string_view lines = text.substr(0, last + 1);
    append_tagged(floor_ ? waiting_ : ready_, source, start ? start.mapped().append(lines) : lines);
    text.remove_prefix(lines.size());
  }
  if (!text.empty() && unfinished_[source].append(text).size() > most_kept_bytes) show_unfinished(source);
}

void LineMerger::show_everything() {
  if (!waiting_.empty()) clear_floor();
  while (!unfinished_.empty()) show_unfinished(unfinished_.begin()->first);
}

// The tags are those of mpirun, which users' scripts know.
void LineMerger::append_tagged(std::string& to, Source source, std::string_view text) const {
  if (!tagged_ || source.rank < 0) return static_cast<void>(to += text);
  const std::string tag = fmt::format("[1,{}]<{}>:", source.rank, source.stream == 1 ? "stdout" : "stderr");
  while (!text.empty()) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size()) + 1);
    to.append(tag).append(line);
    text.remove_prefix(line.size());
  }
}

void LineMerger::show_unfinished(Source source) {
  clear_floor();
  append_tagged(ready_, source, unfinished_.extract(source).mapped());
  floor_ = source;
}

void LineMerger::clear_floor() {
  if (!std::exchange(floor_, std::nullopt)) return;
  ready_ += '\n';
  ready_ += std::exchange(waiting_, {});
}

}  // namespace lapse::run
