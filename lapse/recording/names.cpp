// The call sites of a run and the names that the program has given.
#include "lapse/recording/names.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lapse::recording {

Label Names::label(const source::Place& place) {
  if (const auto known = by_place_.find(place); known != by_place_.end()) return known->second;
  Name name = name_of(place);
  const auto [entry, is_new] = by_text_.try_emplace({name.text, name.function}, names_.size());
  if (is_new) names_.push_back(std::move(name));
  return by_place_[place] = entry->second;
}

Label Names::label_of_note(shared::Note kind, Label name) {
  const auto [entry, is_new] = by_note_.try_emplace({kind, name}, names_.size());
  const char* what = kind == shared::Note::begin ? "region"
                     : kind == shared::Note::end ? "the end of region"
                                                 : "counter";
  if (is_new) names_.push_back({fmt::format("{} \"{}\"", what, names_[name].text)});
  return entry->second;
}

Names::Name Names::name_of(const source::Place& place) {
  if (place.module.empty()) {
    const std::string text = place.call.empty() ? "(unnamed)" : place.call;
    return {text, text, ""};
  }
  // CMake and its like compile by whole paths, which would fill a sentence or a table.
  std::string text = lines_.describe_call(place);
  if (const std::size_t at = text.find(" at /"); at != std::string::npos)
    text.replace(at, text.rfind('/') + 1 - at, " at ");
  return {text, place.call, own_line(place).function};
}

source::Line Names::own_line(const source::Place& place) {
  const std::vector<source::Line> lines = lines_.at(place);
  return *std::find_if(lines.begin(), lines.end() - 1,
                       [](const source::Line& line) { return !line.file.starts_with("/usr/"); });
}

}  // namespace lapse::recording
