// lapse-run's standard output and error: the ranks' lines, our own messages, and the progress line.
#pragma once

#include <chrono>
#include <deque>
#include <vector>

#include "lapse/host/job.hpp"
#include "lapse/run/line_merger.hpp"

namespace lapse::run {

class Console {
 public:
  // With `merged`, all that ranks print goes to standard output.
  Console(bool tagged, bool merged);

  // These two throw host::RunFailure, once, if standard output cannot be written.
  void print(const host::Output& output);
  void show_everything();
  // To be called when nothing has come for a moment.
  bool has_prompt() const;
  void show_prompt();

  void say(std::string_view message);  // adds our name and the newline

  bool shows_progress() const;
  void show_progress(const host::Progress& progress);

  // The user wants the run to end, so a reader that has stalled is not waited for.
  void hurry() { hurried_ = true; }

 private:
  struct Channel {
    int descriptor;
    LineMerger lines;
    bool may_block;
    bool broken = false;
  };
  struct Sample {
    std::chrono::steady_clock::time_point when;
    whoa::Time time;
  };

  void flush();
  int write_all(const Channel& channel, std::string_view text) const;

  std::vector<Channel> channels_;  // one if both streams lead to the same place
  std::deque<Sample> samples_;
  bool merged_;
  bool progress_shown_ = false;
  bool hurried_ = false;
};

}  // namespace lapse::run
