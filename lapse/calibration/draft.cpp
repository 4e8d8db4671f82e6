// A machine file in the making.
#include "lapse/calibration/draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace lapse::calibration {
namespace {

std::string scaled(double figure, std::initializer_list<const char*> units) {
  const auto* unit = units.begin();
  for (; figure >= 1000 && unit + 1 != units.end(); ++unit) figure /= 1000;
  return fmt::format("\"{:.4g}{}\"", figure, *unit);
}

}  // namespace

std::string time_text(double seconds) {
  return seconds < 1e-12 ? "\"0ns\"" : scaled(seconds * 1e12, {"ps", "ns", "us", "ms", "s"});
}

std::string rate_text(double bytes_per_second) {
  return scaled(std::clamp(bytes_per_second, 1.0, 1e15), {"B/s", "kB/s", "MB/s", "GB/s", "TB/s"});
}

std::string size_text(double bytes) { return std::to_string(std::llround(std::max(bytes, 0.0))); }

std::string cost_text(const Pieces& pieces) {
  if (pieces.size() == 1 && pieces.front().seconds_per_byte == 0) return time_text(pieces.front().seconds);
  std::string text;
  for (const Piece& piece : pieces) {
    text += fmt::format(R"({}{{ "from": {}, "time": {})", text.empty() ? "[\n      " : ",\n      ",
                        piece.from, time_text(piece.seconds));
    text += piece.seconds_per_byte > 0
                ? fmt::format(R"(, "rate": {} }})", rate_text(1 / piece.seconds_per_byte))
                : " }";
  }
  return text + "\n    ]";
}

void Draft::set(const std::string& key, const std::string& json, const std::string& comment) {
  const std::size_t dot = key.find('.');
  sections_[key.substr(0, dot)].push_back({fmt::format("\"{}\": {}", key.substr(dot + 1), json), comment});
}

void Draft::remark(const std::string& section, const std::string& comment) {
  sections_[section].push_back({"", comment});
}

std::string Draft::text(const std::string& head) const {
  std::string text = "{\n" + head;
  for (const char* section : {"node", "library", "network", "file_system"}) {
    if (!sections_.contains(section)) continue;
    const std::vector<Line>& lines = sections_.at(section);
    text += fmt::format(",\n  \"{}\": {{\n", section);
    for (auto line = lines.begin(); line != lines.end(); ++line) {
      const bool goes_on =
          std::any_of(line + 1, lines.end(), [](const Line& later) { return !later.entry.empty(); });
      text += "    " + line->entry + (goes_on && !line->entry.empty() ? "," : "");
      if (!line->comment.empty()) text += (line->entry.empty() ? "// " : "  // ") + line->comment;
      text += '\n';
    }
    text += "  }";
  }
  return text + "\n}\n";
}

}  // namespace lapse::calibration
