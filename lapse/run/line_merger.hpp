// Merges what many ranks print into one stream, in whole lines.
//
// An unfinished line is kept until its end comes. One that cannot wait, such as a prompt, is shown and
// then holds the floor: other lines wait for it to end, or if they cannot wait either, cut it short.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace lapse::run {

class LineMerger {
 public:
  struct Source {
    int rank = 0;  // negative for LAPSE itself
    int stream = 1;
    friend auto operator<=>(const Source&, const Source&) = default;
  };

  // On a terminal, no line waits for another.
  LineMerger(bool tagged, bool terminal) : tagged_(tagged), terminal_(terminal) {}

  void add(Source source, std::string_view text);
  bool has_prompt() const { return !floor_ && !unfinished_.empty() && unfinished_.begin()->first.rank == 0; }
  void show_prompt() { show_unfinished(unfinished_.begin()->first); }
  void show_everything();
  bool in_mid_line() const { return floor_.has_value(); }

  // What is ready to be written.
  std::string take() { return std::exchange(ready_, {}); }

 private:
  void append_tagged(std::string& to, Source source, std::string_view text) const;
  void show_unfinished(Source source);
  void clear_floor();

  bool tagged_;
  bool terminal_;
  std::map<Source, std::string> unfinished_;
  std::optional<Source> floor_;
  std::string waiting_;
  std::string ready_;
};

}  // namespace lapse::run
