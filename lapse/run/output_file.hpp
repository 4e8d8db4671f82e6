// A file that is written whole or not at all, and is found unwritable before the run, not after it.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace lapse::run {

class OutputFile {
 public:
  using Sink = std::function<void(std::string_view)>;

  // Refuses two names for one file. Empty names are none.
  static void check_distinct(const std::vector<std::string>& names);

  explicit OutputFile(std::string name);
  void write(const std::string& content) const;
  // For content that is made a piece at a time.
  void write(const std::function<void(const Sink&)>& make) const;
  // For scratch files as large as this one.
  std::filesystem::path folder() const;

 private:
  std::filesystem::path draft_path() const;
  [[noreturn]] void refuse(int error) const;

  std::string name_;
  std::filesystem::path path_;  // with links followed
  bool replaceable_;            // not a pipe or a device
};

}  // namespace lapse::run
