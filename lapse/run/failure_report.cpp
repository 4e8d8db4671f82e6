// Tells how a rank failed, and where in the source.
#include "lapse/run/failure_report.hpp"

#include <fmt/format.h>

#include "lapse/source/lines.hpp"

namespace lapse::run {
namespace {

constexpr std::size_t most_frames = 12;

bool is_runtime(const source::Line& line) {
  return line.module.starts_with("libc.so") || line.module.starts_with("libstdc++.so") ||
         line.module.starts_with("libgcc_s.so") || line.module.starts_with("ld-linux") ||
         line.function == "_start";
}

// Of the C and C++ libraries' frames, only the function that the program called is of interest.
std::vector<source::Line> frames_of_interest(source::Lines& lines, const std::vector<source::Place>& stack) {
  std::vector<source::Line> frames;
  for (const source::Place& place : stack) {
    for (source::Line& line : lines.at(place)) {
      if (!frames.empty() && is_runtime(frames.back()) &&
          (is_runtime(line) || frames.back().function.empty()))
        frames.pop_back();
      frames.push_back(std::move(line));
    }
  }
  if (!frames.empty() && is_runtime(frames.back())) frames.pop_back();
  return frames;
}

}  // namespace

std::string describe(const host::Failure& failure) {
  source::Lines lines;
  std::string report = failure.reason;
  const std::vector<source::Line> frames = frames_of_interest(lines, failure.stack);
  std::size_t shown = 0;
  for (std::size_t place = 0; place < frames.size() && shown < most_frames; ++shown) {
    const std::string text = frames[place].text();
    const std::size_t first = place;
    while (place < frames.size() && frames[place].text() == text) ++place;
    report += fmt::format("\n    in {}{}", text, place - first > 1 ? ", again and again" : "");
  }
  if (frames.empty() && !failure.last_call.call.empty())
    report += "\n    after " + lines.describe_call(failure.last_call);
  return report;
}

}  // namespace lapse::run
